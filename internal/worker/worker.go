// Package worker takes jobs from the queue, solves them and stages the rows. It keeps no state.
package worker

import (
	"context"
	"crypto/rand"
	"fmt"
	"log/slog"
	"os"
	"sync"
	"time"

	"github.com/dielsweep/dielsweep/internal/queue"
	"github.com/dielsweep/dielsweep/internal/staging"
	"github.com/dielsweep/dielsweep/solvers"
)

// Config sets up a worker.
type Config struct {
	Conn    *queue.Conn
	Staging staging.Store
	Models  solvers.Registry
	Threads int
	Log     *slog.Logger
	Metrics *Metrics // or nil

	// IdleExit ends the worker once it has had no job for this long. Zero means never.
	IdleExit time.Duration
	// Isolate is the command line of a process that calls [ServeIsolated].
	Isolate []string
	// Private says that the broker stops when this worker does.
	Private bool
}

type worker struct {
	Config
	name    string
	uploads chan struct{} // a token for each shard on its way to staging

	mu           sync.Mutex
	held         map[string]*hold // by subject
	lastActive   time.Time
	trouble      string
	troubleUntil time.Time
}

// Run works until ctx ends or the worker has been idle for long enough. Before it returns, it
// sends in what it has solved and hands the rest back.
func Run(ctx context.Context, c Config) error {
	host, _ := os.Hostname() // only for show
	if c.Metrics == nil {
		c.Metrics = NewMetrics()
	}
	w := &worker{
		Config: c, name: fmt.Sprintf("%s:%d:%s", host, os.Getpid(), rand.Text()[:4]),
		uploads: make(chan struct{}, c.Threads), held: map[string]*hold{}, lastActive: time.Now(),
	}
	w.Metrics.threads.Set(float64(c.Threads))
	w.Log.Info("worker started", "name", w.name, "threads", c.Threads, "staging", c.Staging.String())

	presence, leave := context.WithCancel(context.WithoutCancel(ctx))
	announced := make(chan error, 1)
	go func() { announced <- c.Conn.Announce(presence, w.beat) }()
	w.fetch(ctx)
	leave()
	w.Log.Info("worker stopped")
	return <-announced
}

// aloneAfter is the number of losses from which a job gets the worker to itself. If it takes whole
// workers down, the jobs beside it would otherwise share its record, and in the end its blame.
const aloneAfter = 3

// fetch asks for one job whenever a thread is free.
func (w *worker) fetch(ctx context.Context) {
	free := make(chan *thread, w.Threads)
	for range w.Threads {
		free <- &thread{}
	}
	jobs := queue.NewJobs(w.Conn)
	jobs.Private = w.Private
	var running sync.WaitGroup
	defer running.Wait()
	for ctx.Err() == nil && !w.idle() {
		select {
		case <-ctx.Done():
		case t := <-free:
			release := sync.OnceFunc(func() { free <- t })
			d := jobs.Next(ctx)
			if d == nil {
				release()
				continue
			}
			work := func(await func()) {
				defer release()
				w.handle(ctx, d, t, await, release)
			}
			if d.Losses() >= aloneAfter {
				work(running.Wait) // and nothing more is fetched meanwhile
			} else {
				running.Go(func() { work(func() {}) })
			}
		}
	}
}

func (w *worker) idle() bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	idle := w.IdleExit > 0 && len(w.held) == 0 && time.Since(w.lastActive) > w.IdleExit
	if idle {
		w.Log.Info("no work, so exiting", "idle_for", w.IdleExit)
	}
	return idle
}

func (w *worker) beat() queue.Beat {
	w.mu.Lock()
	defer w.mu.Unlock()
	b := queue.Beat{Name: w.name, Threads: w.Threads, Jobs: len(w.held)}
	if time.Now().Before(w.troubleUntil) {
		b.Trouble = w.trouble
	}
	return b
}

// complain tells coordinators of a trouble for the next while, and logs it when it is news.
func (w *worker) complain(what string, cause error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if time.Now().After(w.troubleUntil) {
		w.Log.Error(what, "cause", cause)
		w.trouble, w.troubleUntil = what+": "+cause.Error(), time.Now().Add(10*time.Second)
	}
}
