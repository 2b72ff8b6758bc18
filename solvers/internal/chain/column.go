// Package chain finds equilibria of the layered game in O(M) work per iteration.
//
// The cost s|i−j| of a strategy is that of a flow along the chain of layers. So a species needs
// only its amounts x at night and y by day in each layer, and the flows down and up between
// neighbours. With U and W the payoffs of a night and of a day in a layer, V the species' fitness
// and π a potential, an equilibrium has each unknown or its slack at 0, and neither negative:
//
//	x_i ⊥ V − U_i − π_i         down_i ⊥ s − (π_(i+1) − π_i)
//	y_i ⊥ π_i − W_i             up_i   ⊥ s + (π_(i+1) − π_i)
//	x_i − y_i = (down − up)_i − (down − up)_(i−1)
//
// Predator fitness is weighted so that encounters are zero-sum, which makes the problem monotone.
// [GameTask] fixes Σx = 1 and finds V. [SteadyTask] fixes V and lets the animals graze.
//
// Tasks take their steps in [Lanes]. The scalar code here is the plain twin of that step, and takes
// over where the lanes miss the tolerance.
package chain

import (
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/solvers/internal/interior"
	"github.com/dielsweep/dielsweep/solvers/internal/nash"
)

// column is what the two problems share: animals that meet in layers and flow between them.
// The unknowns are M quads of animals, M−1 quads of flows, and then any of the problem's own.
type column struct {
	path   interior.Path
	ladder ladder
	layers []layer

	crowdNight, crowdDay float64 // the predators' loss to each other, weighted
	stepCost             pair    // s, weighted
	fitness              pair    // V, weighted
}

type layer struct {
	meetNight, meetDay float64 // the prey's loss per predator, and the predators' gain per prey
	foodNight, foodDay float64 // the prey's growth
	potential          pair    // π

	// Set by linearize.
	night, day couple // how the amounts answer a push
	down, up   pair   // how the flows to the next layer answer a push
	surplus    pair   // animals that the flows fail to account for
}

// resize clears the column and makes room for m layers and for extra unknowns.
func (c *column) resize(m, extra int) {
	c.path.Resize(8*m - 4 + extra)
	c.layers = slices.Grow(c.layers[:0], m)[:m]
	c.ladder = ladder{rungs: slices.Grow(c.ladder.rungs[:0], m)[:m]}
	clear(c.layers)
	clear(c.ladder.rungs)
}

// payoffs returns U and W of a layer that holds these animals.
func (c *column) payoffs(l *layer, animals *quad) (night, day pair) {
	night = pair{l.foodNight - l.meetNight*animals[1], l.meetNight*animals[0] - c.crowdNight*animals[1]}
	day = pair{l.foodDay - l.meetDay*animals[3], l.meetDay*animals[2] - c.crowdDay*animals[3]}
	return night, day
}

// startFlows sets equal flows down and up, of at most the given size, at the given product x·z.
func (c *column) startFlows(size pair, product float64) {
	slack := pair{max(c.stepCost.prey, product/size.prey), max(c.stepCost.predator, product/size.predator)}
	flow := pair{product / slack.prey, product / slack.predator}
	m := len(c.layers)
	for i := range m - 1 {
		quadAt(c.path.X, m+i).set(flow, flow)
		quadAt(c.path.Z, m+i).set(slack, slack)
	}
}

// trimFlows cancels flows down against flows up where both far exceed the whole population, keeping
// their products with the slacks. Nothing else shrinks them when migration is free, and their
// rounding errors would swamp a population that has fallen by many orders of magnitude.
func (c *column) trimFlows() {
	total, m := c.total(), len(c.layers)
	for species, ample := range [...]float64{10 * total.prey, 10 * total.predator} {
		for i := range m - 1 {
			flow, slack := quadAt(c.path.X, m+i), quadAt(c.path.Z, m+i)
			idle := min(flow[species], flow[species+2])
			if idle <= 10*ample {
				continue
			}
			for _, k := range [...]int{species, species + 2} {
				trimmed := flow[k] - idle + ample
				flow[k], slack[k] = trimmed, slack[k]*flow[k]/trimmed
			}
		}
	}
}

