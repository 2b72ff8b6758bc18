package worker

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/dielsweep/dielsweep/internal/dataset"
	"github.com/dielsweep/dielsweep/internal/queue"
	"github.com/dielsweep/dielsweep/internal/staging"
	"github.com/dielsweep/dielsweep/solvers"
)

const (
	// declinePause keeps a worker that cannot solve a job from snatching it back from one that can.
	declinePause = time.Second
	// farewell is how long a stopping worker tries to send in the rows that it has.
	farewell = 3 * time.Second
	// stagingPatience is how long a worker keeps a shard that it cannot stage before it lets
	// another worker try, unless the shard took longer than that to compute.
	stagingPatience = 30 * time.Second
)

// declined is a job that is sound, but not for this worker.
type declined struct{ error }

// accept decodes a job and finds its model.
func accept(d *queue.Delivery, models solvers.Registry, store staging.Store) (job *queue.Job, channel string, m solvers.Model, err error) {
	if d.Protocol() == "" {
		return nil, "", nil, errors.New("it has no protocol header")
	}
	if d.Protocol() != queue.Protocol {
		return nil, "", nil, declined{fmt.Errorf("the job has protocol version %.20q and this worker %q; run the coordinator's release of dielsweep", d.Protocol(), queue.Protocol)}
	}
	if job, channel, err = d.Job(); err != nil {
		return nil, "", nil, err
	}
	if m, err = modelFor(job, models); err == nil && job.Staging != store.Kind() {
		err = declined{fmt.Errorf("the coordinator's staging is %.20q and this worker's %q; give both the same --staging", job.Staging, store.Kind())}
	}
	return job, channel, m, err
}

func modelFor(job *queue.Job, models solvers.Registry) (solvers.Model, error) {
	m, ok := models.Find(job.Model)
	if !ok {
		return nil, declined{fmt.Errorf("this worker has no model %.40q; run the coordinator's release of dielsweep", job.Model)}
	}
	if m.Spec().Version != job.SolverVersion {
		return nil, declined{fmt.Errorf("the job needs solver version %d of %s and this worker has %d; run the coordinator's release of dielsweep",
			job.SolverVersion, m.Spec().Name, m.Spec().Version)}
	}
	return m, job.Fits(m.Spec())
}

// buffers holds the memory of encoded shards between jobs.
var buffers = sync.Pool{New: func() any { return new([]byte) }}

// handle sees a delivery through. It calls await before it starts to solve, and release once the
// thread can start on another job.
func (w *worker) handle(ctx context.Context, d *queue.Delivery, t *thread, await, release func()) {
	job, channel, model, err := accept(d, w.Models, w.Staging)
	if _, ok := errors.AsType[declined](err); ok {
		w.complain("declined a job", err)
		w.putBack(ctx, d, "declined")
		queue.Sleep(ctx, declinePause)
		return
	}
	if err != nil {
		w.Log.Warn("discarded a malformed job", "subject", d.Subject(), "cause", err)
		w.Metrics.jobs.WithLabelValues("malformed").Inc()
		d.Discard()
		return
	}
	done, ok := w.hold(d, job.AckWait)
	if !ok {
		return
	}
	defer done()
	if d.Losses() >= queue.MaxLosses {
		w.answer(ctx, d, queue.Outcome{Lost: true}, "lost")
		return
	}

	await()
	start := time.Now()
	buffer := buffers.Get().(*[]byte)
	defer buffers.Put(buffer)
	// A job that was in the hands of a worker that vanished may be what killed it.
	rows, err := w.solve(ctx, t, job, model, job.Isolate || d.Losses() > 0, buffer)
	if err != nil {
		w.complain("cannot solve a job", err)
		queue.Sleep(ctx, declinePause)
	}
	if rows == 0 || err != nil {
		w.putBack(ctx, d, "handed_back")
		return
	}
	o := queue.Outcome{Rows: rows, Time: time.Since(start), Size: len(*buffer), Checksum: dataset.Checksum(*buffer)}
	w.Metrics.seconds.Add(o.Time.Seconds())

	w.uploads <- struct{}{}
	defer func() { <-w.uploads }()
	release()
	w.deliver(ctx, d, channel, o, *buffer)
}

// deliver stages a shard and reports it. Solved rows are dear, so it outwaits a broker's absence.
func (w *worker) deliver(ctx context.Context, d *queue.Delivery, channel string, o queue.Outcome, shard []byte) {
	lasting, cancel := outlast(ctx, farewell)
	defer cancel()
	patience := max(stagingPatience, o.Time)
	deadline := time.Now().Add(patience)
	for {
		o.Shard = staging.NewKey(channel)
		err := w.Staging.Put(lasting, o.Shard, shard)
		if err == nil {
			break
		}
		if !w.Conn.Connected() {
			deadline = time.Now().Add(patience)
		} else if ctx.Err() == nil {
			w.complain("cannot stage results", staging.WriteError(w.Staging, err))
		}
		if time.Now().After(deadline) || !queue.Sleep(ctx, 500*time.Millisecond) {
			w.putBack(ctx, d, "handed_back")
			return
		}
	}
	w.answer(ctx, d, o, "done")
}

func (w *worker) answer(ctx context.Context, d *queue.Delivery, o queue.Outcome, result string) {
	o.Worker = w.name
	w.insist(ctx, result, func(ctx context.Context) error { return d.Answer(ctx, o) })
	w.Log.Debug("answered a job", "subject", d.Subject(), "rows", o.Rows, "time", o.Time, "lost", o.Lost)
}

func (w *worker) putBack(ctx context.Context, d *queue.Delivery, result string) {
	if w.Private && ctx.Err() != nil {
		return
	}
	w.insist(ctx, result, d.PutBack)
	if ctx.Err() != nil {
		w.Log.Info("handed a job back", "subject", d.Subject())
	}
}

// insist repeats a step until the broker takes it, or until the worker has been stopping for a while.
func (w *worker) insist(ctx context.Context, result string, step func(context.Context) error) {
	lasting, cancel := outlast(ctx, farewell)
	defer cancel()
	for step(lasting) != nil {
		if !queue.Sleep(lasting, 250*time.Millisecond) {
			return
		}
	}
	w.Metrics.jobs.WithLabelValues(result).Inc()
}

// outlast returns a context that ends a while after ctx does.
func outlast(ctx context.Context, d time.Duration) (context.Context, context.CancelFunc) {
	lasting, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(d, cancel) })
	return lasting, func() {
		stop()
		cancel()
	}
}
