package worker

import (
	"fmt"
	"time"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
)

const (
	// A worker without a job sends a heartbeat every idleInterval. Once it has also had no job, roll call or
	// problem for that long, it slows to dormantInterval, so that a large idle fleet costs the broker little. A new
	// coordinator does not have to wait for either, because it sends a roll call.
	idleInterval    = 4 * time.Second
	dormantInterval = 20 * time.Second
	// minHeartbeatInterval applies even if a job asks for more frequent heartbeats.
	minHeartbeatInterval = 20 * time.Millisecond
	// problemLifetime is how long the heartbeats go on reporting an error.
	problemLifetime = 10 * time.Second
)

// heartbeat returns the content of the worker's next heartbeat.
func (w *worker) heartbeat() queue.Heartbeat {
	w.mu.Lock()
	defer w.mu.Unlock()
	h := queue.Heartbeat{Name: w.name, Threads: w.Threads, Interval: idleInterval}
	hasProblem := time.Now().Before(w.problemUntil)
	if time.Since(w.lastJobEnd) > idleInterval && time.Since(w.lastRollCall) > idleInterval && !hasProblem {
		h.Interval = dormantInterval
	}
	for _, j := range w.jobs {
		h.Jobs = append(h.Jobs, j.status())
		h.Interval = min(h.Interval, max(j.message.HeartbeatInterval, minHeartbeatInterval))
	}
	if hasProblem {
		h.Problem = w.problem
	} else if w.queueMisses >= missesBeforeReporting {
		h.Problem = "cannot find the queue: " + leafNodeAdvice
	}
	return h
}

// onRollCall runs before the worker replies to a roll call. A coordinator sends one when it starts and when it
// creates the queue, so a worker that has found no queue should look again at once.
func (w *worker) onRollCall() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.queueMisses, w.lastRollCall = 0, time.Now()
	select {
	case w.rollCalls <- struct{}{}:
	default:
	}
}

// reportError logs an error, and puts it in the worker's heartbeats so that coordinators can show it to their
// users. While one error is being reported it ignores others, so a fault that recurs does not flood the log.
func (w *worker) reportError(what string, cause error) {
	w.mu.Lock()
	isNew := time.Now().After(w.problemUntil)
	if isNew {
		w.problem, w.problemUntil = fmt.Sprintf("%s: %.2000s", what, cause.Error()), time.Now().Add(problemLifetime)
	}
	w.mu.Unlock()
	if isNew {
		w.Log.Error(what, "cause", cause)
		w.heartbeater.Send()
	}
}
