package coordinator

import (
	"time"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
)

// The time that a job takes each of its worker's threads.
const (
	jobTime    = time.Second            // long enough that a job's overhead is lost in it
	firstJob   = 100 * time.Millisecond // until the models' forecasts have been checked
	minJobTime = 25 * time.Millisecond
	maxJobTime = time.Minute

	// A job costs the coordinator and the broker about a millisecond whatever its size, so many
	// worker processes get longer jobs: enough to keep to about 100 a second.
	jobSpacing = 10 * time.Millisecond
)

// maxJobsOut bounds the lists that an audit fetches from the broker.
const maxJobsOut = 1 << 15

// pace turns the models' forecasts into time on the actual workers.
type pace struct {
	forecast, measured float64 // seconds, in sums that fade
	points             int     // that have been measured
}

func (p *pace) observe(points int, forecast, measured float64) {
	const keep = 0.9
	p.forecast = keep*p.forecast + forecast
	p.measured = keep*p.measured + measured
	p.points += points
}

func (p *pace) known() bool { return p.forecast > 0 && p.measured > 0 }

// actual corrects a forecast, given in seconds.
func (p *pace) actual(seconds float64) float64 {
	if !p.known() {
		return seconds
	}
	return seconds * p.measured / p.forecast
}

// budget returns how many seconds of work the next job gets for each thread. Jobs shrink toward the
// end of a sweep, so that all threads finish together.
func (p *pace) budget(forecastLeft float64, c queue.FleetSnapshot) float64 {
	shortest, longest := max(spaced(c.Workers)/2, minJobTime), longestJob(c.Workers)
	if !p.known() {
		longest = max(firstJob, shortest)
	}
	return min(max(p.actual(forecastLeft)/float64(2*max(c.Threads, 1)), shortest.Seconds()), longest.Seconds())
}

func spaced(workers int) time.Duration     { return min(time.Duration(workers)*jobSpacing, maxJobTime) }
func longestJob(workers int) time.Duration { return max(jobTime, spaced(workers)) }

// share returns how many threads a sweep may count on.
func share(c queue.FleetSnapshot) int {
	return max(1, c.Threads/(c.OtherSweeps+1), c.Threads-c.OtherDemand)
}

// window returns for how many threads a sweep may have jobs out: its share at work, and as many waiting.
//
// The queue is first come, first served, so a sweep's share of the fleet is its share of the
// window. A sweep of slow points therefore queues nothing extra while others have work: with all
// threads in its hands, they would get a second's work for each of its hours.
func window(c queue.FleetSnapshot, slow bool) int {
	if slow && c.OtherSweeps > 0 {
		return share(c)
	}
	return 2*share(c) + 2
}

// beatEvery returns the time between the beats of a worker that has a job: well within the lease,
// and if possible seldom enough that all workers together send 500 a second.
func beatEvery(lease time.Duration, workers int) time.Duration {
	return min(lease/5, max(time.Second, time.Duration(workers)*2*time.Millisecond))
}
