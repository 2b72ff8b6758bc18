// Package worker takes jobs from the queue, solves them and stages the rows. It keeps no state.
//
// One goroutine fetches a job and deals its points out, in blocks, to whichever threads are free.
// So one request, one beat and one shard serve all the threads of a process.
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
	Models  solvers.Registry
	Threads int
	Log     *slog.Logger
	Metrics Metrics // or nil

	// IdleExit ends the worker once it has had no job for this long. Zero means never.
	IdleExit time.Duration
	// Isolate is the command line of a process that calls [ServeIsolated].
	Isolate []string
	// Host is the run that the worker is part of, if any.
	Host *Host
}

// Host is a coordinator with a worker in its own process.
type Host struct {
	Sweep    *sweep.Sweep
	DesignID string // that its jobs name the sweep by
	// Private says that no other worker can join, and that the broker stops when this one does.
	Private bool
	// OnModelUnavailable ends the run, because its model cannot be run here.
	OnModelUnavailable func(cause error)
	// OnStagingFailure, if set, ends the run when a shard cannot be staged.
	OnStagingFailure func(cause error)
}

func (h *Host) private() bool { return h != nil && h.Private }

const (
	// The time between the beats of a worker without a job, and of one that has had none for as long.
	// A new coordinator need not wait for them, since it calls the roll.
	idleBeat    = 4 * time.Second
	dormantBeat = 20 * time.Second
	// declinePause keeps a worker that cannot solve a job from snatching it back from one that can.
	declinePause = time.Second
	// queuePause is the time between two looks for a queue that is not there. A roll call cuts it short.
	queuePause = 20 * time.Second
)

type worker struct {
	Config
	name    string
	pulse   *queue.Heartbeater
	designs *designs
	free    chan *thread
	spares  spares
	room    chan struct{} // a token for each job in hand, which bounds the rows that wait to be staged
	called  chan struct{}
	tasks   sync.WaitGroup

	mu           sync.Mutex
	held         []*task
	lastActive   time.Time
	lastCalled   time.Time
	trouble      string
	troubleUntil time.Time
	missedQueue  int // looks in a row since the last roll call
}

// Run works until ctx ends or the worker has been idle for long enough. Before it returns, it
// sends in what it has solved and hands the rest back.
func Run(ctx context.Context, c Config) error {
	host, _ := os.Hostname() // only for show
	if c.Metrics == nil {
		c.Metrics = noMetrics{}
	}
	w := &worker{
		Config: c, name: fmt.Sprintf("%s:%d:%s", host, os.Getpid(), rand.Text()[:4]),
		designs: newDesigns(c), free: make(chan *thread, c.Threads), room: make(chan struct{}, min(2*c.Threads+1, queue.MaxHeldJobs)),
		spares: make(spares, keptShards), called: make(chan struct{}, 1), lastActive: time.Now(),
	}
	for range c.Threads {
		w.free <- &thread{}
	}
	if err := c.Conn.OnCancel(w.recall); err != nil {
		return err
	}
	w.pulse = c.Conn.NewHeartbeater(w.beat)
	w.Metrics.SetThreads(c.Threads)
	w.Log.Info("worker started", "name", w.name, "threads", c.Threads, "staging", c.Staging.String())

	ctx, stop := context.WithCancel(ctx)
	defer stop()
	go w.stopWhenIdle(ctx, stop)
	cutOff := make(chan error, 1)
	go func() {
		defer close(cutOff)
		select {
		case err := <-c.Conn.Closed:
			cutOff <- err
			stop()
		case <-ctx.Done():
		}
	}()
	presence, leave := context.WithCancel(context.WithoutCancel(ctx))
	announced := make(chan error, 1)
	go func() { announced <- w.pulse.Run(presence, w.answerRollCall) }()
	w.fetch(ctx)
	w.tasks.Wait()
	leave()
	w.Log.Info("worker stopped")
	return errors.Join(<-cutOff, <-announced)
}

// fetch asks for a job whenever the last one has been dealt out and a thread is free. If threads
// are about to be free it does not wait for one, which hides the time that a job takes to come.
func (w *worker) fetch(ctx context.Context) {
	jobs := queue.NewConsumer(w.Conn)
	for soon := false; ctx.Err() == nil; {
		if !w.awaitRoom(ctx, soon) {
			break
		}
		d, err := jobs.Next(ctx)
		w.noteQueue(ctx, err)
		soon = d != nil && w.take(ctx, d)
	}
	if !w.Host.private() {
		for _, d := range jobs.Close() {
			w.putBack(ctx, d, "handed_back")
		}
	}
}

