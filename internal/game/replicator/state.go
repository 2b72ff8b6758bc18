package replicator

import (
	"context"
	"math"
	"math/rand/v2"
)

// Arithmetic on subnormal numbers is about a hundred times slower, and Go has no portable way to flush them to zero.
// These three constants keep every product and sum of a step normal, whatever the floor and the game. Rates are
// scaled so that the game's largest is about 1. That does not change the dynamics, because Δτ F has no unit.
const (
	frequencyScale = 0x1p400  // the stored frequencies sum to about this, so the lowest floor is stored as 2^-674
	negligibleRate = 0x1p-200 // a smaller rate counts as 0
	minFitness     = 0x1p-300 // replaces a base term of 0, and is a lower bound on max|F|, which keeps Δτ finite
)

// negligibleFloor is the highest floor that is too small to affect the row and column sums. With a higher floor,
// each step needs a second pass, which sums the frequencies again after they have been raised.
const negligibleFloor = 1e-30

// state is a run in progress.
type state struct {
	prey, predator population

	lambda                     float64
	scaledFloor                float64 // the floor times frequencyScale
	nightCrowding, dayCrowding float64 // the change of predator fitness per share of predators in the layer
	// nonEncounterBound is an upper bound on the prey's best F, and on minus the predators' worst F. Encounters
	// only lower the first and raise the second. They usually make max|F| larger than this bound, and the kernel
	// then need not search for those two.
	nonEncounterBound float64
	lastBandMask      [lanes]uint64 // all bits are set in the lanes of the last band that are not padding

	timeStep    float64   // Δτ of the present step
	steps       int64     // taken so far
	integrating integrals // which integrals the steps add to

	layers int
	kernel *kernel
	memory arena
	// species lists the populations of the run. They are prey and predator, unless the game is a [GeneralGame].
	species []*population
}

// allocate prepares a run of the given populations, whose frequencies are then 0.
func (s *state) allocate(k *kernel, layers int, o Options, species ...*population) {
	s.kernel, s.layers, s.steps, s.integrating, s.species = k, layers, 0, integrals{}, append(s.species[:0], species...)
	s.lambda, s.scaledFloor = o.Lambda, max(o.Floor, math.SmallestNonzeroFloat64)*frequencyScale
	s.memory.allocate(layers, species)
}

// setFrequencies gives a population its first frequencies, which may be in any proportion up to 1.
func (s *state) setFrequencies(p *population, frequency func(night, day int) float64) {
	for i := range s.layers {
		for j := range s.layers {
			f := float64(frequency(i, j) * frequencyScale)
			p.frequency[tileIndex(len(p.bands), i/lanes, j/lanes)][i%lanes][j%lanes] = f
			p.total += f
		}
	}
	s.renormalise(p)
}

// reset starts a run of a [Game], from uniform or random frequencies.
func (s *state) reset(k *kernel, g *Game, o Options) {
	s.allocate(k, len(g.Growth), o, &s.prey, &s.predator)
	s.lastBandMask = [lanes]uint64{}
	for lane := range s.prey.lastRows {
		s.lastBandMask[lane] = math.MaxUint64
	}
	s.setRates(g)

	var random rand.PCG
	random.Seed(o.Seed, 0)
	for _, p := range s.species {
		s.setFrequencies(p, func(int, int) float64 {
			if o.Random {
				return float64(random.Uint64()>>11+1) * 0x1p-53 // uniform on (0, 1]
			}
			return 1
		})
	}
}

// setRates writes the game's rates into the bands. It scales them by a power of 2, which causes no rounding.
func (s *state) setRates(g *Game) {
	_, exponent := math.Frexp(g.largestRate())
	relative := func(rate float64) float64 {
		if rate = math.Ldexp(rate, -exponent); math.Abs(rate) < negligibleRate {
			return 0
		}
		return rate
	}
	night, day := 1-g.Sigma, g.Sigma
	preyStep, predatorStep := relative(g.PreyStep), relative(g.PredatorStep)
	s.prey.migrationCost, s.predator.migrationCost = preyStep, predatorStep
	s.nightCrowding, s.dayCrowding = relative(-night*g.Crowding), relative(-day*g.Crowding)

	// Raising the frequencies to the floor can make their sum exceed 1.
	maxShare := math.FMA(float64(s.layers*s.layers), s.scaledFloor/frequencyScale, 1)
	s.nonEncounterBound = math.FMA(relative(g.Crowding), maxShare, predatorStep*float64(s.layers-1))

	for i := range len(s.prey.bands) * lanes {
		prey, predator, lane := &s.prey.bands[i/lanes], &s.predator.bands[i/lanes], i%lanes
		if i >= s.layers {
			prey.base.set(lane, math.NaN(), math.NaN(), 0)
			predator.base.set(lane, math.NaN(), math.NaN(), 0)
			continue
		}
		growth := relative(g.Growth[i]) - relative(g.PreyMortality)
		s.nonEncounterBound = max(s.nonEncounterBound, growth)
		prey.base.set(lane, float64(night*growth), float64(day*growth), float64(preyStep*float64(i)))
		prey.nightEncounter[lane] = relative(-night * g.Predation * g.ClearanceNight[i])
		prey.dayEncounter[lane] = relative(-day * g.Predation * g.ClearanceDay[i])
		predator.base.set(lane, 0, 0, float64(predatorStep*float64(i)))
		predator.nightEncounter[lane] = relative(night * g.Uptake * g.ClearanceNight[i])
		predator.dayEncounter[lane] = relative(day * g.Uptake * g.ClearanceDay[i])
	}
}

