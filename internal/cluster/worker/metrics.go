package worker

import (
	"time"

	"github.com/dielsweep/dielsweep/schema"
)

// Metrics receives a worker's counters. Its methods are called from several goroutines. Package metrics has the
// implementation for Prometheus.
type Metrics interface {
	// SetThreads gives the number of solver threads.
	SetThreads(n int)
	// AddJobsHeld is called with 1 when the worker accepts a job, and with -1 when it has finished with it.
	AddJobsHeld(change int)
	// CountJob counts a job by what became of it: "done", "handed_back", "declined" or "malformed".
	CountJob(result string)
	// CountPoints counts solved points whose rows have the given status.
	CountPoints(status schema.Status, n int)
	// AddSolveTime adds time that was spent solving, summed over the threads.
	AddSolveTime(d time.Duration)
}

// The results for [Metrics.CountJob]. Users see them as labels of a metric.
const (
	jobDone       = "done"        // the worker sent the job's last outcome
	jobHandedBack = "handed_back" // the worker shut down before it had solved all the points
	jobDeclined   = "declined"    // the worker could not solve the job, and requeued it
	jobMalformed  = "malformed"   // no worker could solve the job, so it was discarded
)

// noMetrics discards the counters.
type noMetrics struct{}

func (noMetrics) SetThreads(int)                 {}
func (noMetrics) AddJobsHeld(int)                {}
func (noMetrics) CountJob(string)                {}
func (noMetrics) CountPoints(schema.Status, int) {}
func (noMetrics) AddSolveTime(time.Duration)     {}
