package worker

import (
	"context"
	"runtime"
	"slices"
	"time"

	"github.com/dielsweep/dielsweep/internal/queue"
	"github.com/dielsweep/dielsweep/internal/rows"
	"github.com/dielsweep/dielsweep/internal/table"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

const (
	// A job that was cut too large is answered in part, once it has grown this big or passed its
	// time limit. That bounds both what a worker holds in memory and what a crash can lose.
	jobBytesLimit = 2 * queue.MaxShardBytes

	// batchBytes of rows are encoded at a time, while they are still in the processor's cache.
	batchBytes = 600 << 10

	// yieldEvery lets the goroutines that move shards run between two points. Left to itself the
	// scheduler would make each of their many short steps wait 10 ms for a busy core.
	yieldEvery = time.Millisecond
)

// thread is the memory that one solver thread reuses from job to job.
type thread struct {
	layout  rows.Layout
	solver  *solvers.Solver
	table   *table.Table
	encoder *table.Encoder
}

func (t *thread) prepare(job *queue.Job, m solvers.Model) (err error) {
	if t.encoder != nil && t.layout.Spec == m.Spec() && t.layout.Want == job.Want && slices.Equal(t.layout.Labels, job.LabelNames) {
		return nil
	}
	t.layout = rows.Layout{Spec: m.Spec(), Want: job.Want, Labels: job.LabelNames}
	t.solver, t.table = solvers.New(m, job.Want), table.New(t.layout.Fields())
	t.encoder, err = table.NewEncoder(t.layout.Fields())
	return err
}

// flush passes the table's rows to the encoder and returns their size.
func (t *thread) flush() int {
	defer t.table.Reset()
	t.encoder.Add(t.table)
	return t.table.Bytes()
}

// solve encodes the rows of a job's first points into shard, and returns how many there are:
// fewer than all if ctx ends or a limit is reached.
func (w *worker) solve(ctx context.Context, t *thread, job *queue.Job, m solvers.Model, isolate bool, shard *[]byte) (int, error) {
	if err := t.prepare(job, m); err != nil {
		return 0, err
	}
	solve := func(_ int, p schema.Point) (*schema.Result, error) { return t.solver.Solve(ctx, p) }
	if isolate && w.Isolate != nil {
		w.Log.Info("solving a job in a process of its own, since a process that held it may have crashed", "model", job.Model, "points", job.Points)
		box := &isolation{command: w.Isolate, job: job, model: m, fallback: t.solver, log: w.Log}
		defer box.stop() //nolint:errcheck // how it ends matters only in the middle of a point
		solve = func(i int, p schema.Point) (*schema.Result, error) { return box.solve(ctx, i, p) }
	}
	p := make(schema.Point, len(m.Spec().Params))
	allBusy := w.Threads >= runtime.GOMAXPROCS(0)
	var counts [schema.Failed + 1]int
	start, yielded, solved, size := time.Now(), time.Duration(0), 0, 0
	for i := range job.Points {
		labels := job.Point(i, p)
		r, err := solve(i, p)
		if err != nil {
			break // the worker is stopping
		}
		t.layout.Append(t.table, p, labels, r)
		counts[r.Status]++
		solved++
		if elapsed := time.Since(start); elapsed > yielded+yieldEvery {
			if t.table.Bytes() > batchBytes {
				size += t.flush()
			}
			if elapsed > job.TimeLimit || size > jobBytesLimit {
				break
			}
			if allBusy {
				runtime.Gosched()
			}
			yielded = elapsed
		}
	}
	t.flush()
	for status, n := range counts {
		w.Metrics.points.WithLabelValues(schema.Status(status).String()).Add(float64(n))
	}
	var err error
	*shard, err = t.encoder.Finish(*shard)
	return solved, err
}
