package coordinator

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
)

const (
	// rollCall is how long workers get to make themselves known before any are said to be missing.
	rollCall = 1500 * time.Millisecond
	// standstill is how long no row must have come before the points in work are named.
	standstill = 2 * time.Second
)

// meter is a round's progress.
type meter struct {
	start, lastRow time.Time
	done, total    int
	forecastDone   float64
	rate           rate
}

func newMeter(s *dataset.Coverage) meter {
	return meter{start: time.Now(), lastRow: time.Now(), done: s.Done, total: s.Done + s.Missing, rate: rate{marks: []mark{{points: s.Done}}}}
}

// count adds the rows of a commit, and spells out the run's first failures.
func (d *dispatch) count(c commit) {
	n := c.fresh.Len()
	d.solved += n
	d.meter.done += n
	d.meter.forecastDone += c.each * float64(n)
	d.meter.lastRow = time.Now()

	shown := c.result.Failures[:min(len(c.result.Failures), c.failed, max(0, queue.MaxFailures-d.failed))]
	for _, f := range shown {
		d.notice("failed: %s: %s", d.Sweep.Describe(d.design, f.Point), f.Reason)
	}
	if d.failed <= queue.MaxFailures && d.failed+c.failed > queue.MaxFailures {
		d.notice("more points failed; they are counted here, and their reasons are in the `error` column")
	}
	d.failed += c.failed
}

// tell gives a notice, unless one on the same topic was given lately.
func (l *link) tell(topic, format string, args ...any) {
	if time.Since(l.told[topic]) > time.Minute {
		l.told[topic] = time.Now()
		l.notice(format, args...)
	}
}

func (d *dispatch) report() {
	m := &d.meter
	p := Progress{Round: d.rounds, Done: m.done, Total: m.total, Failed: d.failed, Left: -1, Workers: d.census.Workers, Threads: d.census.Threads}
	p.Rate = m.rate.observe(time.Since(m.start), m.done, m.forecastDone)
	if speed := m.rate.speed(); speed > 0 {
		left := d.cutter.mean.Time.Seconds() * float64(m.total-m.done)
		// After quick points the speed says little, but one thread is the worst that can happen.
		p.Left = time.Duration(min(left/speed, d.pace.actual(left), 1e9) * float64(time.Second))
	}
	if m.done < m.total {
		p.WaitingFor = d.obstacle()
	}
	if m.done < m.total && time.Since(m.lastRow) > standstill {
		p.SlowPoints = d.awaited()
	}
	if d.auditor.brokerErr == nil {
		for _, w := range d.census.Unhealthy {
			d.tell(w.Problem, "worker %s: %s", w.Name, w.Problem)
		}
	}
	d.Observer.Progress(p)
}

// obstacle says what keeps the sweep from going on, if anything does.
func (d *dispatch) obstacle() string {
	stalled, refusal := d.committer.stalled.Load(), d.conn.AsyncError()
	switch {
	case !d.conn.Connected():
		return fmt.Sprintf("the broker (no connection to %s)", d.Broker)
	case d.auditor.brokerErr != nil:
		return fmt.Sprintf("the broker (%v)", d.auditor.brokerErr)
	case refusal != nil:
		return fmt.Sprintf("the broker (%v)", refusal)
	case stalled != nil:
		return fmt.Sprintf("staging (cannot read from %s: %v)", d.store, *stalled)
	case d.census.Workers == 0 && time.Since(d.meter.start) > rollCall:
		return "workers"
	case d.census.Workers > 0 && len(d.census.Unhealthy) == d.census.Workers && time.Since(d.meter.lastRow) > standstill:
		return fmt.Sprintf("a worker that can work (%s)", d.census.Unhealthy[0].Problem)
	}
	return ""
}

// awaited names the points that have been in work the longest.
func (d *dispatch) awaited() string {
	const shown = 2
	var slow []queue.JobStatus
	threads := 0
	for key, hold := range d.census.JobStatuses {
		if d.jobs[key] != nil && hold.Seconds > 0 && hold.Point >= 0 && hold.Point < d.design.Len() {
			slow = append(slow, hold)
			threads += hold.Threads
		}
	}
	slices.SortFunc(slow, func(a, b queue.JobStatus) int { return cmp.Or(b.Seconds-a.Seconds, a.Point-b.Point) })
	var names []string
	for _, hold := range slow[:min(len(slow), shown)] {
		names = append(names, fmt.Sprintf("%s (%v)", d.Sweep.Describe(d.design, hold.Point), time.Duration(hold.Seconds)*time.Second))
	}
	if threads > len(names) {
		names = append(names, fmt.Sprintf("%d more", threads-len(names)))
	}
	return strings.Join(names, " and ")
}
