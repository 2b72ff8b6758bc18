package worker

import (
	"context"
	"errors"
	"time"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/cluster/staging"
	"github.com/dielsweep/dielsweep/schema"
)

const (
	// farewell is how long a stopping worker tries to send in the rows that it has.
	farewell = 3 * time.Second
	// stagingPatience is how long a worker keeps a shard that it cannot stage before it lets
	// another worker try, unless the shard took longer than that to compute.
	stagingPatience = 30 * time.Second
)

// send answers a job once its threads are done. One that was cut too long or too large is closed
// and answered in parts, which bounds what a worker holds in memory and what a crash can lose.
func (w *worker) send(ctx context.Context, t *task) {
	defer w.release(t)
	defer t.recall(nil)
	lasting, cancel := outlast(ctx, farewell)
	defer cancel()
	finished := make(chan struct{})
	go func() {
		t.blocks.Wait()
		close(finished)
	}()
	limit := time.NewTicker(t.job.TimeLimit)
	defer limit.Stop()
	for first := true; ; first = false {
		select {
		case <-limit.C:
		case <-t.full:
		case <-finished:
			w.finish(ctx, lasting, t)
			return
		}
		if s, until := t.cut(); s != nil || first {
			w.answer(ctx, lasting, t, s, until)
		}
	}
}

// cut closes the job, and returns its rows so far and the first point that was not dealt out.
func (t *task) cut() (s *shardFile, until int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.close()
	s, t.shard = t.shard, nil
	if t.dealt < len(t.work.numbers) {
		return s, t.work.numbers[t.dealt]
	}
	return s, t.job.Points.Span().To
}

func (w *worker) finish(ctx, lasting context.Context, t *task) {
	if w.Host.private() && ctx.Err() != nil || errors.Is(context.Cause(ctx), errRecalled) {
		return
	}
	s, _ := t.cut()
	w.pulse.Send() // no thread is on the job now, so a silence during the upload is not its points' doing
	w.answer(ctx, lasting, t, s, 0)
	result := "done"
	if t.rows < len(t.work.numbers) && ctx.Err() != nil {
		result = "handed_back"
		w.Log.Info("handed a job back", "job", t.delivery.Name())
	}
	w.Metrics.CountJob(result)
}

// answer stages a shard, if there is one, and reports it.
func (w *worker) answer(ctx, lasting context.Context, t *task, s *shardFile, until int) {
	var o queue.Outcome
	if s != nil {
		o = w.stage(ctx, lasting, t, s)
		for status := range schema.Failed + 1 {
			w.Metrics.CountPoints(status, s.tally.Count(status))
		}
		w.Metrics.AddSolveTime(s.time)
		w.spares.keep(s)
	}
	o.Worker, o.Until = w.name, until
	w.insist(lasting, func(ctx context.Context) error { return t.delivery.SendOutcome(ctx, o) })
	w.Log.Debug("answered a job", "job", t.delivery.Name(), "rows", o.Points.Len(), "time", o.Time)
}

// stage returns the zero Outcome if it gives the rows up. They are dear, so it outwaits a broker's absence.
func (w *worker) stage(ctx, lasting context.Context, t *task, s *shardFile) queue.Outcome {
	design := t.job.Design
	if t.work.midpoints != nil {
		design = ""
	}
	o, err := s.finish(design)
	if err != nil {
		w.complain("cannot encode results", err)
		return queue.Outcome{}
	}
	patience := max(stagingPatience, o.Time)
	for deadline := time.Now().Add(patience); ; {
		o.Shard = staging.NewKey(t.channel)
		switch err := w.Staging.Put(lasting, o.Shard, s.data); {
		case err == nil:
			return o
		case !w.Conn.Connected():
			deadline = time.Now().Add(patience)
		case w.Host != nil && w.Host.OnStagingFailure != nil:
			w.Host.OnStagingFailure(err)
		case ctx.Err() == nil:
			w.complain("cannot stage results", staging.WriteError(w.Staging, err))
		}
		if time.Now().After(deadline) || !queue.Sleep(ctx, 500*time.Millisecond) {
			return queue.Outcome{}
		}
	}
}

func (w *worker) putBack(ctx context.Context, d *queue.Delivery, result string) {
	lasting, cancel := outlast(ctx, farewell)
	defer cancel()
	w.insist(lasting, d.Requeue)
	w.Metrics.CountJob(result)
}

// insist repeats a step until the broker takes it or ctx ends. A failure that lasts is a trouble.
func (w *worker) insist(ctx context.Context, step func(context.Context) error) {
	for start := time.Now(); ; {
		err := step(ctx)
		if err == nil || !queue.Sleep(ctx, 250*time.Millisecond) {
			return
		}
		if !w.Conn.Connected() {
			start = time.Now()
		} else if time.Since(start) > 5*time.Second {
			w.complain("cannot answer a job", err)
		}
	}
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
