package coordinator

import (
	"context"
	"iter"
	"maps"
	"time"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/design/points"
)

const (
	// While rows keep coming, little can be wrong, and audits are rare.
	auditEvery      = time.Second
	auditAtTheLeast = 10 * time.Second
	// lostAfter is how many audits in a row must miss a job. One may catch it on its way between the
	// queue, a worker's beat and the results.
	lostAfter = 2
	// heirsWait is how long a coordinator with a predecessor listens for workers that have its jobs.
	heirsWait = 500 * time.Millisecond
)

// auditor is what the checks on the broker remember.
type auditor struct {
	due       time.Time
	lastBusy  time.Time // when the queue was last seen to move, or had no reason to
	brokerErr error     // why the broker is not usable
}

func newAuditor() auditor { return auditor{due: time.Now().Add(auditEvery), lastBusy: time.Now()} }

// inherit takes up the jobs that an earlier coordinator left with the broker and the workers.
func (d *dispatch) inherit(ctx context.Context) {
	if !d.heir {
		return
	}
	d.heir = false
	// Jobs move from the queue to the beats to the results, so none slips between three looks in that order.
	before, _ := d.queue.Outstanding(ctx) // what is missed is only solved twice
	queue.Sleep(ctx, heirsWait)
	holds := d.fleet.Snapshot().JobStatuses
	after, _ := d.queue.Outstanding(ctx)
	for _, keys := range []iter.Seq[queue.JobKey]{maps.Keys(before), maps.Keys(holds), maps.Keys(after)} {
		for key := range keys {
			if d.ours(key) && d.jobs[key] == nil && d.todo.open(key.Span) {
				d.todo.withhold(key.Span)
				d.jobs[key] = &job{stretch: stretch{Range: key.Span}, each: d.cutter.mean.Time.Seconds(), threads: 1, inherited: true}
			}
		}
	}
}

// follow brings the jobs up to the workers' beats, and takes back those whose worker has fallen silent.
func (d *dispatch) follow(ctx context.Context) {
	silent := map[string]int{}
	for key, j := range d.jobs {
		hold, held := d.census.JobStatuses[key]
		j.holder = hold.Worker
		switch {
		case !held:
		case hold.Expired:
			silent[hold.Worker]++
			delete(d.jobs, key)
			d.recover(ctx, j, hold)
		case j.inherited && d.PointTimeout > 0 && float64(hold.Seconds) > d.PointTimeout.Seconds()+1:
			d.queue.Cancel(key) // it was sent without the limit
			d.takeBack(key, 0)
		default:
			j.missed, j.threads = 0, max(1, min(j.threads, hold.Threads))
		}
	}
	for key, hold := range d.census.JobStatuses {
		if hold.Seconds > 0 && !hold.Expired && d.ours(key) && !d.todo.open(key.Span) && !d.committer.busy() {
			d.queue.Cancel(key) // another worker has solved its points
		}
	}
	for worker, n := range silent {
		d.tell("silent", "worker %.80s has fallen silent; its %d job(s) go to others", worker, n)
	}
}

// recover deals with a job whose worker has fallen silent.
func (d *dispatch) recover(ctx context.Context, j *job, hold queue.JobStatus) {
	if hold.Threads == 0 || !d.todo.open(j.Range) {
		d.todo.putBack(j.stretch)
		return
	}
	j.record = j.record.with(witness{hold.Worker, j.alone && j.single}).standing(d.fleet.Expired)
	switch {
	case j.single && j.record.convicts():
		c := commit{fresh: d.todo.settle(points.Set{j.Range}), blamed: true}
		d.committer.blamed++
		d.helpers.Go(func() { d.committer.blame(ctx, c) })
	case len(j.record) >= aloneAfter && !j.single:
		d.tell("split", "some points were in the hands of workers that died, again and again; splitting them to find the cause")
		d.todo.putBack(j.split()...)
	default:
		d.todo.putBack(j.stretch)
	}
}

// audit restores whatever the broker has lost: streams, consumers, the design and jobs. On a slow
// link it comes less often, so that it takes no more than a fifth of the time.
func (d *dispatch) audit(ctx context.Context) {
	start := time.Now()
	flowing := d.auditor.brokerErr == nil && start.Sub(d.meter.lastRow) < auditEvery
	if start.Before(d.auditor.due) || flowing && start.Before(d.auditor.due.Add(auditAtTheLeast)) {
		return
	}
	d.auditor.brokerErr = d.restore(ctx)
	d.auditor.due = time.Now().Add(auditEvery)
	if d.auditor.brokerErr == nil {
		d.auditor.due = time.Now().Add(max(auditEvery, 4*time.Since(start)))
	}
}

func (d *dispatch) restore(ctx context.Context) error {
	deliveries := d.queue.Deliveries
	if err := d.prepare(ctx, false); err != nil {
		return err
	}
	// A broker that restarts uncleanly can keep a job and yet never deliver it.
	a := &d.auditor
	if d.census.Workers == 0 || d.census.Jobs > 0 || len(d.census.Unhealthy) > 0 || a.brokerErr != nil || d.queue.Deliveries != deliveries {
		a.lastBusy = time.Now()
	} else if time.Since(a.lastBusy) > 2*d.Queue.Redelivery()+8*time.Second && !d.committer.busy() {
		d.notice("the workers are idle although jobs are queued; queueing them afresh")
		a.lastBusy = time.Now()
		if err := d.queue.Reset(ctx); err != nil {
			return err
		}
	}
	held, err := d.queue.Outstanding(ctx)
	if err != nil {
		return err
	}
	for key, j := range d.jobs {
		if j.missed++; held[key] || j.holder != "" {
			j.missed = 0
		}
		if j.missed >= lostAfter {
			d.takeBack(key, 0)
		} else {
			d.takeBack(key, j.To) // which ends it if others have solved its points
		}
	}
	return nil
}
