package replicator

import "math"

// portable is the kernel in plain Go. It defines the roundings that the others repeat.
var portable = kernel{
	name:                  "portable",
	supported:             true,
	assess:                assess,
	reproduce:             func(p *population) { reproduce(p, false) },
	integrateAndReproduce: func(p *population) { reproduce(p, true) },
}

func assess(s *state) {
	perPrey, perPredator := 1/s.prey.total, 1/s.predator.total
	nightCrowding, dayCrowding := s.nightCrowding*perPredator, s.dayCrowding*perPredator
	for b := range s.prey.bands {
		prey, predator := &s.prey.bands[b], &s.predator.bands[b]
		for l := range s.prey.rows(b) {
			night, day := prey.nightEncounter[l]*predator.night[l], prey.dayEncounter[l]*predator.day[l]
			f, base := &prey.terms, &prey.base
			f.nightDown[l] = math.FMA(night, perPredator, base.nightDown[l])
			f.dayDown[l] = math.FMA(day, perPredator, base.dayDown[l])
			f.nightUp[l] = math.FMA(night, perPredator, base.nightUp[l])
			f.dayUp[l] = math.FMA(day, perPredator, base.dayUp[l])

			night, day = predator.nightEncounter[l]*prey.night[l], predator.dayEncounter[l]*prey.day[l]
			f, base = &predator.terms, &predator.base
			f.nightDown[l] = math.FMA(night, perPrey, math.FMA(predator.night[l], nightCrowding, base.nightDown[l]))
			f.dayDown[l] = math.FMA(day, perPrey, math.FMA(predator.day[l], dayCrowding, base.dayDown[l]))
			f.nightUp[l] = math.FMA(night, perPrey, math.FMA(predator.night[l], nightCrowding, base.nightUp[l]))
			f.dayUp[l] = math.FMA(day, perPrey, math.FMA(predator.day[l], dayCrowding, base.dayUp[l]))
		}
	}

	extreme := max(leastFitness, -s.prey.worstFitness(), s.predator.bestFitness())
	if extreme < s.mildFitness {
		extreme = max(extreme, s.prey.bestFitness(), -s.predator.worstFitness())
	}
	s.timeStep = s.lambda / extreme
	if s.integrating.profiles {
		s.prey.integrateProfiles(s.timeStep * (perPrey * unit))
		s.predator.integrateProfiles(s.timeStep * (perPredator * unit))
	}
	s.prey.setFactors(s.timeStep, perPrey*unit, s.storedFloor(&s.prey))
	s.predator.setFactors(s.timeStep, perPredator*unit, s.storedFloor(&s.predator))
}

// rows is the number of layers in band b.
func (p *population) rows(b int) int {
	if b == len(p.bands)-1 {
		return p.lastRows
	}
	return lanes
}

// bestFitness is max F_ij. It pairs each layer with the best one at or above it.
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

// worstFitness is min F_ij. Since −|d| = min(d, −d), F is the lower of its two forms on both sides of the
// diagonal, and the night and day layers can be chosen apart.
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

// integrateProfiles adds the weighted row and column sums to their integrals, while the terms are still F.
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

// setFactors turns the terms from F into (1 + Δτ F) · rescale, and readies the rest of each band for a pass.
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

func reproduce(p *population, integrate bool) {
	for i := range p.awake() {
		night := &p.bands[i]
		var rowSums tile
		pass := func(j int) {
			at := tileIndex(len(p.bands), i, j)
			if integrate {
				p.integral[at].addRaised(&p.frequency[at], p.rows(i), &p.bands[j].floor, p.weight)
			}
			p.frequency[at].multiply(p.rows(i), night, &p.bands[j], i-j, &rowSums)
		}
		pass(i)
		for j := range p.bands {
			if j != i {
				pass(j)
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
	if p.dormant > 0 {
		p.boundDormantFactors()
	}
}

// boundDormantFactors uses the up form, which is exact for j ≤ i and too high for the rest.
func (p *population) boundDormantFactors() {
	night, day := math.Inf(-1), math.Inf(-1)
	for b := range p.bands {
		f := &p.bands[b].terms
		for l := range p.rows(b) {
			day = larger(f.dayUp[l], day)
			if b >= p.awake() {
				night = larger(f.nightUp[l], night)
			}
		}
	}
	p.dormantFactor = night + day
}

// addRaised adds the first rows of frequency, raised to the floor and weighted.
func (t *tile) addRaised(frequency *tile, rows int, floor *vector, weight float64) {
	for r := range t[:rows] {
		integral, row := &t[r], &frequency[r]
		for l := range lanes {
			integral[l] = math.FMA(larger(floor[l], row[l]), weight, integral[l])
		}
	}
}

// multiply updates the first rows of a tile whose night band is the given number of bands deeper than its day
// band, and adds them to their row and column sums.
func (t *tile) multiply(rows int, night, day *band, deeper int, rowSums *tile) {
	for r := range t[:rows] {
		nightTerm, dayTerms := night.terms.nightUp[r], &day.terms.dayUp
		switch {
		case deeper < 0:
			nightTerm, dayTerms = night.terms.nightDown[r], &day.terms.dayDown
		case deeper == 0:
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
		// The compiler does not unroll loops.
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

// sum adds the lanes in the order of folding a register in half three times.
func (v *vector) sum() float64 {
	return ((v[0] + v[4]) + (v[2] + v[6])) + ((v[1] + v[5]) + (v[3] + v[7]))
}

// larger is max without the built-in's costly care for NaN and −0. It returns b if either is NaN.
func larger(a, b float64) float64 {
	if a > b {
		return a
	}
	return b
}
