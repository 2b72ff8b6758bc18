package chain

// This file copies problems into a lane's memory, and iterates out of it. Package layout describes that memory.

import (
	"slices"

	"github.com/dielsweep/dielsweep/solvers/internal/interior"
	"github.com/dielsweep/dielsweep/solvers/internal/lanes"
	"github.com/dielsweep/dielsweep/solvers/internal/lanes/layout"
)

// laneProblem is a problem that has a kernel.
type laneProblem interface {
	problem
	shape() Shape
	// scalarColumn returns the problem's column.
	scalarColumn() *column
	// initialize sets the column's coefficients and its starting point.
	initialize()
	// copyToLane copies the coefficients and the starting point to a lane.
	copyToLane(lanes.Lane)
}

func (c *column) scalarColumn() *column { return c }

// copyColumnToLane does the part of [laneProblem.copyToLane] that all problems share. The list growth holds the prey's
// growth rate in each layer, not yet multiplied by the duration of a phase.
func (c *column) copyColumnToLane(lane lanes.Lane, sigma float64, growth []float64) {
	head, m := lane.Head(), len(c.layers)
	head.SetPair(layout.Night, 1-sigma, sigma)
	head.SetPair(layout.CrowdingNight, c.crowdingNight, c.crowdingDay)
	head.SetPair(layout.StepCost, c.stepCost.prey, c.stepCost.predator)
	head.SetPair(layout.Fitness, c.fitness.prey, c.fitness.predator)
	total := c.total()
	head.SetPair(layout.Total, total.prey, total.predator)
	head.Set(layout.Unknowns, float64(len(c.path.X)))
	head.Set(layout.Fraction, 0)
	// These are all the fields of a layer that a step reads before it writes them. They include the changes that the
	// last step left to be applied, which stay 0 here.
	var record [layout.AnimalDeficit]float64
	for i := range c.layers {
		l := &c.layers[i]
		record[layout.EncounterNight], record[layout.EncounterDay] = l.encounterNight, l.encounterDay
		record[layout.Potential], record[layout.Potential+1] = l.potential.prey, l.potential.predator
		*(*quad)(record[layout.Animals:]) = *quadAt(c.path.X, i)
		*(*quad)(record[layout.AnimalSlack:]) = *quadAt(c.path.Z, i)
		if i < m-1 {
			*(*quad)(record[layout.Flows:]) = *quadAt(c.path.X, m+i)
			*(*quad)(record[layout.FlowSlack:]) = *quadAt(c.path.Z, m+i)
		}
		record[layout.Growth] = growth[i]
		lane.Layer(i).SetFirst(record[:])
	}
}

func (p *gameProblem) shape() Shape { return GameShape(p.game.Layers()) }

func (p *gameProblem) initialize() {
	p.setCoefficients(p.game)
	p.setStartingPoint()
}

func (p *gameProblem) copyToLane(lane lanes.Lane) {
	p.copyColumnToLane(lane, p.game.Sigma, p.game.Growth)
}

func (p *steadyProblem) shape() Shape { return SteadyShape(len(p.foodChain.Capacity)) }

func (p *steadyProblem) initialize() {
	p.setCoefficients(p.foodChain)
	p.setStartingPoint()
}

func (p *steadyProblem) copyToLane(lane lanes.Lane) {
	p.copyColumnToLane(lane, p.foodChain.Sigma, p.path.X[p.growthOffset():])
	for i, resource := range p.resources {
		layer := lane.Layer(i)
		layer.Set(layout.PreyCapacity, resource.preyCapacity)
		layer.Set(layout.Slope, resource.slope)
		layer.Set(layout.GrowthSlack, p.path.Z[p.growthOffset()+i])
		layer.Set(layout.GrowthChange, 0)
		layer.Set(layout.GrowthSlackChange, 0)
	}
}

// readFromLane summarises the last step of a lane, given the lane's head.
func (s *stepSummary) readFromLane(head lanes.Record) {
	s.meanProduct = head.Get(layout.Product)
	s.advanced = s.meanProduct > 0 && head.Get(layout.Fraction) > interior.MinStepLength
	s.fitness.prey, s.fitness.predator = head.Pair(layout.Fitness)
	s.total.prey, s.total.predator = head.Pair(layout.Total)
	s.moved.prey, s.moved.predator = head.Pair(layout.Moved)
}

// laneIterate is the [iterate] of a lane. Its lists have the unknowns in the scalar solver's order, but the flows in
// them are arbitrary, because no result depends on those.
type laneIterate struct {
	lane  lanes.Lane
	shape Shape
	list  []float64
}

func (it *laneIterate) Point() []float64 { return it.read(false) }
func (it *laneIterate) Limit() []float64 { return it.read(true) }

func (it *laneIterate) read(limit bool) []float64 {
	m, fraction := it.shape.Layers, it.lane.Head().Get(layout.Fraction)
	// A kernel leaves the changes of a step for the next step to apply, so they have to be added here.
	afterStep := func(layer lanes.Record, unknown, fullChange layout.Field) float64 {
		change := float64(fraction * layer.Get(fullChange)) // the conversion forbids a fused multiply-add
		if limit {
			return interior.Limit(layer.Get(unknown)+change, change)
		}
		return layer.Get(unknown) + change
	}
	list := slices.Grow(it.list[:0], sharedUnknowns(m)+m)[:sharedUnknowns(m)]
	for i := range m {
		layer, animals := it.lane.Layer(i), quadAt(list, i)
		for k := range layout.Field(len(animals)) {
			animals[k] = afterStep(layer, layout.Animals+k, layout.AnimalChange+k)
		}
		if it.shape.kind == lanes.Steady {
			list = append(list, afterStep(layer, layout.Growth, layout.GrowthChange))
		}
	}
	it.list = list
	return list
}
