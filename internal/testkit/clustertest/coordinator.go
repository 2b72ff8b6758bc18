package clustertest

import (
	"bytes"
	"testing"
	"testing/synctest"
	"time"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/cluster/staging"
	"github.com/dielsweep/dielsweep/internal/design/points"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/parquet"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/internal/testkit"
)

// sweepID names the scripted coordinator's sweep on the broker.
const sweepID = "0123456789abcdef"

// Coordinator is a scripted coordinator, for tests of the worker. It has published its sweep's design, and it
// never sends a job again.
type Coordinator struct {
	t        *testing.T
	sweep    *sweep.Sweep
	queue    *queue.Sweep
	store    staging.Store
	fleet    *queue.Fleet
	outcomes chan queue.ReceivedOutcome
	jobs     uint32 // how many it has submitted
}

// NewCoordinator connects a scripted coordinator, and creates the queue and the staging on the broker.
func (b *Broker) NewCoordinator(s *sweep.Sweep) *Coordinator {
	t := b.t
	t.Helper()
	conn := b.NewLink().Connect()
	c := &Coordinator{
		t: t, sweep: s, store: b.Staging(conn), outcomes: make(chan queue.ReceivedOutcome),
		queue: queue.NewSweep(conn, sweepID, Settings(), queue.NewDesign(s.DesignID(), s.JSON())),
		fleet: testkit.Must(conn.Watch(sweepID, Lease))(t),
	}
	check(t, c.store.Prepare(t.Context(), Settings()))
	check(t, c.queue.Prepare(t.Context(), true))
	background(t, func() { c.queue.Receive(t.Context(), c.outcomes) })
	// The fleet measures silence by the coordinator's own heartbeats.
	sendHeartbeats(t, conn.NewHeartbeater(func() queue.Heartbeat {
		return queue.Heartbeat{Name: sweepID, Interval: HeartbeatInterval}
	}))
	return c
}

// Submit queues a job for the points numbered from up to, but not including, to. The job's other fields come
// from options. Unless options has a time limit, the job gets one that no test reaches.
func (c *Coordinator) Submit(from, to int, options queue.Job) queue.JobKey {
	c.t.Helper()
	job, span := options, points.Range{From: from, To: to}
	job.Model, job.SolverVersion = c.sweep.Spec().Name, c.sweep.Spec().Version
	job.Points, job.Staging, job.HeartbeatInterval = points.Set{span}, c.store.Kind(), HeartbeatInterval
	if job.TimeLimit == 0 {
		job.TimeLimit = maxTestTime
	}
	c.jobs++
	key := queue.JobKey{Round: "00000000", Span: span, Attempt: c.jobs}
	check(c.t, c.queue.Submit(c.t.Context(), key, &job))
	synctest.Wait()
	return key
}

// Cancel tells the workers to stop on a job.
func (c *Coordinator) Cancel(key queue.JobKey) { c.queue.Cancel(key) }

// Fleet sums up the heartbeats that have been sent so far.
func (c *Coordinator) Fleet() queue.FleetSnapshot {
	synctest.Wait()
	return c.fleet.Snapshot()
}

// Receive waits for an outcome, and fails the test if none comes.
func (c *Coordinator) Receive() *queue.ReceivedOutcome {
	c.t.Helper()
	outcome := c.ReceiveWithin(MaxWait)
	if outcome == nil {
		c.t.Fatalf("no outcome came in %v", MaxWait)
	}
	return outcome
}

// ReceiveWithin waits for an outcome, and returns nil if none comes in time.
func (c *Coordinator) ReceiveWithin(limit time.Duration) *queue.ReceivedOutcome {
	c.t.Helper()
	select {
	case outcome := <-c.outcomes:
		check(c.t, outcome.Malformed)
		outcome.Ack()
		return &outcome
	case <-time.After(limit):
		return nil
	}
}

// Rows fetches the shard of an outcome from staging. The table is empty if the outcome has no shard.
func (c *Coordinator) Rows(outcome *queue.ReceivedOutcome) *table.Table {
	c.t.Helper()
	rows := table.New(c.sweep.Layout().Fields())
	if outcome.Shard != "" {
		data := make([]byte, outcome.Size)
		testkit.Must(c.store.Get(c.t.Context(), outcome.Shard, data))(c.t)
		check(c.t, testkit.Must(parquet.NewReader(bytes.NewReader(data)))(c.t).Read(0, rows))
	}
	return rows
}
