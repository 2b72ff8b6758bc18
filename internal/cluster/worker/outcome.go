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
	// drainTimeout is the grace period in which a worker that is shutting down may still send its rows.
	drainTimeout = 3 * time.Second
	// minStagingTimeout is how long a worker tries to stage a shard before it gives up the rows and lets another
	// worker solve them. If the rows took longer than that to compute, it tries for that long.
	minStagingTimeout = 30 * time.Second
	stagingRetryDelay = 500 * time.Millisecond
	// A message to the broker is retried every publishRetryDelay. The failure is reported if it goes on for
	// publishReportDelay while the connection is up.
	publishRetryDelay  = 250 * time.Millisecond
	publishReportDelay = 5 * time.Second
)

// sendOutcomes runs in a goroutine of its own for as long as the worker holds a job. It normally sends one outcome,
// when the job's last block ends.
//
// If the job passes its time limit or its rows grow too large, sendOutcomes stops it, sends the rows so far, and
// releases the unassigned points. It sends the rows of the points that were still running in later outcomes. This
// bounds both the worker's memory and the work that a crash can lose.
//
// Here and below, ctx is the job's context, and graceCtx ends drainTimeout later. Uploads and messages use
// graceCtx, so that they can complete while the worker shuts down.
func (w *worker) sendOutcomes(ctx context.Context, j *activeJob) {
	defer w.removeJob(j)
	defer j.cancel(nil)
	graceCtx, cancel := withGracePeriod(ctx, drainTimeout)
	defer cancel()
	blocksEnded := make(chan struct{})
	go func() {
		j.blocks.Wait()
		close(blocksEnded)
	}()
	timeLimit := time.NewTicker(j.message.TimeLimit)
	defer timeLimit.Stop()
	for first := true; ; first = false {
		select {
		case <-timeLimit.C:
		case <-j.shardFull:
		case <-blocksEnded:
			w.sendLastOutcome(ctx, graceCtx, j)
			return
		}
		// The first of these outcomes is sent even without rows, because it releases the unassigned points.
		if s, releaseFrom := j.stopAndTakeShard(); s != nil || first {
			w.sendOutcome(ctx, graceCtx, j, s, releaseFrom)
		}
	}
}

// sendLastOutcome sends the job's remaining rows, and releases all its other points to the coordinator. It sends
// nothing if the coordinator cancelled the job, or is shutting down together with its private broker.
func (w *worker) sendLastOutcome(ctx, graceCtx context.Context, j *activeJob) {
	if w.hasPrivateBroker() && ctx.Err() != nil || errors.Is(context.Cause(ctx), errJobCancelled) {
		return
	}
	s, _ := j.stopAndTakeShard()
	// This heartbeat shows that no thread is solving the job any more. If the worker dies during the upload, the
	// coordinator then does not suspect the job's points.
	w.heartbeater.Send()
	w.sendOutcome(ctx, graceCtx, j, s, 0)
	result := jobDone
	if j.finishedRows < j.points.len() && ctx.Err() != nil {
		result = jobHandedBack
		w.Log.Info("handed a job back", "job", j.delivery.Name())
	}
	w.Metrics.CountJob(result)
}

// sendOutcome stages a shard, unless s is nil, and sends an outcome with the given [queue.Outcome.ReleaseFrom].
func (w *worker) sendOutcome(ctx, graceCtx context.Context, j *activeJob, s *shardBuilder, releaseFrom int) {
	var o queue.Outcome
	if s != nil {
		o = w.stage(ctx, graceCtx, j, s)
		for status := range schema.Failed + 1 { // Failed is the last status
			w.Metrics.CountPoints(status, s.tally.Count(status))
		}
		w.Metrics.AddSolveTime(s.solveTime)
		w.builders.put(s)
	}
	o.Worker, o.ReleaseFrom = w.name, releaseFrom
	w.retry(graceCtx, func(ctx context.Context) error { return j.delivery.SendOutcome(ctx, o) })
	w.Log.Debug("answered a job", "job", j.delivery.Name(), "rows", o.Points.Len(), "time", o.Time)
}

// stage uploads the shard, retrying until a deadline, and returns an outcome that describes it. It returns the zero
// Outcome if it gives up. The deadline is extended while the broker is down, because the rows are costly to compute
// again. Once ctx has ended, it does not retry.
func (w *worker) stage(ctx, graceCtx context.Context, j *activeJob, s *shardBuilder) queue.Outcome {
	designID := j.message.Design
	if j.points.midpoints != nil {
		designID = ""
	}
	o, err := s.finish(designID)
	if err != nil {
		w.reportError("cannot encode results", err)
		return queue.Outcome{}
	}
	timeout := max(minStagingTimeout, o.Time)
	for deadline := time.Now().Add(timeout); ; {
		o.Shard = staging.NewKey(j.sweepID) // every Put needs an unused key, even after a failure
		switch err := w.Staging.Put(graceCtx, o.Shard, s.file); {
		case err == nil:
			return o
		case !w.Conn.Connected():
			deadline = time.Now().Add(timeout)
		case w.Host != nil && w.Host.OnStagingFailure != nil:
			w.Host.OnStagingFailure(err)
		case ctx.Err() == nil:
			w.reportError("cannot stage results", staging.WriteError(w.Staging, err))
		}
		if time.Now().After(deadline) || !queue.Sleep(ctx, stagingRetryDelay) {
			return queue.Outcome{}
		}
	}
}

// retry calls publish, which sends a message to the broker, until it succeeds or ctx ends.
func (w *worker) retry(ctx context.Context, publish func(context.Context) error) {
	for failingSince := time.Now(); ; {
		err := publish(ctx)
		if err == nil || !queue.Sleep(ctx, publishRetryDelay) {
			return
		}
		if !w.Conn.Connected() {
			failingSince = time.Now()
		} else if time.Since(failingSince) > publishReportDelay {
			w.reportError("cannot answer a job", err)
		}
	}
}

// withGracePeriod returns a context that ends the given time after ctx does, or when it is cancelled.
func withGracePeriod(ctx context.Context, period time.Duration) (context.Context, context.CancelFunc) {
	graceCtx, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(period, cancel) })
	return graceCtx, func() {
		stop()
		cancel()
	}
}
