package coordinator

import (
	"context"
	"iter"
	"maps"
	"time"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
)

const (
	// auditInterval is the time between audits. While rows keep arriving, little can be wrong, so an audit is
	// put off by up to maxAuditDelay more.
	auditInterval = time.Second
	maxAuditDelay = 10 * time.Second
	// missesBeforeLost is how many audits in a row must fail to find a job before it counts as lost. A single
	// audit can miss a job that is moving from the queue to a worker's heartbeats, or from there to the outcomes.
	missesBeforeLost = 2
	// stallMargin is added to two of the broker's redelivery delays, to give the time for which workers must be
	// idle before the queue counts as stalled.
	stallMargin = 8 * time.Second
	// adoptionGracePeriod is how long a restarted coordinator waits for the heartbeats of workers that hold the
	// previous coordinator's jobs.
	adoptionGracePeriod = 500 * time.Millisecond
)

// auditState is what the dispatcher remembers from one audit to the next.
type auditState struct {
	due          time.Time // of the next audit
	lastActivity time.Time // when the queue was last seen to move, or had a good reason not to
	// brokerErr is why the latest audit or submission failed. No job is sent until an audit succeeds and clears it.
	brokerErr error
}

func newAuditState() auditState {
	return auditState{due: time.Now().Add(auditInterval), lastActivity: time.Now()}
}

// adoptJobs puts the jobs that an earlier coordinator left with the broker and the workers on the dispatcher's
// list, so that their points are not sent again. It ignores errors, because the only cost of missing a job is that
// its points are solved twice.
func (d *dispatcher) adoptJobs(ctx context.Context) {
	// A job moves from the job stream to a worker's heartbeats, and then to the outcome stream. Reading the
	// streams both before and after the heartbeats therefore finds a job that moves in the meantime.
	before, _ := d.transport.queue.Outstanding(ctx)
	queue.Sleep(ctx, adoptionGracePeriod)
	running := d.transport.fleet.Snapshot().JobStatuses
	after, _ := d.transport.queue.Outstanding(ctx)
	for _, keys := range []iter.Seq[queue.JobKey]{maps.Keys(before), maps.Keys(running), maps.Keys(after)} {
		for key := range keys {
			if d.inRound(key) && d.jobs[key] == nil && !d.backlog.allDone(key.Span) {
				d.backlog.markSent(key.Span)
				d.jobs[key] = &job{
					span: key.Span, pointForecast: d.partitioner.meanForecast(), threads: 1, adopted: true,
				}
			}
		}
	}
}

// auditIfDue runs an audit if it is time for one. An audit blocks the main loop, so on a slow network audits are
// spaced to take no more than a fifth of the time.
func (d *dispatcher) auditIfDue(ctx context.Context) {
	start, a := time.Now(), &d.audits
	rowsArriving := a.brokerErr == nil && start.Sub(d.meter.lastRow) < auditInterval
	if start.Before(a.due) || rowsArriving && start.Before(a.due.Add(maxAuditDelay)) {
		return
	}
	a.brokerErr = d.audit(ctx)
	wait := auditInterval
	if a.brokerErr == nil {
		wait = max(wait, 4*time.Since(start))
	}
	a.due = time.Now().Add(wait)
}

// audit restores whatever the broker has lost: streams, consumers, the design and jobs. A job that is not queued,
// running or answered is treated as lost, and its points return to the backlog.
func (d *dispatcher) audit(ctx context.Context) error {
	q := d.transport.queue
	deliveriesBefore := q.Deliveries
	if err := d.transport.restore(ctx); err != nil { // this updates q.Deliveries
		return err
	}
	if err := d.resetQueueIfStalled(ctx, q.Deliveries != deliveriesBefore); err != nil {
		return err
	}
	onBroker, err := q.Outstanding(ctx)
	if err != nil {
		return err
	}
	for key, j := range d.jobs {
		if onBroker[key] || j.worker != "" {
			j.missedAudits = 0
		} else {
			j.missedAudits++
		}
		if j.missedAudits >= missesBeforeLost {
			d.reclaim(key)
		} else {
			d.forgetIfDone(key)
		}
	}
	return nil
}

// resetQueueIfStalled recovers from a broker that keeps a job but never delivers it, as one can after an unclean
// restart. The sign is that healthy workers stay idle for longer than a redelivery could explain. The reset purges
// the sweep's jobs and outcomes, so the next audits find them lost, and it replaces the consumer of jobs that all
// sweeps share. delivered says whether the broker has delivered a job since the last audit.
func (d *dispatcher) resetQueueIfStalled(ctx context.Context, delivered bool) error {
	a := &d.audits
	workersIdle := d.fleet.Workers > 0 && d.fleet.Jobs == 0 && len(d.fleet.Unhealthy) == 0
	if !workersIdle || delivered || a.brokerErr != nil {
		a.lastActivity = time.Now()
		return nil
	}
	if time.Since(a.lastActivity) <= 2*d.transport.settings.AckWait()+stallMargin || d.commits.busy() {
		return nil
	}
	d.reporter.notify("the workers are idle although jobs are queued; queueing them afresh")
	a.lastActivity = time.Now()
	return d.transport.queue.Reset(ctx)
}
