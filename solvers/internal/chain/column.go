package chain

import (
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/game/nash"
	"github.com/dielsweep/dielsweep/solvers/internal/interior"
)

// column is what all the problems share: animals that meet in layers and flow between them. The unknowns of its path
// are M quads of animals, then M−1 quads of flows, and then any that the problem adds. All the predators' rates are
// weighted, as the package comment explains.
type column struct {
	path   interior.Path
	ladder ladder
	layers []layer

	crowdingNight, crowdingDay float64 // the predators' loss per predator in the same layer
	stepCost                   pair    // s, the cost of migrating one layer
	fitness                    pair    // V
}

// layer holds the coefficients of one layer, and its part of the Newton system. Each rate is multiplied by the
// duration of its phase.
type layer struct {
	encounterNight, encounterDay float64 // the prey's loss per predator, which is also the predators' gain per prey
	growthNight, growthDay       float64 // the prey's growth rate
	potential                    pair    // π

	// [column.linearize] sets the rest.
	nightResponse, dayResponse skewBlock // of the animals
	downResponse, upResponse   pair      // of the flows across the bottom of the layer
	imbalance                  pair      // the residual of the conservation equation: x − y + inflow − outflow
}

// sharedUnknowns returns how many unknowns the animals and flows of m layers take.
func sharedUnknowns(m int) int { return 8*m - 4 }

// resize clears the column, and gives it m layers and the given number of unknowns of the problem's own.
func (c *column) resize(m, ownUnknowns int) {
	c.path.Resize(sharedUnknowns(m) + ownUnknowns)
	c.layers = slices.Grow(c.layers[:0], m)[:m]
	c.ladder = ladder{nodes: slices.Grow(c.ladder.nodes[:0], m)[:m]}
	clear(c.layers)
	clear(c.ladder.nodes)
}

// payoffs returns U and W of a layer that holds the given animals.
func (c *column) payoffs(l *layer, animals *quad) (night, day pair) {
	night = pair{
		prey:     l.growthNight - l.encounterNight*animals[predatorNight],
		predator: l.encounterNight*animals[preyNight] - c.crowdingNight*animals[predatorNight],
	}
	day = pair{
		prey:     l.growthDay - l.encounterDay*animals[predatorDay],
		predator: l.encounterDay*animals[preyDay] - c.crowdingDay*animals[predatorDay],
	}
	return night, day
}

// startFlows sets the flows of the starting point. They are equal down and up, so they move no animals. Each flow
// times its slack is the given product. The slack is the cost of a step, or more if the flow would exceed maxFlow.
func (c *column) startFlows(maxFlow pair, product float64) {
	slack := pair{max(c.stepCost.prey, product/maxFlow.prey), max(c.stepCost.predator, product/maxFlow.predator)}
	flow := pair{product / slack.prey, product / slack.predator}
	m := len(c.layers)
	for i := range m - 1 {
		quadAt(c.path.X, m+i).set(flow, flow)
		quadAt(c.path.Z, m+i).set(slack, slack)
	}
}

// trimFlows cancels flows down against flows up where both exceed a hundred times the whole population, and leaves
// ten times the population. It keeps each flow's product with its slack.
//
// Nothing else shrinks such opposed flows when migration is free. If the population has fallen by many orders of
// magnitude since the start, their rounding errors would be larger than the population.
func (c *column) trimFlows() {
	total, m := c.total(), len(c.layers)
	for species, kept := range [...]float64{10 * total.prey, 10 * total.predator} {
		down, up := species, species+2
		for i := range m - 1 {
			flow, slack := quadAt(c.path.X, m+i), quadAt(c.path.Z, m+i)
			opposed := min(flow[down], flow[up])
			if opposed <= 10*kept {
				continue
			}
			for _, k := range [...]int{down, up} {
				trimmed := flow[k] - opposed + kept
				flow[k], slack[k] = trimmed, slack[k]*flow[k]/trimmed
			}
		}
	}
}

// total returns Σx, the amount of each species at night.
func (c *column) total() (total pair) {
	for i := range c.layers {
		total = total.plus(quadAt(c.path.X, i).first())
	}
	return total
}

