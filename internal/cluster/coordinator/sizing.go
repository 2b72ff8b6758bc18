package coordinator

import (
	"time"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
)

// These set the time for which a job keeps each of its worker's threads busy.
const (
	// targetJobTime is long enough to make a job's overhead negligible.
	targetJobTime = time.Second
	// uncalibratedJobTime applies until the first measurement, because the model's forecasts may be far off.
	uncalibratedJobTime = 100 * time.Millisecond
	// minIsolatedJobTime makes a job long enough to be worth starting a child process for.
	minIsolatedJobTime = 100 * time.Millisecond
	minJobTime         = 25 * time.Millisecond
	maxJobTime         = time.Minute

	// jobTimePerWorker lengthens the jobs of a large fleet. A job costs the coordinator and the broker about a
	// millisecond whatever its size, and this keeps the whole fleet to about 100 jobs a second.
	jobTimePerWorker = 10 * time.Millisecond
)

// fleetJobTime returns the length of job at which a fleet finishes about 100 jobs a second.
func fleetJobTime(workers int) time.Duration {
	return min(time.Duration(workers)*jobTimePerWorker, maxJobTime)
}

// plannedJobTime returns the length of a job in the middle of a sweep.
func plannedJobTime(workers int) time.Duration { return max(targetJobTime, fleetJobTime(workers)) }

// jobBudget returns how many seconds of work the next job should have for each of its threads. The budget is at
// most half of each thread's share of the remaining work. Jobs therefore shrink toward the end of a round, and all
// threads finish at about the same time.
func jobBudget(c *calibration, remainingForecast float64, fleet queue.FleetSnapshot) float64 {
	shortest, longest := max(fleetJobTime(fleet.Workers)/2, minJobTime), plannedJobTime(fleet.Workers)
	if !c.hasData() {
		longest = max(uncalibratedJobTime, shortest)
	}
	halfShare := c.correct(remainingForecast) / float64(2*max(fleet.Threads, 1))
	return min(max(halfShare, shortest.Seconds()), longest.Seconds())
}

// jobTimeLimit returns the [queue.Job.TimeLimit] for a job whose points are expected to take pointTime each. It is
// five times the planned length of a job. If the points are slow, it is twice pointTime, up to maxJobTime.
func jobTimeLimit(workers int, pointTime time.Duration) time.Duration {
	return max(5*plannedJobTime(workers), min(2*pointTime, maxJobTime))
}

// fairShare returns how many of the fleet's threads this sweep may count on. That is an equal share with the other
// sweeps, or all the threads that they have no use for, whichever is more.
func fairShare(fleet queue.FleetSnapshot) int {
	return max(1, fleet.Threads/(fleet.OtherSweeps+1), fleet.Threads-fleet.OtherDemand)
}

// window returns for how many threads this sweep may have jobs queued or running. That is normally a little over
// twice its fair share, so that a thread that finishes a job finds another one waiting.
//
// The queue is first come, first served, so sweeps divide the fleet in proportion to their windows only if their
// jobs are equally long. A sweep whose single points take far longer than a job therefore queues nothing extra
// while other sweeps have work. Otherwise it would come to hold every thread, and the others would get a second of
// work for each of its hours.
func window(fleet queue.FleetSnapshot, slowPoints bool) int {
	if slowPoints && fleet.OtherSweeps > 0 {
		return fairShare(fleet)
	}
	return 2*fairShare(fleet) + 2
}

// heartbeatInterval returns the time between the heartbeats of a busy worker. It is one second, or longer if that
// keeps all the workers together to 500 heartbeats a second. But a lease always spans at least five heartbeats.
// The coordinator's own interval is that for 0 workers.
func heartbeatInterval(lease time.Duration, workers int) time.Duration {
	return min(lease/5, max(time.Second, time.Duration(workers)*2*time.Millisecond))
}
