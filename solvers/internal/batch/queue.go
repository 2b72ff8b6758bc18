package batch

import (
	"context"

	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers/internal/chain"
)

// A queue is full at either limit. The first lets the other lanes work on while one point takes eight
// times as long as they do. The second bounds the memory, and the wait for the first point.
const (
	maxPoints = 64
	maxLayers = 100_000
)

// Queue holds the points that have been read and not yet handed back.
type Queue struct {
	model         Model
	ring          [maxPoints]Entry
	first, length int
	layers        int // of all entries

	lanes chain.Lanes
	spare []Workspace // a stack, so that few are in use and those stay in the cache
}

// Entry is a point in a queue.
type Entry struct {
	Point schema.Point
	Err   error // why it cannot be solved

	shape     chain.Shape
	workspace Workspace // once it has been posed
	task      *chain.Task
}

// NewQueue returns an empty queue for points with this many parameters, or nil if m is not a [Model].
func NewQueue(m Solvable, params int) *Queue {
	model, ok := m.(Model)
	if !ok || !model.Is(m) {
		return nil
	}
	q := &Queue{model: model}
	for i := range q.ring {
		q.ring[i].Point = make(schema.Point, params)
	}
	return q
}

func (q *Queue) entry(i int) *Entry { return &q.ring[(q.first+i)%maxPoints] }

// Len is the number of entries.
func (q *Queue) Len() int { return q.length }

// Full reports whether an entry must be dropped before the next is added.
func (q *Queue) Full() bool { return q.length == maxPoints || q.layers >= maxLayers }

// Add appends the point that resolve writes.
func (q *Queue) Add(resolve func(schema.Point) error) {
	e := q.entry(q.length)
	*e = Entry{Point: e.Point}
	if e.Err = resolve(e.Point); e.Err == nil {
		e.shape = q.model.Shape(e.Point)
	}
	q.length++
	q.layers += e.shape.Layers
}

// First runs the lanes until they have finished with the first entry, or ctx ends, and returns it.
func (q *Queue) First(ctx context.Context) *Entry {
	first := q.entry(0)
	if first.shape != (chain.Shape{}) {
		q.run(ctx, first)
	}
	return first
}

// Workspace is where the entry is to be finished, or nil if it has to be solved alone.
func (e *Entry) Workspace() Workspace { return e.workspace }

func (e *Entry) waits(shape chain.Shape) bool { return e.workspace == nil && e.shape == shape }
func (e *Entry) running() bool                { return e.task != nil && e.task.Running() }

// run keeps to one shape until no entry of it is left, and then turns to that of the first entry.
func (q *Queue) run(ctx context.Context, first *Entry) {
	defer func() {
		if recover() != nil {
			q.Disband() // alone, the point that is to blame will panic again
		}
	}()
	for (first.workspace == nil || first.running()) && ctx.Err() == nil {
		if q.lanes.Idle() {
			q.lanes.Reset(first.shape, q.waiting(first.shape))
		}
		q.feed()
		if !q.lanes.Idle() {
			q.lanes.Step()
		}
	}
}

func (q *Queue) waiting(shape chain.Shape) (n int) {
	for i := range q.length {
		if q.entry(i).waits(shape) {
			n++
		}
	}
	return n
}

// feed gives each free lane the next entry of the lanes' shape.
func (q *Queue) feed() {
	for i := 0; i < q.length && q.lanes.HasRoom(); i++ {
		e := q.entry(i)
		if !e.waits(q.lanes.Shape()) {
			continue
		}
		e.workspace = q.takeWorkspace()
		if e.task = e.workspace.Pose(e.Point); e.task != nil {
			q.lanes.Enter(e.task)
		}
	}
}

func (q *Queue) takeWorkspace() Workspace {
	last := len(q.spare) - 1
	if last < 0 {
		return q.model.NewWorkspace()
	}
	w := q.spare[last]
	q.spare = q.spare[:last]
	return w
}

// Drop removes the first entry.
func (q *Queue) Drop() {
	e := q.entry(0)
	if e.workspace != nil {
		q.spare = append(q.spare, e.workspace)
	}
	q.first = (q.first + 1) % maxPoints
	q.length--
	q.layers -= e.shape.Layers
}

// Clear removes all entries.
func (q *Queue) Clear() {
	q.lanes.Clear()
	for q.length > 0 {
		q.Drop()
	}
}

// Disband follows a panic, after which the workspaces may be in any state. It discards them, and
// leaves every present entry to be solved alone.
func (q *Queue) Disband() {
	for i := range q.length {
		e := q.entry(i)
		*e = Entry{Point: e.Point, Err: e.Err}
	}
	q.lanes, q.spare, q.layers = chain.Lanes{}, nil, 0
}
