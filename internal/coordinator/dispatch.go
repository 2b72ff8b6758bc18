package coordinator

import (
	"context"
	"fmt"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/dielsweep/dielsweep/internal/queue"
	"github.com/dielsweep/dielsweep/internal/rows"
	"github.com/dielsweep/dielsweep/internal/sweep"
	"github.com/dielsweep/dielsweep/schema"
)

const (
	tick       = 100 * time.Millisecond
	auditEvery = time.Second
	// rollCall is how long workers get to make themselves known before any are said to be missing.
	rollCall = 1500 * time.Millisecond
)

// dispatch takes one design through the queue. One goroutine, in run, owns all its state; others
// verify and write shards and report back.
//
// Every point to do is in exactly one place: todo, or one of jobs. A shard is written only if its
// rows are the first points of a job that is not already committing, and those points then leave
// the job. That is what makes at-least-once delivery exactly once.
type dispatch struct {
	*link
	design    sweep.Design
	todo      *todo
	jobs      map[queue.Key]*job
	census    queue.Census
	inherited map[rows.ID]int // the sizes of a predecessor's jobs, by their first point

	varying      []schema.ParamID
	point        schema.Point
	rowBytes     int     // in memory, without the lists
	meanForecast float64 // seconds for a point

	commits   chan commit
	moving    *semaphore.Weighted // bytes of the shards being fetched and written
	helpers   sync.WaitGroup
	merged    chan error // receives when a merge ends; nil while none runs
	shardsWas int        // after the last merge

	start, lastAudit, lastBusy time.Time
	brokerErr                  error // why the broker is not usable
	done                       int
	forecastDone               float64
	rate                       rate
	badShards                  int // in a row
	toldTrouble                map[string]time.Time
}

func newDispatch(r *run, design sweep.Design, t *todo) *dispatch {
	now := time.Now()
	return &dispatch{
		link: r.link, design: design, todo: t, jobs: map[queue.Key]*job{}, inherited: map[rows.ID]int{},
		varying: r.Sweep.Varying(), point: r.Sweep.NewPoint(), rowBytes: 8*len(r.Sweep.Layout().Fields()) + 64,
		meanForecast: meanForecast(r.Sweep, design, t).Time.Seconds(),
		commits:      make(chan commit), moving: semaphore.NewWeighted(maxMoving), shardsWas: len(r.out.Dataset().Shards),
		start: now, lastAudit: now, lastBusy: now, done: t.total - t.left,
		rate: rate{marks: []mark{{points: t.total - t.left}}}, toldTrouble: map[string]time.Time{},
	}
}

func (d *dispatch) run(ctx context.Context) error {
	ctx, cancel := context.WithCancel(ctx)
	defer d.helpers.Wait()
	defer cancel()
	held, err := d.queue.Held(ctx)
	d.brokerErr = err
	for key := range held {
		d.inherited[key.First] = key.Points
	}
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	d.census = d.fleet.Census(d.channel)
	for d.todo.left > 0 || len(d.jobs) > 0 || d.merged != nil {
		d.fill(ctx)
		select {
		case <-ctx.Done():
			return ctx.Err()
		case r := <-d.results:
			d.receive(ctx, r)
		case c := <-d.commits:
			if err := d.settle(ctx, c); err != nil {
				return err
			}
		case err := <-d.merged:
			if err != nil {
				return err
			}
			d.merged, d.shardsWas = nil, len(d.out.Dataset().Shards)
		case <-d.fleet.Joined:
			d.census = d.fleet.Census(d.channel)
		case <-ticker.C:
			d.census = d.fleet.Census(d.channel)
			d.watch(ctx)
			d.report()
		}
	}
	d.report()
	return nil
}

