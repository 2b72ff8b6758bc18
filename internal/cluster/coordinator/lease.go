package coordinator

import (
	"context"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/design/points"
)

// checkLeases updates the dispatcher's jobs from the workers' latest heartbeats. It takes back the jobs whose
// lease has expired, and cancels those that are no longer needed.
func (d *dispatcher) checkLeases(ctx context.Context) {
	expiredJobs := map[string]int{} // how many, by worker
	for key, j := range d.jobs {
		status, held := d.fleet.JobStatuses[key]
		j.worker = status.Worker
		switch {
		case !held: // it is queued, finished or lost, and an audit will tell which
		case status.LeaseExpired:
			expiredJobs[status.Worker]++
			delete(d.jobs, key)
			d.handleExpiredJob(ctx, j, status)
		case j.adopted && d.pointTimeout > 0 && float64(status.Seconds) > d.pointTimeout.Seconds()+1:
			// The worker has let a point run past this run's timeout, so the earlier coordinator must have sent
			// the job without it. The job's replacement will have the timeout.
			d.transport.queue.Cancel(key)
			d.reclaim(key)
		default:
			// A job needs fewer threads as it nears its end, which frees a part of the window for other jobs.
			j.missedAudits, j.threads = 0, max(1, min(j.threads, status.Threads))
		}
	}
	d.cancelRedundantJobs()
	for worker, n := range expiredJobs {
		d.reporter.notifyThrottled("expired", "worker %.80s has fallen silent; its %d job(s) go to others", worker, n)
	}
}

// cancelRedundantJobs stops the workers that are spending time on a slow point which another worker has solved.
// It does nothing while a commit is under way, because a commit that fails makes its points needed again.
func (d *dispatcher) cancelRedundantJobs() {
	if d.commits.busy() {
		return
	}
	for key, status := range d.fleet.JobStatuses {
		if status.Seconds > 0 && !status.LeaseExpired && d.inRound(key) && d.backlog.allDone(key.Span) {
			d.transport.queue.Cancel(key)
		}
	}
}

// handleExpiredJob reclaims the points of a job after its worker's lease has expired. If the worker
// was solving them at the time, one of them may have killed it, so the steps described at [crashHistory] apply.
func (d *dispatcher) handleExpiredJob(ctx context.Context, j *job, status queue.JobStatus) {
	if status.Threads == 0 || d.backlog.allDone(j.span) {
		d.backlog.pushFront(j.pending())
		return
	}
	crash := workerCrash{worker: status.Worker, onlyPoint: j.exclusive && j.singlePoint}
	j.crashes = j.crashes.with(crash).stillPresumedDead(d.transport.fleet.PresumedDead)
	switch {
	case j.singlePoint && j.crashes.isPoison():
		d.failPoisonPoint(ctx, j.span)
	case !j.singlePoint && j.crashes.needsExclusiveWorker():
		d.reporter.notifyThrottled("split",
			"some points were in the hands of workers that died, again and again; splitting them to find the cause")
		d.backlog.pushFront(j.pending().split()...)
	default:
		d.backlog.pushFront(j.pending())
	}
}

// failPoisonPoint starts to commit a failed row for the one point in span, so that no other worker is sent it.
func (d *dispatcher) failPoisonPoint(ctx context.Context, span points.Range) {
	request := commitRequest{design: d.design, newPoints: d.backlog.markDone(points.Set{span}), poison: true}
	d.commits.poisonRows++
	d.goroutines.Go(func() { d.commits.send(ctx, d.committer.commitPoisonRow(request)) })
}
