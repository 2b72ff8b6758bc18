package coordinator

import (
	"time"

	"github.com/dielsweep/dielsweep/internal/queue"
)

const (
	jobTime    = time.Second            // long enough that a job's overhead is lost in it
	firstJob   = 100 * time.Millisecond // until the models' forecasts have been checked
	minJobTime = 25 * time.Millisecond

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
	longest := jobTime
	if !p.known() {
		longest = firstJob
	}
	return min(max(p.actual(forecastLeft)/float64(2*max(threads, 1)), minJobTime.Seconds()), longest.Seconds())
}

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