// total returns Σx of each species.
func (c *column) total() (total pair) {
	for i := range c.layers {
		total = total.plus(quadAt(c.path.X, i).first())
	}
	return total
}

// linearize sets the deficits of animals and flows, and how each answers a push.
func (c *column) linearize() {
	p, m := &c.path, len(c.layers)
	rungs := c.ladder.rungs[:m]
	var inflow pair
	for i := range c.layers {
		l := &c.layers[i]
		x, z, inverse := quadAt(p.X, i), quadAt(p.Z, i), quadAt(p.Inverse, i)
		night, day := c.payoffs(l, x)
		quadAt(p.Deficit, i).set(night.plus(l.potential).minus(c.fitness), day.minus(l.potential))
		l.night = couple{z[0] * z[0] * inverse[0], l.meetNight, z[1]*z[1]*inverse[1] + c.crowdNight}.inverse()
		l.day = couple{z[2] * z[2] * inverse[2], l.meetDay, z[3]*z[3]*inverse[3] + c.crowdDay}.inverse()
		l.surplus = x.first().minus(x.second()).plus(inflow)
		if i == m-1 {
			break
		}
		flow, inverse := quadAt(p.X, m+i), quadAt(p.Inverse, m+i)
		rise := c.layers[i+1].potential.minus(l.potential)
		quadAt(p.Deficit, m+i).set(rise.minus(c.stepCost), pair{}.minus(rise).minus(c.stepCost))
		l.down = flow.first().times(flow.first()).times(inverse.first())
		l.up = flow.second().times(flow.second()).times(inverse.second())
		rungs[i].toNext = l.down.plus(l.up)
		inflow = flow.first().minus(flow.second())
		l.surplus = l.surplus.minus(inflow)
	}
}

// solveFlows solves the ladder, whose sources are set, and stores the change of the flows in step.
func (c *column) solveFlows(push, step []float64, fitnessSource pair) (fitness pair) {
	m := len(c.layers)
	layers, rungs := c.layers[:m-1], c.ladder.rungs[:m-1]
	for i := range layers {
		l, push := &layers[i], quadAt(push, m+i)
		rungs[i].drift = l.down.times(push.first()).minus(l.up.times(push.second()))
	}
	fitness = c.ladder.solve(fitnessSource)
	for i := range layers {
		l, push, rise := &layers[i], quadAt(push, m+i), rungs[i].rise
		quadAt(step, m+i).set(l.down.times(push.first().plus(rise)), l.up.times(push.second().minus(rise)))
	}
	return fitness
}

func (c *column) advancePotentials(fraction float64) {
	for i := range c.layers {
		l := &c.layers[i]
		l.potential = l.potential.plus(c.ladder.rungs[i].potential.scaled(fraction))
	}
}

func (c *column) measure(step *progress) {
	var moved pair
	for i := range c.layers {
		d := quadAt(c.path.Predictor, i)
		moved = moved.plus(pair{math.Abs(d[0]) + math.Abs(d[2]), math.Abs(d[1]) + math.Abs(d[3])})
	}
	step.product, step.fitness, step.total, step.moved = c.path.Product, c.fitness, c.total(), moved
}

// distribute stores the animals of the point x as shares, and returns each species' total.
func (c *column) distribute(x []float64, s *nash.State) (total pair) {
	s.Resize(len(c.layers))
	for i := range c.layers {
		animals := quadAt(x, i)
		s.Prey.Night[i], s.Predator.Night[i], s.Prey.Day[i], s.Predator.Day[i] = animals[0], animals[1], animals[2], animals[3]
	}
	return pair{s.Prey.Normalize(), s.Predator.Normalize()}
}
