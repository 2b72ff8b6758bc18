package coordinator

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"math/rand/v2"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/design/points"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
)

// maxOutstandingJobs bounds the jobs that are queued or running, and so the lists that an audit fetches.
const maxOutstandingJobs = 1 << 15

// job is the dispatcher's record of a job that is queued or running.
type job struct {
	span          points.Range // its points are those of this range that are not done; see reclaimFrom
	crashes       crashHistory // of the workers that held these points before
	pointForecast float64      // the mean forecast for one of its points, in seconds
	threads       int          // how many it keeps busy, or will; this is its part of the window
	exclusive     bool         // its worker may solve no other job at the same time
	singlePoint   bool         // it was sent with just one point
	adopted       bool         // an earlier coordinator sent it

	worker       string // the worker whose latest heartbeat lists it, if there is one
	missedAudits int    // how many audits in a row did not find it
}

// pending returns the job's points in the form in which they go back to the backlog.
func (j *job) pending() pendingRange { return pendingRange{j.span, j.crashes} }

// roundID identifies a round in the keys of its jobs. designID is that of the published design, and design has the
// round's points. The ID depends on nothing else, so a restarted coordinator arrives at the same one.
func roundID(designID string, design sweep.Design) string {
	hash := sha256.New()
	fmt.Fprintln(hash, designID)
	if midpoints := asMidpoints(design); midpoints != nil {
		fmt.Fprintln(hash, midpoints.Lines, midpoints.Values)
	}
	return hex.EncodeToString(hash.Sum(nil)[:4])
}

// asMidpoints returns the design if it is a step of a refinement, and nil if it is the sweep's own points.
func asMidpoints(design sweep.Design) *sweep.Midpoints {
	midpoints, _ := design.(*sweep.Midpoints)
	return midpoints
}

// inRound reports whether a job belongs to this round. One that does not is left over from an earlier round, or
// from another version of the sweep.
func (d *dispatcher) inRound(key queue.JobKey) bool {
	return key.Round == d.roundID && key.Span.To <= d.design.Len()
}

// fillWindow sends jobs until the window is full. Each shard that is being committed also takes one thread of the
// window, so shards cannot pile up in staging without bound when commits fall behind.
func (d *dispatcher) fillWindow(ctx context.Context) {
	d.transport.demand.Store(int64(d.backlog.remaining))
	if d.backlog.next() == nil {
		return
	}
	slowPoints := d.calibration.correct(d.partitioner.meanForecast()) > 2*plannedJobTime(d.fleet.Workers).Seconds()
	free := window(d.fleet, slowPoints) - len(d.commits.shards)
	for _, j := range d.jobs {
		free -= j.threads
	}
	for free > 0 && d.audits.brokerErr == nil && len(d.jobs) < maxOutstandingJobs && d.backlog.next() != nil {
		free -= d.sendJob(ctx, d.backlog.next()).threads
	}
}

// sendJob takes a job's points off the start of a pending range, and submits the job. The job goes on the
// dispatcher's list even if the broker does not accept it. The audits then find it lost, and reclaim its points.
func (d *dispatcher) sendJob(ctx context.Context, from *pendingRange) *job {
	crashes := from.crashes.stillPresumedDead(d.transport.fleet.PresumedDead)
	isolate, exclusive := d.isolateAll || crashes.needsIsolation(), crashes.needsExclusiveWorker()

	threads := min(d.fleet.MedianThreads, fairShare(d.fleet))
	remainingForecast := d.partitioner.meanForecast() * float64(d.backlog.remaining)
	budget := jobBudget(d.calibration, remainingForecast, d.fleet)
	if isolate {
		// The job runs in a single child process.
		threads, budget = 1, max(budget, minIsolatedJobTime.Seconds())
	}
	part := d.partitioner.next(from.span, d.backlog.done, threads, budget)
	span, n := part.points.Span(), part.points.Len()
	from.span.From = span.To

	j := &job{
		span: span, crashes: crashes, pointForecast: part.forecast / float64(n), threads: part.threads,
		exclusive: exclusive, singlePoint: n == 1,
	}
	message := d.jobMessage(part.points, j.pointForecast)
	message.Isolate, message.Exclusive = isolate, exclusive
	key := queue.JobKey{Round: d.roundID, Span: span, Attempt: rand.Uint32()}
	d.jobs[key] = j
	d.audits.brokerErr = d.transport.queue.Submit(ctx, key, message)
	return j
}

// jobMessage returns the message that asks a worker to solve a set of points.
func (d *dispatcher) jobMessage(set points.Set, pointForecast float64) *queue.Job {
	message := &queue.Job{
		Model: d.sweep.Spec().Name, SolverVersion: d.sweep.Spec().Version, Points: set,
		Staging:           d.transport.store.Kind(),
		HeartbeatInterval: heartbeatInterval(d.transport.settings.Lease, d.fleet.Workers),
		PointTimeout:      d.pointTimeout,
	}
	if d.calibration.hasData() || d.partitioner.modelForecasts() {
		message.PointTime = toDuration(d.calibration.correct(pointForecast))
	}
	message.TimeLimit = jobTimeLimit(d.fleet.Workers, message.PointTime)
	if midpoints := asMidpoints(d.design); midpoints != nil {
		for i := range set.All() {
			message.Lines = append(message.Lines, midpoints.Lines[i])
			message.Values = append(message.Values, midpoints.Values[i])
		}
	}
	return message
}

// reclaimFrom takes a job's points, from the number first on, back into the backlog, to be sent again unless they
// are done. The job keeps the points below first, and is forgotten if those are all done.
func (d *dispatcher) reclaimFrom(key queue.JobKey, first int) {
	j := d.jobs[key]
	first = min(max(first, j.span.From), j.span.To)
	if reclaimed := (points.Range{From: first, To: j.span.To}); !d.backlog.allDone(reclaimed) {
		d.backlog.pushFront(pendingRange{reclaimed, j.crashes})
	}
	j.span.To = first
	d.forgetIfDone(key)
}

// reclaim takes all of a job's points back into the backlog, and forgets the job.
func (d *dispatcher) reclaim(key queue.JobKey) { d.reclaimFrom(key, 0) }

// forgetIfDone removes a job from the dispatcher's list if all its points are done, by whichever worker.
func (d *dispatcher) forgetIfDone(key queue.JobKey) {
	if d.backlog.allDone(d.jobs[key].span) {
		delete(d.jobs, key)
	}
}