// fill sends jobs until the window is full. A predecessor's jobs are taken up whatever the window,
// since their answers may already be waiting.
func (d *dispatch) fill(ctx context.Context) {
	d.demand.Store(int64(d.todo.left + len(d.jobs)))
	limit := window(d.census, d.pace.actual(d.meanForecast) > 2*longestJob(d.census.Threads).Seconds())
	for d.brokerErr == nil && d.todo.left > 0 && (len(d.jobs) < limit || d.nextIsInherited()) {
		if j, inherited := d.cut(limit); inherited {
			d.jobs[j.key()] = j
		} else {
			d.send(ctx, j)
		}
	}
}

func (d *dispatch) nextIsInherited() bool {
	return len(d.inherited) > 0 && d.inherited[d.Sweep.Identify(d.design, d.todo.next(), d.point)] > 0
}

// send puts a job out. If the broker does not take it, the next audit finds it missing.
func (d *dispatch) send(ctx context.Context, j *job) {
	d.jobs[j.key()] = j
	if d.brokerErr == nil {
		d.brokerErr = d.submit(ctx, j)
	}
}

// watch does the periodic chores.
func (d *dispatch) watch(ctx context.Context) {
	if time.Since(d.lastAudit) >= auditEvery {
		d.brokerErr, d.lastAudit = d.audit(ctx), time.Now()
	}
	for _, w := range d.census.Troubled {
		if time.Since(d.toldTrouble[w.Trouble]) > 10*time.Minute {
			d.toldTrouble[w.Trouble] = time.Now()
			d.notice("worker %s: %s", w.Name, w.Trouble)
		}
	}
	if d.merged == nil && d.out.Crowded(d.shardsWas) {
		merged := make(chan error, 1)
		d.merged = merged
		d.helpers.Go(func() { merged <- d.out.Compact(func() bool { return ctx.Err() != nil }) })
	}
}

// audit restores whatever the broker has lost: streams, consumers and jobs.
func (d *dispatch) audit(ctx context.Context) error {
	deliveries := d.queue.Deliveries
	if err := d.prepare(ctx, false); err != nil {
		return err
	}
	// A broker that restarts uncleanly can keep a job and yet never deliver it. Workers that die
	// of a job look idle too, but then deliveries go on, and queueing it afresh would wipe its record.
	if d.census.Workers == 0 || d.census.Jobs > 0 || len(d.census.Troubled) > 0 || d.brokerErr != nil || d.queue.Deliveries != deliveries {
		d.lastBusy = time.Now()
	} else if time.Since(d.lastBusy) > 2*d.Queue.AckWait+5*time.Second {
		d.notice("the workers are idle although jobs are queued; queueing them afresh")
		d.lastBusy = time.Now()
		if err := d.queue.Reset(ctx); err != nil {
			return err
		}
	}
	held, err := d.queue.Held(ctx)
	for key, j := range d.jobs {
		if err == nil && !held[key] && !j.committing {
			err = d.submit(ctx, j)
		}
	}
	return err
}

func (d *dispatch) report() {
	p := Progress{Round: d.round, Done: d.done, Total: d.todo.total, Failed: d.failed, Left: -1, Workers: d.census.Workers, Threads: d.census.Threads}
	elapsed := time.Since(d.start)
	p.Rate = d.rate.observe(elapsed, d.done, d.forecastDone)
	if speed := d.rate.speed(); speed > 0 {
		left := d.meanForecast * float64(d.todo.left)
		for _, j := range d.jobs {
			left += j.forecast.Seconds()
		}
		p.Left = time.Duration(min(left/speed, 1e9) * float64(time.Second))
	}
	switch {
	case d.done == d.todo.total:
	case !d.conn.Connected():
		p.Waiting = fmt.Sprintf("the broker (no connection to %s)", d.Broker)
	case d.brokerErr != nil:
		p.Waiting = fmt.Sprintf("the broker (%v)", d.brokerErr)
	case d.census.Workers == 0 && elapsed > rollCall:
		p.Waiting = "workers"
	}
	d.Observer.Progress(p)
}