// set stores one layer's four terms of u_i + v_j − s|i−j|. The arguments night and day are its u and v, and cost is
// s times its index.
func (t *split) set(lane int, night, day, cost float64) {
	nonzero := func(term float64) float64 {
		if math.Abs(term) < minFitness {
			return minFitness
		}
		return term
	}
	t.nightDown[lane], t.dayDown[lane] = nonzero(night+cost), nonzero(day-cost)
	t.nightUp[lane], t.dayUp[lane] = nonzero(night-cost), nonzero(day+cost)
}

// advance takes the given number of steps, by calling take for each batch of them. It pauses between the batches, to
// check ctx and to deactivate bands.
func (s *state) advance(ctx context.Context, steps int64, take func(steps int64) error) error {
	const strategiesPerPoll = 1 << 20 // about a millisecond
	perPoll := int64(max(1, strategiesPerPoll/(len(s.species[0].frequency)*lanes*lanes)))
	for steps > 0 {
		if err := ctx.Err(); err != nil {
			return err
		}
		batch := min(steps, perPoll, deactivationInterval-s.steps%deactivationInterval)
		if err := take(batch); err != nil {
			return err
		}
		steps, s.steps = steps-batch, s.steps+batch
		if s.steps%deactivationInterval == 0 && !s.floorAffectsSums() {
			for _, p := range s.species {
				s.deactivate(p)
			}
		}
	}
	return nil
}

// takeSteps takes steps of a [Game]. They cannot fail.
func (s *state) takeSteps(steps int64) error {
	for range steps {
		s.step()
	}
	return nil
}

func (s *state) step() {
	s.kernel.prepare(s)
	s.reproduce(&s.predator)
	s.reproduce(&s.prey)
}

// reproduce makes the pass over one species, and then does whatever the kernel leaves out. It returns Δτ · mean F,
// times frequencyScale.
func (s *state) reproduce(p *population) (growth float64) {
	before := p.total
	if s.integrating.matrices {
		s.kernel.integrateAndReproduce(p)
		p.inactiveTime += s.timeStep
	} else {
		s.kernel.reproduce(p)
	}
	growth = p.total - frequencyScale
	if s.integrating.profiles {
		p.fitnessIntegral += growth
	}
	switch {
	case s.floorAffectsSums():
		s.renormalise(p)
	case p.inactiveBands > 0 && before*p.maxInactiveFactor > p.total:
		// The stored floor is proportional to the total, so a strategy rises above the floor if its factor
		// exceeds the growth of the total.
		s.reactivate(p)
	}
	return growth
}

// floorAffectsSums reports whether the floor is so high that raising frequencies to it changes their sums.
func (s *state) floorAffectsSums() bool { return s.scaledFloor > negligibleFloor*frequencyScale }

// renormalise renormalises and applies the floor at once, so that the row and column sums include the floor. It
// does so with a pass in which every factor is frequencyScale/total.
func (s *state) renormalise(p *population) {
	var rescale, floor vector
	for lane := range lanes {
		rescale[lane], floor[lane] = frequencyScale/p.total, s.storedFloor(p)
	}
	for i := range p.bands {
		b := &p.bands[i]
		b.terms.nightDown, b.terms.nightUp, b.floor = rescale, rescale, floor
		b.terms.dayDown, b.terms.dayUp, b.day = vector{}, vector{}, vector{}
	}
	clear(p.last.floor[p.lastRows:])
	s.kernel.reproduce(p)
	p.total = frequencyScale // leaves out what the floor added, which the next step renormalises
}

// copyFrequencies writes the mean or the present frequencies to dst, so that they sum to 1. That of strategy (i, j)
// goes to index i·M + j.
func (s *state) copyFrequencies(p *population, mean bool, dst []float64) {
	tiles, floor := p.frequency, s.storedFloor(p)
	if mean {
		s.integrateInactive(p)
		tiles, floor = p.integral, 0
	}
	var total float64
	for i := range s.layers {
		row := dst[i*s.layers:][:s.layers]
		for day := range p.bands {
			copy(row[day*lanes:], tiles[tileIndex(len(p.bands), i/lanes, day)][i%lanes][:])
		}
		var sum float64
		for j, f := range row {
			row[j] = larger(floor, f)
			sum += row[j]
		}
		total += sum
	}
	for i := range dst {
		dst[i] /= total
	}
}

// storedFloor returns the floor on the scale of p's stored frequencies.
func (s *state) storedFloor(p *population) float64 {
	return s.scaledFloor * (p.total * (1 / frequencyScale))
}