// linearize does the part of [interior.Problem.Linearize] that concerns the animals and the flows. It sets their
// deficits and responses, each layer's imbalance, and the ladder's conductances between the layers.
func (c *column) linearize() {
	p, m := &c.path, len(c.layers)
	nodes := c.ladder.nodes[:m]
	var netFlow pair // down less up, across the last boundary that was visited
	for i := range c.layers {
		l := &c.layers[i]
		x, z, inverse := quadAt(p.X, i), quadAt(p.Z, i), quadAt(p.Inverse, i)
		night, day := c.payoffs(l, x)
		quadAt(p.Deficit, i).set(night.plus(l.potential).minus(c.fitness), day.minus(l.potential))
		// The path stores 1/(x·z), so z² × inverse is z/x, and x² × inverse is x/z.
		l.nightResponse = skewBlock{
			prey:     z[preyNight] * z[preyNight] * inverse[preyNight],
			cross:    l.encounterNight,
			predator: z[predatorNight]*z[predatorNight]*inverse[predatorNight] + c.crowdingNight,
		}.inverse()
		l.dayResponse = skewBlock{
			prey:     z[preyDay] * z[preyDay] * inverse[preyDay],
			cross:    l.encounterDay,
			predator: z[predatorDay]*z[predatorDay]*inverse[predatorDay] + c.crowdingDay,
		}.inverse()
		l.imbalance = x.first().minus(x.second()).plus(netFlow)
		if i == m-1 {
			break
		}
		flow, inverse := quadAt(p.X, m+i), quadAt(p.Inverse, m+i)
		rise := c.layers[i+1].potential.minus(l.potential)
		quadAt(p.Deficit, m+i).set(rise.minus(c.stepCost), pair{}.minus(rise).minus(c.stepCost))
		l.downResponse = flow.first().times(flow.first()).times(inverse.first())
		l.upResponse = flow.second().times(flow.second()).times(inverse.second())
		nodes[i].toNext = l.downResponse.plus(l.upResponse)
		netFlow = flow.first().minus(flow.second())
		l.imbalance = l.imbalance.minus(netFlow)
	}
}

// solveFlows solves the ladder, stores the change of the flows in step, and returns the change of V. The caller has
// set each node's source, and passes r_V as fitnessSource.
func (c *column) solveFlows(rhs, step []float64, fitnessSource pair) (fitnessChange pair) {
	m := len(c.layers)
	layers, nodes := c.layers[:m-1], c.ladder.nodes[:m-1]
	for i := range layers {
		l, rhs := &layers[i], quadAt(rhs, m+i)
		nodes[i].flowSource = l.downResponse.times(rhs.first()).minus(l.upResponse.times(rhs.second()))
	}
	fitnessChange = c.ladder.solve(fitnessSource)
	for i := range layers {
		l, rhs, rise := &layers[i], quadAt(rhs, m+i), nodes[i].rise
		quadAt(step, m+i).set(
			l.downResponse.times(rhs.first().plus(rise)),
			l.upResponse.times(rhs.second().minus(rise)),
		)
	}
	return fitnessChange
}

// advancePotentials moves the potentials by a fraction of the change that the ladder last found.
func (c *column) advancePotentials(fraction float64) {
	for i := range c.layers {
		l := &c.layers[i]
		l.potential = l.potential.plus(c.ladder.nodes[i].potential.scaled(fraction))
	}
}

// summarizeStep implements [problem].
func (c *column) summarizeStep(step *stepSummary) {
	var moved pair
	for i := range c.layers {
		change := quadAt(c.path.Predictor, i)
		moved = moved.plus(pair{
			prey:     math.Abs(change[preyNight]) + math.Abs(change[preyDay]),
			predator: math.Abs(change[predatorNight]) + math.Abs(change[predatorDay]),
		})
	}
	step.meanProduct, step.fitness, step.total, step.moved = c.path.Product, c.fitness, c.total(), moved
}

// toState stores the animals of the iterate x in s, as shares, and returns the amount of each species.
func (c *column) toState(x []float64, s *nash.State) (total pair) {
	s.Resize(len(c.layers))
	for i := range c.layers {
		animals := quadAt(x, i)
		s.Prey.Night[i], s.Predator.Night[i] = animals[preyNight], animals[predatorNight]
		s.Prey.Day[i], s.Predator.Day[i] = animals[preyDay], animals[predatorDay]
	}
	return pair{s.Prey.Normalize(), s.Predator.Normalize()}
}
