package coordinator

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/design/points"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
)

const tick = 200 * time.Millisecond

// dispatch takes one design through the queue. One goroutine, in run, owns all its state; others
// commit and merge shards and report back.
type dispatch struct {
	*link
	design sweep.Design
	round  string // names the design in the keys of jobs
	todo   *todo
	jobs   map[queue.JobKey]*job
	census queue.FleetSnapshot

	cutter    *cutter
	committer *committer
	auditor   auditor
	meter     meter

	helpers sync.WaitGroup
	merged  chan error // receives when a merge ends; nil while none runs
}

// job is some points that are out with the workers.
type job struct {
	stretch           // shrinks as the worker gives points back
	each      float64 // the forecast for one point, in seconds
	threads   int     // that it keeps busy, or will
	alone     bool
	single    bool // it is one point
	inherited bool // from an earlier coordinator

	holder string // the worker whose last beat listed it, if any
	missed int    // audits in a row that found it nowhere
}

func newDispatch(r *run, design sweep.Design, survey *dataset.Coverage) *dispatch {
	return &dispatch{
		link: r.link, design: design, round: roundName(r.link.designID, design),
		todo: newTodo(survey.Covered, survey.Missing, design.Len()), jobs: map[queue.JobKey]*job{},
		cutter:    newCutter(r.Sweep, design, survey.Covered, r.pace, r.link.shardBytes()),
		committer: newCommitter(r.link, design), auditor: newAuditor(), meter: newMeter(survey),
	}
}

func roundName(designID string, design sweep.Design) string {
	hash := sha256.New()
	fmt.Fprintln(hash, designID)
	if m, refines := design.(*sweep.Midpoints); refines {
		fmt.Fprintln(hash, m.Lines, m.Values)
	}
	return hex.EncodeToString(hash.Sum(nil)[:4])
}

func (d *dispatch) run(ctx context.Context) error {
	ctx, cancel := context.WithCancel(ctx)
	defer d.helpers.Wait()
	defer cancel()
	d.inherit(ctx)
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	d.census = d.fleet.Snapshot()
	for d.todo.left > 0 || d.committer.busy() || d.merged != nil {
		d.fill(ctx)
		var err error
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case err = <-d.conn.Closed:
		case r := <-d.results:
			d.receive(ctx, r)
		case c := <-d.committer.done:
			err = d.book(c)
		case err = <-d.merged:
			d.merged = nil
		case <-d.fleet.Joined:
			d.census = d.fleet.Snapshot()
		case <-ticker.C:
			d.census = d.fleet.Snapshot()
			d.follow(ctx)
			d.audit(ctx)
			d.merge(ctx)
			d.report()
		}
		if err != nil {
			return err
		}
	}
	d.report()
	return nil
}

// fill sends jobs until the window is full. Shards that wait to be committed count too, which bounds
// what piles up in staging.
func (d *dispatch) fill(ctx context.Context) {
	d.demand.Store(int64(d.todo.left))
	if d.todo.next() == nil {
		return
	}
	mean := d.cutter.mean.Time.Seconds()
	free := window(d.census, d.pace.actual(mean) > 2*longestJob(d.census.Workers).Seconds()) - len(d.committer.shards)
	for _, j := range d.jobs {
		free -= j.threads
	}
	for free > 0 && d.auditor.brokerErr == nil && len(d.jobs) < maxJobsOut && d.todo.next() != nil {
		free -= d.send(ctx, d.todo.next()).threads
	}
}

// crashesBeforeIsolating is how many coordinators in a row must have died before a point is
// suspected of killing them. One is commonly a kill -9 or a power cut.
const crashesBeforeIsolating = 2

func (r *run) isolating() bool { return r.Threads > 0 && r.out.Crashes >= crashesBeforeIsolating }

