package chain

import (
	"fmt"
	"slices"

	"github.com/dielsweep/dielsweep/internal/isa"
	"github.com/dielsweep/dielsweep/solvers/internal/lanes"
)

// assessMovingInLanesBelowGap is [monitor.assessMovingBelowGap] for a task in a lane, where computing the gap of an
// iterate costs more than a step. In nearly every problem the animals stop moving before the estimate is this small.
const assessMovingInLanesBelowGap = 1e-20

// Lanes runs several tasks of one shape at once, one in each lane of a kernel. The zero value is ready for
// [Lanes.Reset].
type Lanes struct {
	kernel  isa.Set // empty until the first Reset that succeeds
	bank    lanes.Bank
	tasks   []*Task     // the task in each lane, or nil if the lane is free
	iterate laneIterate // reads the lane whose task is being checked

	// sharedColumn is the scalar solver's memory. A task needs it only to compute its starting point, or to be solved
	// again, so the tasks use this one in turn.
	sharedColumn column
	// soloLanes becomes the [Task.soloLanes] of every task that starts here, so that they share that memory too. It is
	// used if such a task is posed again and solved at once, while the other tasks are still running here.
	soloLanes *Lanes
}

// Reset drops any tasks, and prepares for tasks of the given shape. Their expected number decides how wide a kernel is
// worth using. The only error is that of [isa.Selected], which reads the environment and is therefore not called again
// once it has succeeded.
func (l *Lanes) Reset(shape Shape, expectedTasks int) error {
	if l.kernel == "" {
		kernel, err := isa.Selected()
		if err != nil {
			return fmt.Errorf("exact: %w", err)
		}
		l.kernel = kernel
	}
	l.iterate.shape = shape
	l.bank.Reset(shape.kind, shape.Layers, expectedTasks)
	l.tasks = slices.Grow(l.tasks[:0], l.bank.Width())[:l.bank.Width()]
	l.Clear()
	return nil
}

// Clear drops any tasks.
func (l *Lanes) Clear() { clear(l.tasks) }

// Shape returns the shape that was given to the last Reset.
func (l *Lanes) Shape() Shape { return l.iterate.shape }

// HasFreeLane reports whether another task can be started.
func (l *Lanes) HasFreeLane() bool { return l.holds(nil) }

// Idle reports whether all lanes are free.
func (l *Lanes) Idle() bool {
	return !slices.ContainsFunc(l.tasks, func(t *Task) bool { return t != nil })
}

func (l *Lanes) holds(t *Task) bool { return slices.Contains(l.tasks, t) }

// initInSharedColumn initialises p in the shared memory, and returns its column. The column's lists hold the problem
// only until the next call. After that, p may use no more of them than their lengths.
func (l *Lanes) initInSharedColumn(p laneProblem) *column {
	c := p.scalarColumn()
	*c = l.sharedColumn
	p.initialize()
	l.sharedColumn = *c // the lists may have grown
	return c
}

// Start puts a task in a free lane, of which there must be one. The task must have the lanes' shape.
func (l *Lanes) Start(t *Task) {
	i := slices.Index(l.tasks, nil)
	l.initInSharedColumn(t.problem)
	t.problem.copyToLane(l.bank.Lane(i))
	l.tasks[i], t.startedIn = t, l
	if t.soloLanes != l {
		if l.soloLanes == nil {
			l.soloLanes = new(Lanes)
		}
		t.soloLanes = l.soloLanes
	}
}

// Step takes one step of every task, and frees the lanes of the tasks that have ended.
func (l *Lanes) Step() {
	l.bank.Step()
	for i, t := range l.tasks {
		if t == nil {
			continue
		}
		lane := l.bank.Lane(i)
		t.monitor.step.readFromLane(lane.Head())
		l.iterate.lane = lane
		if t.monitor.doneAfterStep(t.problem, &l.iterate) {
			l.tasks[i] = nil
			lane.Disable()
		}
	}
}
