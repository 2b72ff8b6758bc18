// Package metrics serves a worker's Prometheus metrics and its health checks over HTTP. It has one file; start with
// [Metrics]. It is a separate package so that the coordinator, which serves neither, does not link Prometheus.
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

// Metrics holds a worker's counters and gauges. It is safe for concurrent use.
type Metrics struct {
	registry          *prometheus.Registry
	points, jobs      *prometheus.CounterVec
	solveSeconds      prometheus.Counter
	threads, jobsHeld prometheus.Gauge
}

// New returns metrics that start at zero, together with the standard ones of the Go runtime and the process.
func New() *Metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector())
	registry.MustRegister(collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	factory := promauto.With(registry)
	return &Metrics{
		registry: registry,
		points: factory.NewCounterVec(prometheus.CounterOpts{
			Name: "dielsweep_points_total", Help: "Points solved, by status.",
		}, []string{"status"}),
		jobs: factory.NewCounterVec(prometheus.CounterOpts{
			Name: "dielsweep_jobs_total", Help: "Jobs taken, by what became of them.",
		}, []string{"result"}),
		solveSeconds: factory.NewCounter(prometheus.CounterOpts{
			Name: "dielsweep_solve_seconds_total", Help: "Time that threads spent solving.",
		}),
		threads: factory.NewGauge(prometheus.GaugeOpts{Name: "dielsweep_threads", Help: "Solver threads."}),
		jobsHeld: factory.NewGauge(prometheus.GaugeOpts{
			Name: "dielsweep_jobs_held", Help: "Jobs being solved or sent in.",
		}),
	}
}

// SetThreads records the number of solver threads.
func (m *Metrics) SetThreads(n int) { m.threads.Set(float64(n)) }

// AddJobsHeld changes the number of jobs that the worker is solving or uploading.
func (m *Metrics) AddJobsHeld(change int) { m.jobsHeld.Add(float64(change)) }

// CountJob counts a job that has ended. The result says how it ended, and becomes the value of the label "result".
func (m *Metrics) CountJob(result string) { m.jobs.WithLabelValues(result).Inc() }

// CountPoints counts solved points of one status.
func (m *Metrics) CountPoints(status schema.Status, n int) {
	m.points.WithLabelValues(status.String()).Add(float64(n))
}

// AddSolveTime adds time that threads spent solving.
func (m *Metrics) AddSolveTime(d time.Duration) { m.solveSeconds.Add(d.Seconds()) }

// Handler serves /metrics, /healthz and /readyz. The worker is ready only while connected returns true. It is healthy
// even without the broker, because an unhealthy worker is restarted, and would lose the rows that it has yet to upload.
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
