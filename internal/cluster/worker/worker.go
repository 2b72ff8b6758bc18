package worker

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/cluster/staging"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/solvers"
)

// Config sets up a worker.
type Config struct {
	Conn    *queue.Conn
	Staging staging.Store
	Models  solvers.Registry // the only models that the worker will solve
	Threads int
	Log     *slog.Logger
	Metrics Metrics // may be nil

	// IdleExit, unless it is 0, ends the worker once it has had no job for this long.
	IdleExit time.Duration
	// Isolate is the command line of a program that calls [ServeIsolated]. If it is nil, the worker solves even
	// the jobs that ask for a child process in its own process.
	Isolate []string
	// Host is set if the worker runs inside a coordinator.
	Host *Host
}

// Host describes the coordinator in whose process a worker runs.
type Host struct {
	// Sweep is the coordinator's sweep, which the worker therefore need not fetch. Its jobs call it DesignID.
	Sweep    *sweep.Sweep
	DesignID string
	// Private says that no other worker can join the broker, and that the broker stops when this worker does. A
	// worker that is stopping then has nobody to release its jobs to.
	Private bool
	// OnModelUnavailable is called if Sweep's model cannot be run on this machine. It should end the run.
	OnModelUnavailable func(cause error)
	// OnStagingFailure, if it is set, is called when a shard cannot be staged. It should end the run.
	OnStagingFailure func(cause error)
}

// hasPrivateBroker reports whether the worker has a host for which [Host.Private] is set.
func (c *Config) hasPrivateBroker() bool { return c.Host != nil && c.Host.Private }

// worker is the state of one call of [Run]. All the worker's goroutines share it.
type worker struct {
	Config
	name        string // unique among all workers, also across restarts
	heartbeater *queue.Heartbeater
	designs     *designCache // only the fetch goroutine may call its methods
	builders    builderPool

	// Only the fetch goroutine takes a thread or a job slot, so one that it has seen free stays free.
	freeThreads chan *thread
	// jobSlots has a token for each job that the worker holds. Its capacity bounds the rows that wait in memory
	// when staging is slower than solving.
	jobSlots  chan struct{}
	rollCalls chan struct{}  // wakes the fetch goroutine if it is waiting for the queue to appear
	senders   sync.WaitGroup // the goroutines that run sendOutcomes, one for each job

	mu           sync.Mutex // guards the fields below
	jobs         []*activeJob
	lastJobEnd   time.Time // or the worker's start, if it has had no job
	lastRollCall time.Time
	problem      string // see [queue.Heartbeat.Problem]; heartbeats carry it until problemUntil
	problemUntil time.Time
	queueMisses  int // how many fetches in a row have found no queue, since the last roll call
}

// Run solves jobs until ctx ends, the worker has been idle for [Config.IdleExit], or the broker closes the
// connection for good. Only the last of these is an error. Before Run returns, it sends the rows that it has
// finished, and releases the other points to their coordinators.
func Run(ctx context.Context, c Config) error {
	w := newWorker(c)
	if err := c.Conn.OnCancel(w.cancelJobs); err != nil {
		return err
	}
	w.Metrics.SetThreads(c.Threads)
	w.Log.Info("worker started", "name", w.name, "threads", c.Threads, "staging", c.Staging.String())

	ctx, stop := context.WithCancel(ctx)
	defer stop()
	go w.stopWhenIdle(ctx, stop)
	connErr := make(chan error, 1)
	go func() {
		defer close(connErr)
		select {
		case err := <-c.Conn.Closed:
			connErr <- err
			stop()
		case <-ctx.Done():
		}
	}()
	// The heartbeats outlive ctx, so that the worker keeps its lease until it has sent its last outcome.
	heartbeatCtx, stopHeartbeats := context.WithCancel(context.WithoutCancel(ctx))
	heartbeatErr := make(chan error, 1)
	go func() { heartbeatErr <- w.heartbeater.Run(heartbeatCtx, w.onRollCall) }()

	w.fetchJobs(ctx)
	w.senders.Wait()
	stopHeartbeats()
	w.Log.Info("worker stopped")
	return errors.Join(<-connErr, <-heartbeatErr)
}

func newWorker(c Config) *worker {
	hostname, _ := os.Hostname() // it only helps a person to find the worker, so it may be empty
	if c.Metrics == nil {
		c.Metrics = noMetrics{}
	}
	w := &worker{
		Config:      c,
		name:        fmt.Sprintf("%s:%d:%s", hostname, os.Getpid(), rand.Text()[:4]),
		designs:     newDesignCache(c),
		builders:    make(builderPool, maxPooledBuilders),
		freeThreads: make(chan *thread, c.Threads),
		jobSlots:    make(chan struct{}, min(2*c.Threads+1, queue.MaxHeldJobs)),
		rollCalls:   make(chan struct{}, 1),
		lastJobEnd:  time.Now(),
	}
	for range c.Threads {
		w.freeThreads <- &thread{}
	}
	w.heartbeater = c.Conn.NewHeartbeater(w.heartbeat)
	return w
}

// stopWhenIdle calls stop once the worker has held no job for [Config.IdleExit].
func (w *worker) stopWhenIdle(ctx context.Context, stop func()) {
	for wait := w.IdleExit; w.IdleExit > 0 && queue.Sleep(ctx, wait); {
		w.mu.Lock()
		if wait = w.IdleExit; len(w.jobs) == 0 {
			wait -= time.Since(w.lastJobEnd)
		}
		w.mu.Unlock()
		if wait <= 0 {
			w.Log.Info("no work, so exiting", "idle_for", w.IdleExit)
			stop()
			return
		}
	}
}

// addJob takes a job slot, and lists the job in the worker's heartbeats until removeJob.
func (w *worker) addJob(j *activeJob) {
	w.jobSlots <- struct{}{}
	w.Metrics.AddJobsHeld(1)
	w.mu.Lock()
	defer w.mu.Unlock()
	w.jobs = append(w.jobs, j)
}

func (w *worker) removeJob(j *activeJob) {
	<-w.jobSlots
	w.Metrics.AddJobsHeld(-1)
	w.mu.Lock()
	defer w.mu.Unlock()
	w.jobs = slices.DeleteFunc(w.jobs, func(other *activeJob) bool { return other == j })
	w.lastJobEnd = time.Now()
}

// hasJob reports whether the worker holds the job with the given name.
func (w *worker) hasJob(name string) bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	return slices.ContainsFunc(w.jobs, func(j *activeJob) bool { return j.delivery.Name() == name })
}

// cancelJobs abandons the jobs whose names start with prefix, at a coordinator's request.
func (w *worker) cancelJobs(prefix string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, j := range w.jobs {
		if strings.HasPrefix(j.delivery.Name(), prefix) {
			j.cancel(errJobCancelled)
		}
	}
}
