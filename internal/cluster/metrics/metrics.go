// Package metrics serves a worker's counters to Prometheus, and its health checks. It is a package of
// its own so that the coordinator, which serves neither, does not link Prometheus.
package metrics

import (
	"fmt"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/dielsweep/dielsweep/schema"
)

// Metrics counts a worker's work for Prometheus.
type Metrics struct {
	registry          *prometheus.Registry
	points, jobs      *prometheus.CounterVec
	solveSeconds      prometheus.Counter
	threads, jobsHeld prometheus.Gauge
}

// New returns counters at zero.
func New() *Metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	factory := promauto.With(registry)
	return &Metrics{
		registry:     registry,
		points:       factory.NewCounterVec(prometheus.CounterOpts{Name: "dielsweep_points_total", Help: "Points solved, by status."}, []string{"status"}),
		jobs:         factory.NewCounterVec(prometheus.CounterOpts{Name: "dielsweep_jobs_total", Help: "Jobs taken, by what became of them."}, []string{"result"}),
		solveSeconds: factory.NewCounter(prometheus.CounterOpts{Name: "dielsweep_solve_seconds_total", Help: "Time that threads spent solving."}),
		threads:      factory.NewGauge(prometheus.GaugeOpts{Name: "dielsweep_threads", Help: "Solver threads."}),
		jobsHeld:     factory.NewGauge(prometheus.GaugeOpts{Name: "dielsweep_jobs_held", Help: "Jobs being solved or sent in."}),
	}
}

// SetThreads records the number of solver threads.
func (m *Metrics) SetThreads(n int) { m.threads.Set(float64(n)) }

// AddJobsHeld changes the number of jobs that the worker is solving or sending in.
func (m *Metrics) AddJobsHeld(change int) { m.jobsHeld.Add(float64(change)) }

// CountJob counts a job by what became of it.
func (m *Metrics) CountJob(result string) { m.jobs.WithLabelValues(result).Inc() }

// CountPoints counts solved points of one status.
func (m *Metrics) CountPoints(status schema.Status, n int) {
	m.points.WithLabelValues(status.String()).Add(float64(n))
}

// AddSolveTime adds time that threads spent solving.
func (m *Metrics) AddSolveTime(d time.Duration) { m.solveSeconds.Add(d.Seconds()) }

// Handler serves /metrics, /healthz and /readyz. Health does not depend on the broker, since a
// restart would only throw away the rows that wait for it; readiness does.
func (m *Metrics) Handler(connected func() bool) http.Handler {
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{}))
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") })
	mux.HandleFunc("GET /readyz", func(w http.ResponseWriter, _ *http.Request) {
		if !connected() {
			http.Error(w, "not connected to NATS", http.StatusServiceUnavailable)
			return
		}
		fmt.Fprintln(w, "ok")
	})
	return mux
}
