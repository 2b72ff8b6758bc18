package replicator

import "math"

// portable is the kernel in plain Go. It is the reference for the assembly kernels, which repeat its roundings.
var portable = kernel{
	prepare:               prepare,
	reproduce:             func(p *population) { reproduce(p, false) },
	integrateAndReproduce: func(p *population) { reproduce(p, true) },
}

// prepare is the portable [kernel.prepare].
func prepare(s *state) {
	invPrey, invPredator := 1/s.prey.total, 1/s.predator.total // these turn sums into shares
	nightCrowding, dayCrowding := s.nightCrowding*invPredator, s.dayCrowding*invPredator
	for b := range s.prey.bands {
		prey, predator := &s.prey.bands[b], &s.predator.bands[b]
		for l := range s.prey.rows(b) {
			night, day := prey.nightEncounter[l]*predator.night[l], prey.dayEncounter[l]*predator.day[l]
			f, base := &prey.terms, &prey.base
			f.nightDown[l] = math.FMA(night, invPredator, base.nightDown[l])
			f.dayDown[l] = math.FMA(day, invPredator, base.dayDown[l])
			f.nightUp[l] = math.FMA(night, invPredator, base.nightUp[l])
			f.dayUp[l] = math.FMA(day, invPredator, base.dayUp[l])

			night, day = predator.nightEncounter[l]*prey.night[l], predator.dayEncounter[l]*prey.day[l]
			f, base = &predator.terms, &predator.base
			f.nightDown[l] = math.FMA(night, invPrey, math.FMA(predator.night[l], nightCrowding, base.nightDown[l]))
			f.dayDown[l] = math.FMA(day, invPrey, math.FMA(predator.day[l], dayCrowding, base.dayDown[l]))
			f.nightUp[l] = math.FMA(night, invPrey, math.FMA(predator.night[l], nightCrowding, base.nightUp[l]))
			f.dayUp[l] = math.FMA(day, invPrey, math.FMA(predator.day[l], dayCrowding, base.dayUp[l]))
		}
	}

	// This is max|F|. See state.nonEncounterBound for why two of the four extremes are seldom needed.
	maxFitness := max(minFitness, -s.prey.worstFitness(), s.predator.bestFitness())
	if maxFitness < s.nonEncounterBound {
		maxFitness = max(maxFitness, s.prey.bestFitness(), -s.predator.worstFitness())
	}
	s.timeStep = s.lambda / maxFitness
	if s.integrating.profiles {
		s.prey.integrateProfiles(s.timeStep * (invPrey * frequencyScale))
		s.predator.integrateProfiles(s.timeStep * (invPredator * frequencyScale))
	}
	s.prey.setFactors(s.timeStep, invPrey*frequencyScale, s.storedFloor(&s.prey))
	s.predator.setFactors(s.timeStep, invPredator*frequencyScale, s.storedFloor(&s.predator))
}

// rows returns the number of layers in band b, without the padding.
func (p *population) rows(b int) int {
	if b == len(p.bands)-1 {
		return p.lastRows
	}
	return lanes
}

// bestFitness returns max F_ij. It takes each layer as the deeper one of a strategy, and pairs it with the best
// term of the other phase at or above it.
func (p *population) bestFitness() float64 {
	best, night, day := math.Inf(-1), math.Inf(-1), math.Inf(-1)
	for b := range p.bands {
		f := &p.bands[b].terms
		for l := range p.rows(b) {
			night, day = larger(f.nightDown[l], night), larger(f.dayUp[l], day)
			best = larger(larger(night+f.dayDown[l], day+f.nightUp[l]), best)
		}
	}
	return best
}

// worstFitness returns min F_ij. Since −|d| = min(d, −d), F is everywhere the lower of its up form and its down
// form. Each form is a sum of two terms, so its night layer and its day layer can be minimised separately.
func (p *population) worstFitness() float64 {
	nightDown, dayDown, nightUp, dayUp := math.Inf(1), math.Inf(1), math.Inf(1), math.Inf(1)
	for b := range p.bands {
		f := &p.bands[b].terms
		for l := range p.rows(b) {
			nightDown, dayDown = min(nightDown, f.nightDown[l]), min(dayDown, f.dayDown[l])
			nightUp, dayUp = min(nightUp, f.nightUp[l]), min(dayUp, f.dayUp[l])
		}
	}
	return min(nightDown+dayDown, nightUp+dayUp)
}

// integrateProfiles adds the weighted row and column sums to their integrals. It must be called before setFactors,
// while the terms still hold F.
func (p *population) integrateProfiles(weight float64) {
	for b := range p.bands {
		layers := &p.bands[b]
		for l := range p.rows(b) {
			night, day := float64(weight*layers.night[l]), float64(weight*layers.day[l])
			layers.nightIntegral[l] += night
			layers.dayIntegral[l] += day
			withNight := math.FMA(night, layers.terms.nightUp[l], layers.upFitnessIntegral[l])
			layers.upFitnessIntegral[l] = math.FMA(day, layers.terms.dayUp[l], withNight)
		}
	}
}

