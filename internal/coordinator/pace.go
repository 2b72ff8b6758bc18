package coordinator

import (
	"time"

	"github.com/dielsweep/dielsweep/internal/queue"
)

const (
	jobTime    = time.Second            // long enough that a job's overhead is lost in it
	firstJob   = 100 * time.Millisecond // until the models' forecasts have been checked
	minJobTime = 25 * time.Millisecond
	maxJobTime = time.Minute

	// A job costs the coordinator and the broker a few milliseconds whatever its size, so a large
	// fleet gets longer jobs: enough to keep to about 100 a second.
	jobSpacing = 10 * time.Millisecond

	// maxPointsOut bounds the coordinator's memory, at 20 bytes for each point in the window.
	maxPointsOut = 2_000_000
	maxWindow    = 1 << 16
)

// pace turns the models' forecasts into time on the actual workers.
type pace struct {
	forecast, measured float64 // seconds, in sums that fade
}

func newPace() *pace { return &pace{} }

func (p *pace) observe(forecast, measured time.Duration) {
	const keep = 0.9
	p.forecast, p.measured = keep*p.forecast+forecast.Seconds(), keep*p.measured+measured.Seconds()
}

func (p *pace) known() bool { return p.forecast > 0 && p.measured > 0 }

// actual corrects a forecast, given in seconds.
func (p *pace) actual(seconds float64) float64 {
	if !p.known() {
		return seconds
	}
	return seconds * p.measured / p.forecast
}

// budget returns how many seconds of work the next job gets. Jobs shrink toward the end of a
// sweep, so that all threads finish together.
func (p *pace) budget(forecastLeft float64, threads int) float64 {
	shortest, longest := max(spaced(threads)/2, minJobTime), longestJob(threads)
	if !p.known() {
		longest = max(firstJob, shortest)
	}
	return min(max(p.actual(forecastLeft)/float64(2*max(threads, 1)), shortest.Seconds()), longest.Seconds())
}

func spaced(threads int) time.Duration     { return min(time.Duration(threads)*jobSpacing, maxJobTime) }
func longestJob(threads int) time.Duration { return max(jobTime, spaced(threads)) }

// window returns how many jobs a sweep may have out: one running and one waiting for each thread.
//
// The queue is first come, first served, so a sweep's share of the fleet is its share of the
// window. A sweep of slow points therefore queues nothing extra while others have work: with all
// threads in its hands, they would get a second's work for each of its hours.
func window(c queue.Census, slow bool) int {
	share := max(1, c.Threads/(c.Rivals+1), c.Threads-c.RivalDemand)
	if slow && c.Rivals > 0 {
		return share
	}
	return min(2*share+2, maxWindow)
}
