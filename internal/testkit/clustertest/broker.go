// Package clustertest tests the coordinator's loop and the worker's loop on a simulated clock.
//
// A test runs in a [synctest] bubble: a group of goroutines whose clock advances only when all are blocked. Minutes
// of leases and timeouts therefore pass in milliseconds, and a busy machine cannot change the result. The
// broker is a real NATS server inside the bubble, which keeps its streams in memory and opens no socket.
//
// The loop under test talks to a scripted peer: a [Worker] or a [Coordinator] that speaks through package
// queue, sends its heartbeats by itself, and otherwise does only what the test tells it to. Start with [Run],
// in broker.go.
package clustertest

import (
	"fmt"
	"log/slog"
	"runtime"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/cluster/staging"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/testkit"
)

const (
	// Lease is how long a worker may be silent before its jobs go to others.
	Lease = 10 * time.Second
	// MaxWait is the simulated time after which a wait for something that should happen fails the test.
	MaxWait = 2 * time.Minute

	// maxTestTime is the simulated time after which a test counts as hung. The server's timers never stop,
	// so synctest itself cannot detect a deadlock.
	maxTestTime = 30 * time.Minute
)

// Settings returns the settings of the queue in every test.
func Settings() queue.Settings {
	return queue.Settings{Replicas: 1, InMemory: true, Lease: Lease, Expiry: time.Hour}
}

// Broker is a NATS server inside a test's bubble.
type Broker struct {
	t      *testing.T
	server atomic.Pointer[server.Server]
	links  []*Link
}

// Run runs a test in a bubble with a new broker. The test must not be parallel, because the NATS client keeps
// its timers in a pool that the whole process shares, and a timer must not cross the edge of a bubble.
func Run(t *testing.T, test func(t *testing.T, b *Broker)) {
	t.Helper()
	emptyPools()
	defer emptyPools()
	synctest.Test(t, func(t *testing.T) {
		b := &Broker{t: t}
		watchdog := time.AfterFunc(maxTestTime, func() { panic(t.Name() + " hangs") })
		b.start(0)
		t.Cleanup(func() {
			b.stop()
			watchdog.Stop()
			// The clock stops when the test ends, and a goroutine that is still asleep then fails it.
			time.Sleep(time.Minute)
		})
		test(t, b)
	})
}

// emptyPools empties every [sync.Pool]. An item in a pool survives one collection, but not two.
func emptyPools() {
	runtime.GC()
	runtime.GC()
}

// start starts an empty server that admits maxConnections clients, or any number if that is 0.
func (b *Broker) start(maxConnections int) {
	b.t.Helper()
	s := testkit.Must(server.NewServer(&server.Options{
		JetStream: true, StoreDir: b.t.TempDir(), MaxConn: maxConnections,
		DontListen: true, NoSigs: true, NoLog: true,
	}))(b.t)
	s.Start()
	if !s.ReadyForConnections(MaxWait) {
		b.t.Fatal("the NATS server did not start")
	}
	b.server.Store(s)
}

func (b *Broker) stop() {
	s := b.server.Load()
	s.Shutdown()
	s.WaitForShutdown()
}

// RestartEmpty replaces the server by one that has lost every stream and message. Clients reconnect to it.
func (b *Broker) RestartEmpty() { b.RestartWithConnectionLimit(0) }

// RestartWithConnectionLimit is [Broker.RestartEmpty] with a server that admits only n clients at a time.
func (b *Broker) RestartWithConnectionLimit(n int) {
	b.stop()
	b.start(n)
}

// Cut cuts the links of all clients. The server keeps its messages.
func (b *Broker) Cut() {
	for _, l := range b.links {
		l.Cut()
	}
}

// Restore lets all clients connect again.
func (b *Broker) Restore() {
	for _, l := range b.links {
		l.Restore()
	}
}

// Staging returns the store that keeps shards on the broker, as seen through conn.
func (b *Broker) Staging(conn *queue.Conn) staging.Store {
	return testkit.Must(staging.Parse(staging.InBroker))(b.t)(conn)
}

// Log returns a logger whose output is shown if the test fails.
func (b *Broker) Log() *slog.Logger { return slog.New(slog.NewTextHandler(b.t.Output(), nil)) }

// Sweep returns a sweep of the stand-in model "probe" with n points, each of which takes pointTime to solve
// and is forecast to. The parameter x is the number of the point.
func Sweep(t *testing.T, n int, pointTime time.Duration) *sweep.Sweep {
	t.Helper()
	const text = "model: probe\nfixed: {sleep: %g}\ngrid: {x: {from: 0, to: %d, step: 1}}"
	return testkit.Parse(t, fmt.Sprintf(text, pointTime.Seconds(), n-1))
}

// Elapsed fails the test unless the simulated time since start is from earliest to latest. What names the
// event that has just happened.
func Elapsed(t *testing.T, what string, start time.Time, earliest, latest time.Duration) {
	t.Helper()
	if got := time.Since(start); got < earliest || got > latest {
		t.Errorf("%s after %v, want from %v to %v", what, got, earliest, latest)
	}
}

// background runs f in a goroutine and awaits it when the test ends, so f must return once t.Context() ends.
func background(t *testing.T, f func()) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		f()
	}()
	t.Cleanup(func() { <-done })
}
