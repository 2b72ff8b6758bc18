package worker

import (
	"cmp"
	"context"
	"runtime"
	"sync/atomic"
	"time"

	"github.com/dielsweep/dielsweep/internal/design/modelfile"
	"github.com/dielsweep/dielsweep/internal/design/points"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

// checkInterval is the shortest time between the checks that a thread makes after a point. Many points take only
// microseconds, so the checks would be too costly after every one.
const checkInterval = time.Millisecond

// thread is a slot for solving one block at a time, with the memory that is reused from block to block. The
// goroutine that solves the current block owns it, except for the atomic fields, which are read for heartbeats.
type thread struct {
	design *design // that solver and batch were made for
	solver *solvers.Solver
	batch  batch

	currentIndex atomic.Int64              // of the point that is running, within its job
	currentSince atomic.Pointer[time.Time] // when that point started, to within checkInterval
}

// useDesign makes the thread ready to solve points of a design.
func (th *thread) useDesign(d *design) {
	if th.design != d {
		th.design, th.solver = d, solvers.New(d.Model, d.Want)
		th.batch = batch{rows: table.New(d.Layout().Fields())}
	}
}

func (th *thread) setCurrentPoint(index int, since time.Time) {
	th.currentIndex.Store(int64(index))
	th.currentSince.Store(&since)
}

// solveBlock solves the points of a block, and adds their rows to the job's shard. If ctx ends or the job is
// stopped, it adds the rows that are finished and leaves the other points.
func (w *worker) solveBlock(ctx context.Context, th *thread, j *activeJob, block points.Range) error {
	th.useDesign(j.design)
	layout, b := j.design.Layout(), &th.batch
	allCoresBusy := w.Threads >= runtime.GOMAXPROCS(0)
	batchStart := time.Now()
	lastCheck := batchStart
	var flushErr error
	flush := func(now time.Time) {
		b.solveTime, batchStart = now.Sub(batchStart), now
		flushErr = j.addBatch(b, w.builders)
	}
	onRow := func(index int, p schema.Point, labels []string, r *schema.Result) bool {
		layout.Append(b.rows, p, labels, r)
		b.recordPoint(j.points.numbers[index], r)
		th.currentIndex.Store(int64(min(index+1, block.To-1)))
		if time.Since(lastCheck) < checkInterval {
			return true
		}
		now := time.Now()
		lastCheck = now
		th.currentSince.Store(&now)
		// Only the rows in the job's shard can be sent while this thread is busy. So a batch is flushed by age as
		// well as by size, and a point that hangs holds back few finished rows.
		if b.rows.Bytes() > batchBytes || now.Sub(batchStart) > blockTime {
			flush(now)
		}
		// The goroutines that move shards take many short steps. If the solvers never yielded, Go's scheduler
		// would make each of those steps wait up to 10 ms for a core.
		if allCoresBusy {
			runtime.Gosched()
		}
		return flushErr == nil && !j.isStopped()
	}

	var err error
	runsProgram := modelfile.RunsProgram(j.design.Model) // that is a child process anyway
	if j.message.Isolate && w.Isolate != nil && !runsProgram {
		w.Log.Info("solving a job in a process of its own, since a process that held it may have crashed",
			"model", j.message.Model, "points", block.Len())
		// The time to start a child is left out of the solve time. Otherwise the coordinator would take the points
		// for slower than they are and make the jobs smaller, so that ever more of the time went on starting.
		excludeStartup := func(took time.Duration) { batchStart = batchStart.Add(took) }
		isolated := &isolatedSolver{command: w.Isolate, points: j.points, log: w.Log, onStart: excludeStartup}
		err = isolated.solve(ctx, th.solver, block, onRow)
	} else {
		err = j.points.solve(ctx, th.solver, block, onRow)
	}
	if flushErr == nil {
		flush(time.Now())
	}
	return cmp.Or(flushErr, err)
}