// awaitRoom reports false if ctx ends first. Only the fetching goroutine takes room and threads, so
// what it sees free stays free.
func (w *worker) awaitRoom(ctx context.Context, soon bool) bool {
	select {
	case w.room <- struct{}{}:
		<-w.room
	case <-ctx.Done():
		return false
	}
	if soon {
		return true
	}
	select {
	case t := <-w.free:
		w.free <- t
		return true
	case <-ctx.Done():
		return false
	}
}

// noteQueue records whether the queue answered, and pauses if it did not.
func (w *worker) noteQueue(ctx context.Context, err error) {
	missing := errors.Is(err, queue.ErrNoQueue) && w.Conn.Connected()
	w.mu.Lock()
	if w.missedQueue++; !missing {
		w.missedQueue = 0
	}
	missed := w.missedQueue
	w.mu.Unlock()

	if err == nil {
		err = w.Conn.AsyncError()
	}
	switch {
	case err == nil:
	case !w.Conn.Connected():
		queue.Sleep(ctx, 100*time.Millisecond)
	case missing:
		if missed == lostAfter {
			w.Log.Info("there is no queue yet; if a sweep is running, " + leafAdvice)
			w.pulse.Send()
		}
		select {
		case <-ctx.Done():
		case <-w.called:
		case <-time.After(min(100*time.Millisecond<<min(missed, 10), queuePause)):
		}
	default:
		w.complain("cannot fetch jobs", err)
		queue.Sleep(ctx, declinePause)
	}
}

// lostAfter is how often the queue must be missing, over a few seconds, before that is a trouble.
const (
	lostAfter  = 5
	leafAdvice = "this worker's server has no way to it; on a leaf node, give --jetstream-domain with the hub's domain"
)

func (w *worker) answerRollCall() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.missedQueue, w.lastCalled = 0, time.Now()
	select {
	case w.called <- struct{}{}:
	default:
	}
}

func (w *worker) stopWhenIdle(ctx context.Context, stop func()) {
	for wait := w.IdleExit; w.IdleExit > 0 && queue.Sleep(ctx, wait); {
		w.mu.Lock()
		if wait = w.IdleExit; len(w.held) == 0 {
			wait -= time.Since(w.lastActive)
		}
		w.mu.Unlock()
		if wait <= 0 {
			w.Log.Info("no work, so exiting", "idle_for", w.IdleExit)
			stop()
			return
		}
	}
}

// hold lists a job in the worker's beats until release.
func (w *worker) hold(t *task) {
	w.room <- struct{}{}
	w.Metrics.AddJobsHeld(1)
	w.mu.Lock()
	defer w.mu.Unlock()
	w.held = append(w.held, t)
}

func (w *worker) release(t *task) {
	<-w.room
	w.Metrics.AddJobsHeld(-1)
	w.mu.Lock()
	defer w.mu.Unlock()
	w.held = slices.DeleteFunc(w.held, func(other *task) bool { return other == t })
	w.lastActive = time.Now()
}

func (w *worker) recall(prefix string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, t := range w.held {
		if strings.HasPrefix(t.delivery.Name(), prefix) {
			t.recall(errRecalled)
		}
	}
}

func (w *worker) holds(name string) bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	return slices.ContainsFunc(w.held, func(t *task) bool { return t.delivery.Name() == name })
}

func (w *worker) beat() queue.Heartbeat {
	w.mu.Lock()
	defer w.mu.Unlock()
	b := queue.Heartbeat{Name: w.name, Threads: w.Threads, Interval: idleBeat}
	if time.Since(w.lastActive) > idleBeat && time.Since(w.lastCalled) > idleBeat && time.Now().After(w.troubleUntil) {
		b.Interval = dormantBeat
	}
	for _, t := range w.held {
		b.Jobs = append(b.Jobs, t.state())
		b.Interval = min(b.Interval, max(t.job.HeartbeatInterval, 20*time.Millisecond))
	}
	if time.Now().Before(w.troubleUntil) {
		b.Problem = w.trouble
	} else if w.missedQueue >= lostAfter {
		b.Problem = "cannot find the queue: " + leafAdvice
	}
	return b
}

// complain tells coordinators of a trouble for the next while, and logs it when it is news.
func (w *worker) complain(what string, cause error) {
	w.mu.Lock()
	news := time.Now().After(w.troubleUntil)
	if news {
		w.trouble, w.troubleUntil = fmt.Sprintf("%s: %.2000s", what, cause.Error()), time.Now().Add(10*time.Second)
	}
	w.mu.Unlock()
	if news {
		w.Log.Error(what, "cause", cause)
		w.pulse.Send()
	}
}