// setFactors turns the terms of F into those of (1 + Δτ F) · rescale. It also sets the floors and clears the column
// sums, for the next pass.
func (p *population) setFactors(timeStep, rescale, floor float64) {
	p.weight = timeStep * rescale
	for b := range p.bands {
		layers := &p.bands[b]
		f := &layers.terms
		for l := range p.rows(b) {
			f.nightDown[l] = math.FMA(f.nightDown[l], p.weight, rescale)
			f.nightUp[l] = math.FMA(f.nightUp[l], p.weight, rescale)
			f.dayDown[l] *= p.weight
			f.dayUp[l] *= p.weight
			layers.floor[l] = floor
		}
		layers.day = vector{}
	}
}

// reproduce is the portable [kernel.reproduce], or with integrate, [kernel.integrateAndReproduce].
func reproduce(p *population, integrate bool) {
	for i := range p.activeBands() {
		night := &p.bands[i]
		var rowSums tile
		updateTile := func(j int) {
			at := tileIndex(len(p.bands), i, j)
			if integrate {
				p.integral[at].addFloored(&p.frequency[at], p.rows(i), &p.bands[j].floor, p.weight)
			}
			p.frequency[at].multiply(p.rows(i), night, &p.bands[j], i-j, &rowSums)
		}
		updateTile(i)
		for j := range p.bands {
			if j != i {
				updateTile(j)
			}
		}
		for r := range rowSums {
			night.night[r] = rowSums[r].sum()
		}
	}

	var total vector
	for b := range p.bands {
		for l := range lanes {
			total[l] += p.bands[b].day[l]
		}
	}
	p.total = total.sum()
	if p.inactiveBands > 0 {
		p.boundInactiveFactors()
	}
}

// boundInactiveFactors sets maxInactiveFactor. It takes the maximum of the up form, which equals the factor for j ≤
// i and exceeds it for j > i.
func (p *population) boundInactiveFactors() {
	night, day := math.Inf(-1), math.Inf(-1)
	for b := range p.bands {
		f := &p.bands[b].terms
		for l := range p.rows(b) {
			day = larger(f.dayUp[l], day)
			if b >= p.activeBands() {
				night = larger(f.nightUp[l], night)
			}
		}
	}
	p.maxInactiveFactor = night + day
}

// addFloored adds the first rows of frequency to t, each value raised to the floor and multiplied by weight.
func (t *tile) addFloored(frequency *tile, rows int, floor *vector, weight float64) {
	for r := range t[:rows] {
		integral, row := &t[r], &frequency[r]
		for l := range lanes {
			integral[l] = math.FMA(larger(floor[l], row[l]), weight, integral[l])
		}
	}
}

// multiply raises the first rows of a tile to the floor and multiplies them by their factors. It adds the results
// to rowSums, lane by lane, and to the day band's column sums. The argument bandOffset is the index of the night
// band minus that of the day band, and its sign chooses the form of the factors.
func (t *tile) multiply(rows int, night, day *band, bandOffset int, rowSums *tile) {
	for r := range t[:rows] {
		nightTerm, dayTerms := night.terms.nightUp[r], &day.terms.dayUp
		switch {
		case bandOffset < 0:
			nightTerm, dayTerms = night.terms.nightDown[r], &day.terms.dayDown
		case bandOffset == 0:
			var factors vector
			for l := range r + 1 {
				factors[l] = nightTerm + dayTerms[l]
			}
			for l := r + 1; l < lanes; l++ {
				factors[l] = night.terms.nightDown[r] + day.terms.dayDown[l]
			}
			nightTerm, dayTerms = 0, &factors
		}
		row, rowSum := &t[r], &rowSums[r]
		update := func(l int) {
			f := float64(larger(day.floor[l], row[l]) * (nightTerm + dayTerms[l]))
			row[l] = f
			rowSum[l] += f
			day.day[l] += f
		}
		// This is unrolled by hand for speed, because the compiler does not unroll loops.
		update(0)
		update(1)
		update(2)
		update(3)
		update(4)
		update(5)
		update(6)
		update(7)
	}
}

// sum adds the lanes in the order that the assembly uses, which adds the upper half of a register to the lower half
// three times.
func (v *vector) sum() float64 {
	return ((v[0] + v[4]) + (v[2] + v[6])) + ((v[1] + v[5]) + (v[3] + v[7]))
}

// larger returns the larger of a and b, or b if either is NaN. It is faster than the built-in max, which treats NaN
// and −0 specially.
func larger(a, b float64) float64 {
	if a > b {
		return a
	}
	return b
}
