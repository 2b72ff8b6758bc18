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
	tasks []*Task // in each lane, or nil

	// The scalar solver's memory, which tasks borrow to find their starting points.
	column  column
	iterate laneIterate

	aside *Lanes // for a task that has been here, and is posed again to run alone
}

// Reset drops any tasks, and prepares for about this many of a shape.
func (l *Lanes) Reset(shape Shape, tasks int) {
	l.iterate.shape = shape
	l.bank.Reset(shape.kind, shape.Layers, tasks)
	l.tasks = slices.Grow(l.tasks[:0], l.bank.Width())[:l.bank.Width()]
	l.Clear()
}

// Clear drops any tasks.
func (l *Lanes) Clear() { clear(l.tasks) }

// Shape is that of the last Reset.
func (l *Lanes) Shape() Shape { return l.iterate.shape }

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
	l.lend(t.problem)
	t.problem.seed(l.bank.Lane(i))
	l.tasks[i], t.lanes = t, l
	if t.alone != l {
		if l.aside == nil {
			l.aside = new(Lanes)
		}
		t.alone = l.aside
	}
}

// seedLane copies the column and its starting point to a lane.
func (c *column) seedLane(lane lanes.Lane, sigma float64, growth []float64) {
	head, m := lane.Head(), len(c.layers)
	head.SetPair(layout.Night, 1-sigma, sigma)
	head.SetPair(layout.CrowdNight, c.crowdNight, c.crowdDay)
	head.SetPair(layout.StepCost, c.stepCost.prey, c.stepCost.predator)
	head.SetPair(layout.Fitness, c.fitness.prey, c.fitness.predator)
	total := c.total()
	head.SetPair(layout.Total, total.prey, total.predator)
	head.Set(layout.Unknowns, float64(len(c.path.X)))
	head.Set(layout.Fraction, 0)
	var record [layout.AnimalDeficit]float64 // all that a step reads before it writes; no change is pending
	for i := range c.layers {
		l := &c.layers[i]
		record[layout.MeetNight], record[layout.MeetDay] = l.meetNight, l.meetDay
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

// Step takes a step of every task, and frees the lanes of those that end.
func (l *Lanes) Step() {
	l.bank.Step()
	for i, t := range l.tasks {
		if t == nil {
			continue
		}
		lane := l.bank.Lane(i)
		t.search.step.read(lane.Head())
		l.iterate.lane = lane
		if t.search.ends(t.problem, &l.iterate) {
			l.tasks[i] = nil
			lane.Vacate()
		}
	}
}

func (p *progress) read(head lanes.Record) {
	p.product = head.Get(layout.Product)
	p.advanced = p.product > 0 && head.Get(layout.Fraction) > interior.Stalled
	p.fitness.prey, p.fitness.predator = head.Pair(layout.Fitness)
	p.total.prey, p.total.predator = head.Pair(layout.Total)
	p.moved.prey, p.moved.predator = head.Pair(layout.Moved)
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
	complete := func(layer lanes.Record, x, step layout.Field) float64 {
		change := float64(fraction * layer.Get(step))
		if limit {
			return interior.Limit(layer.Get(x)+change, change)
		}
		return layer.Get(x) + change
	}
	list := slices.Grow(it.list[:0], 9*m)[:8*m-4]
	for i := range m {
		layer, animals := it.lane.Layer(i), quadAt(list, i)
		for k := range layout.Field(len(animals)) {
			animals[k] = complete(layer, layout.Animals+k, layout.AnimalChange+k)
		}
		if it.shape.kind == lanes.Steady {
			list = append(list, complete(layer, layout.Growth, layout.GrowthChange))
		}
	}
	it.list = list
	return list
}
