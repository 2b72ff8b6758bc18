package replicator

import (
	"context"
	"math"
	"math/rand/v2"
)

// Arithmetic on subnormal numbers is about a hundred times slower, and flushing them to zero is not portable.
// These three constants keep every product and sum of a step normal, whatever the floor and the game. Rates are
// relative to the game's largest, which the orbit does not depend on.
const (
	unit           = 0x1p400  // stored frequencies sum to about this, which lifts the lowest floor to 2^-674
	negligibleRate = 0x1p-200 // a smaller rate counts as 0
	leastFitness   = 0x1p-300 // stands in for a constant term of 0, and is the least max|F|, so Δτ is finite
)

// negligibleFloor is the highest floor that the row and column sums can ignore. Above it each step takes a second
// pass, to sum the frequencies again once they have been raised.
const negligibleFloor = 1e-30

// state is a run in progress.
type state struct {
	prey, predator population

	lambda                     float64
	unitFloor                  float64 // floor · unit
	nightCrowding, dayCrowding float64 // predator fitness per share of predators in the layer
	// mildFitness bounds the prey's best F and minus the predators' worst. Encounters usually take max|F| beyond
	// it, and then those two need not be looked for.
	mildFitness float64
	present     [lanes]uint64 // all ones for the layers of the last band that exist

	timeStep    float64   // Δτ of the present step
	steps       int64     // taken so far
	integrating integrals // those that the present step adds to

	layers int
	kernel *kernel
	memory arena
}

func (s *state) reset(k *kernel, g *Game, o Options) {
	s.kernel, s.layers, s.steps, s.integrating = k, len(g.Growth), 0, integrals{}
	s.lambda, s.unitFloor = o.Lambda, max(o.Floor, math.SmallestNonzeroFloat64)*unit
	s.memory.allocate(s.layers, &s.prey, &s.predator)
	s.present = [lanes]uint64{}
	for lane := range s.prey.lastRows {
		s.present[lane] = math.MaxUint64
	}
	s.setRates(g)

	var random rand.PCG
	random.Seed(o.Seed, 0)
	for _, p := range [...]*population{&s.prey, &s.predator} {
		for i := range s.layers {
			for j := range s.layers {
				f := unit
				if o.Random {
					f = float64(float64(random.Uint64()>>11+1) * (0x1p-53 * unit)) // uniform on (0, unit]
				}
				p.frequency[tileIndex(len(p.bands), i/lanes, j/lanes)][i%lanes][j%lanes] = f
				p.total += f
			}
		}
		s.settle(p)
	}
}

// setRates writes the game into the bands.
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
	s.prey.migration, s.predator.migration = preyStep, predatorStep
	s.nightCrowding, s.dayCrowding = relative(-night*g.Crowding), relative(-day*g.Crowding)

	// A floor lets the shares add up to more than 1.
	mostShare := math.FMA(float64(s.layers*s.layers), s.unitFloor/unit, 1)
	s.mildFitness = math.FMA(relative(g.Crowding), mostShare, predatorStep*float64(s.layers-1))

	for i := range len(s.prey.bands) * lanes {
		prey, predator, lane := &s.prey.bands[i/lanes], &s.predator.bands[i/lanes], i%lanes
		if i >= s.layers {
			prey.base.set(lane, math.NaN(), math.NaN(), 0)
			predator.base.set(lane, math.NaN(), math.NaN(), 0)
			continue
		}
		growth := relative(g.Growth[i]) - relative(g.PreyMortality)
		s.mildFitness = max(s.mildFitness, growth)
		prey.base.set(lane, float64(night*growth), float64(day*growth), float64(preyStep*float64(i)))
		prey.nightEncounter[lane] = relative(-night * g.Predation * g.ClearanceNight[i])
		prey.dayEncounter[lane] = relative(-day * g.Predation * g.ClearanceDay[i])
		predator.base.set(lane, 0, 0, float64(predatorStep*float64(i)))
		predator.nightEncounter[lane] = relative(night * g.Uptake * g.ClearanceNight[i])
		predator.dayEncounter[lane] = relative(day * g.Uptake * g.ClearanceDay[i])
	}
}

// set splits u_i + v_j − s|i−j| at one layer, given u, v and s times the layer's index.
func (t *split) set(lane int, night, day, cost float64) {
	nonzero := func(term float64) float64 {
		if math.Abs(term) < leastFitness {
			return leastFitness
		}
		return term
	}
	t.nightDown[lane], t.dayDown[lane] = nonzero(night+cost), nonzero(day-cost)
	t.nightUp[lane], t.dayUp[lane] = nonzero(night-cost), nonzero(day+cost)
}

// advance takes steps, and adds the state at the start of each to the integrals that are being kept.
func (s *state) advance(ctx context.Context, steps int64) error {
	const strategiesPerPoll = 1 << 20 // about a millisecond
	perPoll := int64(max(1, strategiesPerPoll/(len(s.prey.frequency)*lanes*lanes)))
	for steps > 0 {
		if err := ctx.Err(); err != nil {
			return err
		}
		batch := min(steps, perPoll, dormancyInterval-s.steps%dormancyInterval)
		for range batch {
			s.step()
		}
		steps, s.steps = steps-batch, s.steps+batch
		if s.steps%dormancyInterval == 0 && !s.floorCounts() {
			s.sleep(&s.prey)
			s.sleep(&s.predator)
		}
	}
	return nil
}

func (s *state) step() {
	s.kernel.assess(s)
	s.reproduce(&s.predator)
	s.reproduce(&s.prey)
}

func (s *state) reproduce(p *population) {
	before := p.total
	if s.integrating.matrices {
		s.kernel.integrateAndReproduce(p)
		p.dormantTime += s.timeStep
	} else {
		s.kernel.reproduce(p)
	}
	if s.integrating.profiles {
		p.fitnessIntegral += p.total - unit // the total is now unit · (1 + Δτ · mean F)
	}
	switch {
	case s.floorCounts():
		s.settle(p)
	case p.dormant > 0 && before*p.dormantFactor > p.total: // the floor is in proportion to the total
		s.wake(p)
	}
}

// floorCounts reports whether strategies at the floor are common enough to show in the sums.
func (s *state) floorCounts() bool { return s.unitFloor > negligibleFloor*unit }

// settle renormalises and applies the floor now, so that the row and column sums include it.
func (s *state) settle(p *population) {
	var rescale, floor vector
	for lane := range lanes {
		rescale[lane], floor[lane] = unit/p.total, s.storedFloor(p)
	}
	for i := range p.bands {
		b := &p.bands[i]
		b.terms.nightDown, b.terms.nightUp, b.floor = rescale, rescale, floor
		b.terms.dayDown, b.terms.dayUp, b.day = vector{}, vector{}, vector{}
	}
	clear(p.last.floor[p.lastRows:])
	s.kernel.reproduce(p)
	p.total = unit // what the floor added stays until the next step renormalises
}

// estimate writes the mean or the present frequencies to dst, night-major, so that they sum to 1.
func (s *state) estimate(p *population, mean bool, dst []float64) {
	tiles, floor := p.frequency, s.storedFloor(p)
	if mean {
		s.integrateDormant(p)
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

// storedFloor is the floor on the scale of p's stored frequencies.
func (s *state) storedFloor(p *population) float64 { return s.unitFloor * (p.total * (1 / unit)) }
