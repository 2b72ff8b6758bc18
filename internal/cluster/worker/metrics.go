package worker

import (
	"time"

	"github.com/dielsweep/dielsweep/schema"
)

// Metrics receives a worker's counters. Package metrics has the implementation for Prometheus.
type Metrics interface {
	SetThreads(n int)
	AddJobsHeld(change int)
	CountJob(result string)
	CountPoints(status schema.Status, n int)
	AddSolveTime(d time.Duration)
}

// noMetrics discards the counters.
type noMetrics struct{}

func (noMetrics) SetThreads(int)                 {}
func (noMetrics) AddJobsHeld(int)                {}
func (noMetrics) CountJob(string)                {}
func (noMetrics) CountPoints(schema.Status, int) {}
func (noMetrics) AddSolveTime(time.Duration)     {}
