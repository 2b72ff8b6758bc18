package worker

import (
	"cmp"
	"context"
	"runtime"
	"sync/atomic"
	"time"

	"github.com/dielsweep/dielsweep/internal/design/points"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

const (
	// batchBytes of rows are encoded at a time, while they are still in the processor's cache.
	batchBytes = 600 << 10

	// yieldEvery lets the goroutines that move shards run between two points. Left to itself the
	// scheduler would make each of their many short steps wait 10 ms for a busy core.
	yieldEvery = time.Millisecond
)

// thread is the memory that one solver thread reuses from block to block.
type thread struct {
	design *design
	solver *solvers.Solver
	batch  batch

	// For the beats: the place in its job of the point in work, and when that began.
	at    atomic.Int64
	since atomic.Pointer[time.Time]
}

func (th *thread) prepare(d *design) {
	if th.design != d {
		th.design, th.solver = d, solvers.New(d.Model, d.Want)
		th.batch = batch{rows: table.New(d.Layout().Fields())}
	}
}

func (th *thread) mark(k int, now time.Time) {
	th.at.Store(int64(k))
	th.since.Store(&now)
}

// solve adds the rows of a block to its job's shard: all, unless ctx ends or the job is closed.
func (w *worker) solve(ctx context.Context, th *thread, t *task, block points.Range) error {
	th.prepare(t.design)
	layout, b := t.design.Layout(), &th.batch
	allBusy := w.Threads >= runtime.GOMAXPROCS(0)
	begun := time.Now()
	looked := begun
	var addErr error
	add := func(now time.Time) {
		b.time, begun = now.Sub(begun), now
		addErr = t.add(b, w.spares)
	}
	use := func(k int, p schema.Point, labels []string, r *schema.Result) bool {
		layout.Append(b.rows, p, labels, r)
		b.count(t.work.numbers[k], r)
		th.at.Store(int64(min(k+1, block.To-1)))
		if time.Since(looked) < yieldEvery {
			return true
		}
		now := time.Now()
		looked = now
		th.since.Store(&now)
		if b.rows.Bytes() > batchBytes || now.Sub(begun) > blockTime {
			add(now) // also so that a hanging point holds few finished rows back
		}
		if allBusy {
			runtime.Gosched()
		}
		return addErr == nil && !t.isClosed()
	}

	var err error
	// A script is in a process of its own anyway.
	if t.job.Isolate && w.Isolate != nil && t.design.Spec().Digest == "" {
		w.Log.Info("solving a job in a process of its own, since a process that held it may have crashed", "model", t.job.Model, "points", block.Len())
		// Counted as solving, the child's start would make jobs ever shorter, and so ever more of a waste.
		box := &isolation{command: w.Isolate, work: t.work, log: w.Log, started: func(took time.Duration) { begun = begun.Add(took) }}
		err = box.solve(ctx, th.solver, block, use)
	} else {
		err = t.work.solve(ctx, th.solver, block, use)
	}
	if addErr == nil {
		add(time.Now())
	}
	return cmp.Or(addErr, err)
}
