package worker

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
)

const (
	// failurePause is how long a worker waits after it has failed to fetch, accept or solve a job. It gives a
	// worker that can solve the job the chance to take it first.
	failurePause = time.Second
	// While there is no queue, the pause between fetches doubles from minFetchPause up to maxFetchPause. A roll
	// call cuts it short.
	minFetchPause = 100 * time.Millisecond
	maxFetchPause = 20 * time.Second
	// missesBeforeReporting is how many fetches in a row must find no queue before the worker says so. With the
	// pauses between them, that takes a few seconds.
	missesBeforeReporting = 5
)

// Advice for the user, which ends several messages.
const (
	leafNodeAdvice = "this worker's server has no way to it; " +
		"on a leaf node, give --jetstream-domain with the hub's domain"
	releaseAdvice = "run the coordinator's release of dielsweep"
)

// fetchJobs is the worker's main loop. It fetches a job whenever all the blocks of the last one have been assigned
// and a thread is free. If threads are about to become free, it prefetches: it does not wait for one, which hides
// the time that a job takes to arrive. It returns when ctx ends.
func (w *worker) fetchJobs(ctx context.Context) {
	consumer := queue.NewConsumer(w.Conn)
	for prefetch := false; ctx.Err() == nil; {
		if !w.waitForJobSlot(ctx) || !prefetch && !w.waitForThread(ctx) {
			break
		}
		d, err := consumer.Next(ctx)
		w.handleFetchError(ctx, err)
		prefetch = d != nil && w.handleDelivery(ctx, d)
	}
	if !w.hasPrivateBroker() {
		for _, d := range consumer.Close() {
			w.requeue(ctx, d, jobHandedBack)
		}
	}
}

// waitForJobSlot waits until a job slot is free, without taking it. It reports false if ctx ends first.
func (w *worker) waitForJobSlot(ctx context.Context) bool {
	select {
	case w.jobSlots <- struct{}{}:
		<-w.jobSlots
		return true
	case <-ctx.Done():
		return false
	}
}

// waitForThread waits until a thread is free, without taking it. It reports false if ctx ends first.
func (w *worker) waitForThread(ctx context.Context) bool {
	select {
	case th := <-w.freeThreads:
		w.freeThreads <- th
		return true
	case <-ctx.Done():
		return false
	}
}

// handleFetchError takes the error of every fetch, even if it is nil, so that it can count the fetches in a row
// that found no queue. After a failure it pauses, and reports the failure if a user may have to act on it.
func (w *worker) handleFetchError(ctx context.Context, err error) {
	noQueue := errors.Is(err, queue.ErrNoQueue) && w.Conn.Connected()
	w.mu.Lock()
	if w.queueMisses++; !noQueue {
		w.queueMisses = 0
	}
	misses := w.queueMisses
	w.mu.Unlock()

	if err == nil {
		err = w.Conn.AsyncError() // a fetch that the broker denies returns no error of its own
	}
	switch {
	case err == nil:
	case !w.Conn.Connected(): // the connection logs this itself, and reconnects
		queue.Sleep(ctx, minFetchPause)
	case noQueue: // this is normal until a coordinator has started
		if misses == missesBeforeReporting {
			w.Log.Info("there is no queue yet; if a sweep is running, " + leafNodeAdvice)
			w.heartbeater.Send()
		}
		select {
		case <-ctx.Done():
		case <-w.rollCalls:
		case <-time.After(min(minFetchPause<<min(misses, 10), maxFetchPause)):
		}
	default:
		w.reportError("cannot fetch jobs", err)
		queue.Sleep(ctx, failurePause)
	}
}

// handleDelivery discards, declines or starts a job. If it starts the job, it returns once no more blocks are to
// be assigned. It reports whether the next job should be prefetched.
func (w *worker) handleDelivery(ctx context.Context, d *queue.Delivery) (prefetch bool) {
	switch protocol := d.Protocol(); protocol {
	case queue.Protocol:
	case "":
		w.discard(d, errors.New("it has no protocol header"))
		return false
	default:
		w.decline(ctx, d, fmt.Errorf("the job has protocol version %.20q and this worker %q; %s",
			protocol, queue.Protocol, releaseAdvice))
		return false
	}
	message, sweepID, err := d.Job()
	switch {
	case err != nil:
		w.discard(d, err)
		return false
	case message.Staging != w.Staging.Kind():
		w.decline(ctx, d, fmt.Errorf(
			"the coordinator's staging is %.20q and this worker's %q; give both the same --staging",
			message.Staging, w.Staging.Kind()))
		return false
	case w.hasJob(d.Name()):
		d.Ack() // the broker delivered the job again, because the first acknowledgement was late or lost
		return false
	}
	jobDesign, err := w.designs.get(ctx, sweepID, message)
	if err != nil {
		w.decline(ctx, d, err)
		return false
	}
	jp, err := newJobPoints(jobDesign.Sweep, message)
	if err != nil {
		w.discard(d, err)
		return false
	}
	w.Conn.LimitPayload(message.MaxPayload)
	return w.startJob(ctx, newActiveJob(d, sweepID, jobDesign, jp))
}

// discard removes a malformed job from the queue, because no worker could solve it.
func (w *worker) discard(d *queue.Delivery, cause error) {
	w.Log.Warn("discarded a malformed job", "job", d.Name(), "cause", cause)
	w.Metrics.CountJob(jobMalformed)
	d.Ack()
}

// decline requeues a job that this worker cannot solve, but that another worker may, or this one later. It does
// not report a cause that will pass by itself: an outage, or a lost design, which the coordinator publishes again.
func (w *worker) decline(ctx context.Context, d *queue.Delivery, cause error) {
	if ctx.Err() == nil && w.Conn.Connected() && !errors.Is(cause, queue.ErrNoDesign) {
		w.reportError("declined a job", cause)
	}
	w.requeue(ctx, d, jobDeclined)
	queue.Sleep(ctx, failurePause)
}

// requeue puts a job that was not started back on the queue, and counts it in the metrics under the given result.
func (w *worker) requeue(ctx context.Context, d *queue.Delivery, result string) {
	graceCtx, cancel := withGracePeriod(ctx, drainTimeout)
	defer cancel()
	w.retry(graceCtx, d.Requeue)
	w.Metrics.CountJob(result)
}