// send puts out a job from the start of a stretch. If the broker does not take it, audits find it missing.
func (d *dispatch) send(ctx context.Context, from *stretch) *job {
	record := from.record.standing(d.fleet.Expired)
	message := &queue.Job{
		Model: d.Sweep.Spec().Name, SolverVersion: d.Sweep.Spec().Version, Staging: d.store.Kind(),
		HeartbeatInterval: beatEvery(d.Queue.AckWait, d.census.Workers), PointTimeout: d.PointTimeout,
		Isolate: d.isolating() || len(record) >= isolateAfter, Exclusive: len(record) >= aloneAfter,
	}
	width := min(d.census.MedianThreads, share(d.census))
	mean := d.cutter.mean.Time
	budget := d.pace.budget(mean.Seconds()*float64(d.todo.left), d.census)
	if message.Isolate { // one child process, which takes a while to start
		width, budget = 1, max(budget, firstJob.Seconds())
	}
	c := d.cutter.cut(from.Range, d.todo.settled, width, budget)
	span, n := c.points.Span(), c.points.Len()
	from.From = span.To
	j := &job{stretch: stretch{span, record}, each: c.forecast / float64(n), threads: c.threads, alone: message.Exclusive, single: n == 1}

	message.Points = c.points
	if d.pace.known() || mean > rowTime {
		message.PointTime = time.Duration(min(d.pace.actual(j.each), 1e9) * float64(time.Second))
	}
	message.TimeLimit = max(5*longestJob(d.census.Workers), min(2*message.PointTime, maxJobTime))
	if m, refines := d.design.(*sweep.Midpoints); refines {
		for i := range c.points.All() {
			message.Lines = append(message.Lines, m.Lines[i])
			message.Values = append(message.Values, m.Values[i])
		}
	}
	key := queue.JobKey{Round: d.round, Span: span, Attempt: rand.Uint32()}
	d.jobs[key] = j
	d.auditor.brokerErr = d.queue.Submit(ctx, key, message)
	return j
}

// ours reports whether a key is of this design.
func (d *dispatch) ours(key queue.JobKey) bool {
	return key.Round == d.round && key.Span.To <= d.design.Len()
}

// receive starts to commit those rows of an answer that are awaited, and takes back what it gives back.
func (d *dispatch) receive(ctx context.Context, r queue.Result) {
	d.auditor.lastBusy = time.Now()
	if r.Malformed != nil {
		d.Log.Warn("discarded a malformed result", "cause", r.Malformed)
		r.Ack()
		return
	}
	if d.committer.shards[r.Shard] {
		return // delivered again while it is being committed
	}
	c := commit{result: r, each: d.cutter.mean.Time.Seconds()}
	if d.ours(r.Key) {
		c.fresh = d.todo.settle(r.Points)
	}
	if j := d.jobs[r.Key]; j != nil {
		c.each = j.each
		d.takeBack(r.Key, r.Until)
	}
	if len(c.fresh) == 0 {
		d.helpers.Go(func() { d.committer.discard(ctx, r) })
		return
	}
	d.committer.shards[r.Shard] = true
	d.helpers.Go(func() { d.committer.commit(ctx, c) })
}

// takeBack ends a job's claim to its points from until on.
func (d *dispatch) takeBack(key queue.JobKey, until int) {
	j := d.jobs[key]
	until = min(max(until, j.From), j.To)
	if back := (points.Range{From: until, To: j.To}); d.todo.open(back) {
		d.todo.putBack(stretch{back, j.record})
	}
	if j.To = until; !d.todo.open(j.Range) {
		delete(d.jobs, key)
	}
}

// book records what became of a commit.
func (d *dispatch) book(c commit) error {
	if err := d.committer.close(c); err != nil {
		return err
	}
	if c.unusable != nil {
		d.todo.unsettle(c.fresh)
		return nil
	}
	if n := c.result.Points.Len(); c.result.Time > 0 {
		d.pace.observe(n, c.each*float64(n), c.result.Time.Seconds())
	}
	d.count(c)
	return nil
}

func (d *dispatch) merge(ctx context.Context) {
	if d.merged == nil && d.out.NeedsCompaction() {
		merged := make(chan error, 1)
		d.merged = merged
		d.helpers.Go(func() { merged <- d.out.Compact(stopper(ctx)) })
	}
}
