package batch

import (
	"context"

	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers/internal/chain"
)

// A queue is full when it reaches either of these limits.
const (
	// maxPoints is eight points for each lane of the widest kernel. The other lanes therefore still have work while
	// the first point takes up to eight times as long as theirs do.
	maxPoints = 64
	// maxLayers limits the sum of the points' layers. That bounds the memory, and the wait for the first point.
	maxLayers = 100_000
)

// Queue holds the points that are waiting for a lane, running in one, or waiting for their turn to be finished. The
// caller adds points until the queue is full, finishes the [Queue.First] one, drops it, and repeats.
type Queue struct {
	model         Model
	ring          [maxPoints]Entry
	first, length int // the position in ring of the first entry, and the number of entries
	layers        int // the sum over all entries

	lanes chain.Lanes
	// freeWorkspaces is a stack. Reusing the latest first keeps few workspaces in use, so they stay in the cache.
	freeWorkspaces []Workspace
}

// Entry is a point in a queue.
type Entry struct {
	Point schema.Point
	Err   error // why the point could not be resolved, or nil

	shape     chain.Shape // zero if the point has to be solved alone
	workspace Workspace   // nil until the point has been posed
	task      *chain.Task // what Pose returned
}

// Workspace returns the workspace in which the entry was posed and must be finished. If that is nil, the caller has
// to solve the point alone.
func (e *Entry) Workspace() Workspace { return e.workspace }

// waitsFor reports whether the entry is waiting for a lane of the given shape.
func (e *Entry) waitsFor(shape chain.Shape) bool { return e.workspace == nil && e.shape == shape }

func (e *Entry) running() bool { return e.task != nil && e.task.Running() }

// NewQueue returns an empty queue for points with the given number of parameters. It returns nil if the points of m
// cannot be solved together.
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

// entry returns entry i, counting from the first.
func (q *Queue) entry(i int) *Entry { return &q.ring[(q.first+i)%maxPoints] }

// Len returns the number of entries.
func (q *Queue) Len() int { return q.length }

// Full reports whether an entry must be dropped before another is added.
func (q *Queue) Full() bool { return q.length == maxPoints || q.layers >= maxLayers }

// Add appends an entry. It calls resolve to write the resolved point, and keeps any error in the entry.
func (q *Queue) Add(resolve func(schema.Point) error) {
	e := q.entry(q.length)
	*e = Entry{Point: e.Point}
	if e.Err = resolve(e.Point); e.Err == nil {
		e.shape = q.model.Shape(e.Point)
	}
	q.length++
	q.layers += e.shape.Layers
}

// First runs the lanes until the first entry is ready to be finished, or until ctx ends, and returns that entry.
func (q *Queue) First(ctx context.Context) *Entry {
	first := q.entry(0)
	if first.shape != (chain.Shape{}) {
		q.runLanes(ctx, first)
	}
	return first
}

// runLanes steps the lanes until the task of first has ended. The lanes hold one shape at a time. They keep it until
// no entry of that shape is left, and then change to the shape of first.
//
// It reports no failure. Instead it leaves the points to be solved alone, where the same panic or error happens again
// and the caller can tell which point it belongs to.
func (q *Queue) runLanes(ctx context.Context, first *Entry) {
	defer func() {
		if recover() != nil {
			q.DiscardWorkspaces()
		}
	}()
	for (first.workspace == nil || first.running()) && ctx.Err() == nil {
		if q.lanes.Idle() {
			if err := q.lanes.Reset(first.shape, q.countWaiting(first.shape)); err != nil {
				return
			}
		}
		q.fillLanes()
		if !q.lanes.Idle() {
			q.lanes.Step()
		}
	}
}

func (q *Queue) countWaiting(shape chain.Shape) (n int) {
	for i := range q.length {
		if q.entry(i).waitsFor(shape) {
			n++
		}
	}
	return n
}

// fillLanes poses the earliest waiting entries that have the lanes' shape, and starts them, until no lane is free.
func (q *Queue) fillLanes() {
	for i := 0; i < q.length && q.lanes.HasFreeLane(); i++ {
		e := q.entry(i)
		if !e.waitsFor(q.lanes.Shape()) {
			continue
		}
		e.workspace = q.takeWorkspace()
		if e.task = e.workspace.Pose(e.Point); e.task != nil {
			q.lanes.Start(e.task)
		}
	}
}

func (q *Queue) takeWorkspace() Workspace {
	last := len(q.freeWorkspaces) - 1
	if last < 0 {
		return q.model.NewWorkspace()
	}
	w := q.freeWorkspaces[last]
	q.freeWorkspaces = q.freeWorkspaces[:last]
	return w
}

// Drop removes the first entry, and frees its workspace.
func (q *Queue) Drop() {
	e := q.entry(0)
	if e.workspace != nil {
		q.freeWorkspaces = append(q.freeWorkspaces, e.workspace)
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

// DiscardWorkspaces must be called after a panic, which may leave the workspaces and the lanes in any state. It
// discards them all, and leaves every entry that is now in the queue to be solved alone.
func (q *Queue) DiscardWorkspaces() {
	for i := range q.length {
		e := q.entry(i)
		*e = Entry{Point: e.Point, Err: e.Err}
	}
	q.lanes, q.freeWorkspaces, q.layers = chain.Lanes{}, nil, 0
}
