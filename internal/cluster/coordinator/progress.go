package coordinator

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
)

const (
	// rollCallGracePeriod is how long workers get to reply to the roll call before the user is told that there
	// are none.
	rollCallGracePeriod = 1500 * time.Millisecond
	// explainDelayAfter is how long no row must have arrived before the user is told what the round is waiting on.
	explainDelayAfter = 2 * time.Second
)

// reportProgress tells the user the state of the round, and any problems that the workers report.
func (d *dispatcher) reportProgress() {
	m := &d.meter
	m.sample()
	p := Progress{
		Round: m.round, Done: m.committed, Total: m.total, Rate: m.pointRate(), Left: d.timeLeft(),
		Workers: d.fleet.Workers, Threads: d.fleet.Threads,
	}
	if m.committed < m.total {
		p.WaitingFor = d.waitingFor()
		if time.Since(m.lastRow) > explainDelayAfter {
			p.SlowPoints = d.describeSlowPoints()
		}
	}
	if d.audits.brokerErr == nil {
		for _, w := range d.fleet.Unhealthy {
			d.reporter.notifyThrottled(w.Problem, "worker %s: %s", w.Name, w.Problem)
		}
	}
	d.reporter.progress(p)
}

// timeLeft estimates how long the rest of the round will take. It is negative if there is no estimate.
func (d *dispatcher) timeLeft() time.Duration {
	if rate := d.meter.forecastRate(); rate > 0 {
		remainingForecast := d.partitioner.meanForecast() * float64(d.meter.total-d.meter.committed)
		// If only quick points have finished so far, the rate can be far too low. The estimate is therefore
		// capped at the time that a single thread would need.
		return toDuration(min(remainingForecast/rate, d.calibration.correct(remainingForecast)))
	}
	return -1
}

// waitingFor says what blocks the round, or returns "" if nothing does. See [Progress.WaitingFor].
func (d *dispatcher) waitingFor() string {
	readErr, asyncErr := d.committer.readErr.Load(), d.transport.conn.AsyncError()
	allUnhealthy := d.fleet.Workers > 0 && len(d.fleet.Unhealthy) == d.fleet.Workers
	switch {
	case !d.transport.conn.Connected():
		return fmt.Sprintf("the broker (no connection to %s)", d.transport.broker)
	case d.audits.brokerErr != nil:
		return fmt.Sprintf("the broker (%v)", d.audits.brokerErr)
	case asyncErr != nil:
		return fmt.Sprintf("the broker (%v)", asyncErr)
	case readErr != nil:
		return fmt.Sprintf("staging (cannot read from %s: %v)", d.transport.store, *readErr)
	case d.fleet.Workers == 0 && time.Since(d.meter.start) > rollCallGracePeriod:
		return "workers"
	case allUnhealthy && time.Since(d.meter.lastRow) > explainDelayAfter:
		return fmt.Sprintf("a worker that can work (%s)", d.fleet.Unhealthy[0].Problem)
	}
	return ""
}

// describeSlowPoints names the points that have been running the longest, and counts the other threads of the jobs
// that have a slow point. It returns "" if no point has been running for a second.
func (d *dispatcher) describeSlowPoints() string {
	const maxNamed = 2
	var slow []queue.JobStatus
	threads := 0
	for key, status := range d.fleet.JobStatuses {
		if d.jobs[key] != nil && status.Seconds > 0 && status.Point >= 0 && status.Point < d.design.Len() {
			slow = append(slow, status)
			threads += status.Threads
		}
	}
	slices.SortFunc(slow, func(a, b queue.JobStatus) int { return cmp.Or(b.Seconds-a.Seconds, a.Point-b.Point) })
	var names []string
	for _, status := range slow[:min(len(slow), maxNamed)] {
		running := time.Duration(status.Seconds) * time.Second
		names = append(names, fmt.Sprintf("%s (%v)", d.sweep.Describe(d.design, status.Point), running))
	}
	if threads > len(names) {
		names = append(names, fmt.Sprintf("%d more", threads-len(names)))
	}
	return strings.Join(names, " and ")
}
