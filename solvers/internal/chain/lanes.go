package chain

import (
	"slices"

	"github.com/dielsweep/dielsweep/solvers/internal/interior"
	"github.com/dielsweep/dielsweep/solvers/internal/lanes"
	"github.com/dielsweep/dielsweep/solvers/internal/lanes/layout"
)

// restlessInLanes is [search.restless] in a lane, where judging an iterate costs more than a step.
// Nearly every problem has come to rest before its forecast is this small.
const restlessInLanes = 1e-20

// Lanes steps several tasks of one shape at once. The zero value is ready for [Lanes.Reset].
type Lanes struct {
	bank  lanes.Bank
	shape Shape
	tasks []*Task // in each lane, or nil

	// The scalar solver's memory, which tasks borrow to find their starting points.
	column  column
	iterate laneIterate
}

// Reset drops any tasks, and prepares for about this many of a shape.
func (l *Lanes) Reset(shape Shape, tasks int) {
	l.shape = shape
	l.bank.Reset(shape.kind, shape.Layers, tasks)
	l.tasks = slices.Grow(l.tasks[:0], l.bank.Width())[:l.bank.Width()]
	l.Clear()
}

// Clear drops any tasks.
func (l *Lanes) Clear() { clear(l.tasks) }

// Shape is that of the last Reset.
func (l *Lanes) Shape() Shape { return l.shape }

// HasRoom reports whether a lane is free.
func (l *Lanes) HasRoom() bool { return l.holds(nil) }

// Idle reports whether all lanes are free.
func (l *Lanes) Idle() bool {
	return !slices.ContainsFunc(l.tasks, func(t *Task) bool { return t != nil })
}

func (l *Lanes) holds(t *Task) bool { return slices.Contains(l.tasks, t) }

// lend begins a problem in the shared memory, which it keeps until the next call.
func (l *Lanes) lend(p laneProblem) *column {
	c := p.own()
	*c = l.column
	p.begin()
	l.column = *c
	return c
}

func (c *column) own() *column { return c }

// Enter starts a task of the lanes' shape, in a free lane.
func (l *Lanes) Enter(t *Task) {
	i := slices.Index(l.tasks, nil)
	lane := l.bank.Lane(i)
	l.lend(t.problem).seedLane(lane)
	t.problem.seed(lane)
	l.tasks[i], t.lanes = t, l
}

// seedLane copies the column and its starting point to a lane.
func (c *column) seedLane(lane lanes.Lane) {
	head, total, m := lane.Head(), c.total(), len(c.layers)
	head.SetAll(layout.CrowdNight, c.crowdNight, c.crowdDay)
	head.SetAll(layout.StepCost, c.stepCost.prey, c.stepCost.predator)
	head.SetAll(layout.Fitness, c.fitness.prey, c.fitness.predator)
	head.SetAll(layout.Total, total.prey, total.predator)
	head.Set(layout.Unknowns, float64(len(c.path.X)))
	head.Set(layout.Fraction, 0)
	var noChange [layout.PotentialChange + 2 - layout.AnimalChange]float64
	for i := range c.layers {
		l, layer := &c.layers[i], lane.Layer(i)
		layer.SetAll(layout.MeetNight, l.meetNight, l.meetDay)
		layer.SetAll(layout.Potential, l.potential.prey, l.potential.predator)
		layer.SetAll(layout.Animals, quadAt(c.path.X, i)[:]...)
		layer.SetAll(layout.AnimalSlack, quadAt(c.path.Z, i)[:]...)
		if i < m-1 {
			layer.SetAll(layout.Flows, quadAt(c.path.X, m+i)[:]...)
			layer.SetAll(layout.FlowSlack, quadAt(c.path.Z, m+i)[:]...)
		}
		layer.SetAll(layout.AnimalChange, noChange[:]...)
	}
}

// Step takes a step of every task, and frees the lanes of those that end.
func (l *Lanes) Step() {
	l.bank.Step()
	for i, t := range l.tasks {
		if t == nil {
			continue
		}
		lane := l.bank.Lane(i)
		head := lane.Head()
		pairAt := func(f layout.Field) pair { return pair{head.Get(f), head.Get(f + 1)} }
		step := progress{
			product: head.Get(layout.Product),
			fitness: pairAt(layout.Fitness), total: pairAt(layout.Total), moved: pairAt(layout.Moved),
		}
		advanced := step.product > 0 && head.Get(layout.Fraction) > interior.Stalled
		l.iterate = laneIterate{lane, l.shape, l.column.path.X}
		if t.search.ends(t.problem, advanced, step, &l.iterate) {
			l.tasks[i] = nil
			lane.Vacate()
		}
	}
}

// laneIterate reads a lane into a list like a path's, but for the flows, which no report needs.
type laneIterate struct {
	lane  lanes.Lane
	shape Shape
	list  []float64
}

func (it *laneIterate) Point() []float64 { return it.read(false) }
func (it *laneIterate) Limit() []float64 { return it.read(true) }

func (it *laneIterate) read(limit bool) []float64 {
	m, fraction := it.shape.Layers, it.lane.Head().Get(layout.Fraction)
	complete := func(x, step float64) float64 {
		change := float64(fraction * step)
		if limit {
			return interior.Limit(x+change, change)
		}
		return x + change
	}
	list := it.list[:8*m-4]
	for i := range m {
		layer, animals := it.lane.Layer(i), quadAt(list, i)
		for k := range layout.Field(len(animals)) {
			animals[k] = complete(layer.Get(layout.Animals+k), layer.Get(layout.AnimalChange+k))
		}
		if it.shape.kind == lanes.Steady {
			list = append(list, complete(layer.Get(layout.Growth), layer.Get(layout.GrowthChange)))
		}
	}
	return list
}
