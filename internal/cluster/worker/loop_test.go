package worker_test

// These tests run the whole worker on a simulated clock, against a scripted coordinator. The stand-in model
// sleeps on that clock, and everything else takes no time, so most durations here are exact.

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/cluster/staging"
	"github.com/dielsweep/dielsweep/internal/cluster/worker"
	"github.com/dielsweep/dielsweep/internal/testkit"
	"github.com/dielsweep/dielsweep/internal/testkit/clustertest"
)

// moment is longer than the worker's short pauses, and shorter than any interval that a test measures.
const moment = 100 * time.Millisecond

// testWorker is a worker that runs in the background.
type testWorker struct {
	*clustertest.Link
	t       *testing.T
	staging *faultyStore
	stop    context.CancelFunc // has the effect of SIGTERM
	done    chan struct{}      // closed once Run has returned
}

// startWorker starts a worker, and fills in what config lacks. It has one thread unless config says otherwise.
func startWorker(t *testing.T, b *clustertest.Broker, config worker.Config) *testWorker {
	ctx, stop := context.WithCancel(t.Context())
	w := &testWorker{Link: b.NewLink(), t: t, stop: stop, done: make(chan struct{})}
	config.Conn = w.Connect()
	w.staging = &faultyStore{Store: b.Staging(config.Conn)}
	config.Staging, config.Models, config.Log = w.staging, testkit.Models, b.Log()
	config.Threads = max(config.Threads, 1)
	go func() {
		defer close(w.done)
		if err := worker.Run(ctx, config); err != nil {
			t.Error(err)
		}
	}()
	t.Cleanup(func() { <-w.done })
	return w
}

func (w *testWorker) waitForExit() {
	w.t.Helper()
	select {
	case <-w.done:
	case <-time.After(clustertest.MaxWait):
		w.t.Fatal("the worker has not exited")
	}
}

// faultyStore is staging that refuses all shards while full is set.
type faultyStore struct {
	staging.Store
	full atomic.Bool
}

var errFull = errors.New("told to be full")

func (s *faultyStore) Put(ctx context.Context, key string, data []byte) error {
	if s.full.Load() {
		return errFull
	}
	return s.Store.Put(ctx, key, data)
}

// wantRows checks that an outcome announces exactly these points, and that its shard has their rows.
func wantRows(t *testing.T, c *clustertest.Coordinator, outcome *queue.ReceivedOutcome, want ...int) {
	t.Helper()
	var staged []int
	for _, x := range c.Rows(outcome).Column("x").Numbers {
		staged = append(staged, int(x))
	}
	slices.Sort(staged)
	if announced := slices.Collect(outcome.Points.All()); !slices.Equal(announced, want) || !slices.Equal(staged, want) {
		t.Errorf("the outcome announces the points %v and its shard has %v, want %v", announced, staged, want)
	}
}

// wantReleased checks that an outcome releases the points from releaseFrom on. The last outcome of a job says 0,
// which releases every point that has no row.
func wantReleased(t *testing.T, outcome *queue.ReceivedOutcome, releaseFrom int) {
	t.Helper()
	if outcome.ReleaseFrom != releaseFrom {
		t.Errorf("the outcome releases the points from %d on, want from %d", outcome.ReleaseFrom, releaseFrom)
	}
}

func TestAWorkerWithoutJobsExitsAtItsIdleTime(t *testing.T) {
	clustertest.Run(t, func(t *testing.T, b *clustertest.Broker) {
		start := time.Now()
		startWorker(t, b, worker.Config{IdleExit: time.Minute}).waitForExit()
		clustertest.Elapsed(t, "the worker exited", start, time.Minute, time.Minute+moment)
	})
}

func TestIdleTimeCountsFromTheEndOfTheLastJob(t *testing.T) {
	clustertest.Run(t, func(t *testing.T, b *clustertest.Broker) {
		const idleExit, pointTime = 20 * time.Second, 45 * time.Second
		c := b.NewCoordinator(clustertest.Sweep(t, 1, pointTime))
		w := startWorker(t, b, worker.Config{IdleExit: idleExit})
		time.Sleep(idleExit - time.Second)
		c.Submit(0, 1, queue.Job{})
		wantRows(t, c, c.Receive(), 0)
		start := time.Now()
		w.waitForExit()
		clustertest.Elapsed(t, "the worker exited", start, idleExit, idleExit+moment)
		if n := c.Fleet().Workers; n != 0 {
			t.Errorf("%d workers are counted after the only one has left", n)
		}
	})
}

func TestHeartbeatsListAJobForAsLongAsItIsHeld(t *testing.T) {
	clustertest.Run(t, func(t *testing.T, b *clustertest.Broker) {
		const pointTime = 3 * clustertest.Lease
		c := b.NewCoordinator(clustertest.Sweep(t, 8, pointTime))
		startWorker(t, b, worker.Config{Threads: 4})
		firstPoints := map[queue.JobKey]int{c.Submit(2, 3, queue.Job{}): 2, c.Submit(5, 6, queue.Job{}): 5}
		for second := range int(pointTime / time.Second) {
			statuses := c.Fleet().JobStatuses
			for key, point := range firstPoints {
				status, listed := statuses[key]
				// A heartbeat names the point in work once that has taken a whole second.
				wrongPoint := second > 0 && status.Point != point
				if !listed || status.LeaseExpired || status.Threads != 1 || status.Seconds != second || wrongPoint {
					t.Fatalf("after %d s the job of point %d is listed: %v, as %+v", second, point, listed, status)
				}
			}
			time.Sleep(time.Second)
		}
		c.Receive()
		c.Receive()
		time.Sleep(clustertest.HeartbeatInterval)
		if fleet := c.Fleet(); len(fleet.JobStatuses) != 0 || fleet.Threads != 4 {
			t.Errorf("after both jobs were answered the fleet is %+v", fleet)
		}
		// The worker acknowledged the jobs on receipt, so the broker does not deliver them again.
		if outcome := c.ReceiveWithin(2 * pointTime); outcome != nil {
			t.Errorf("the points %v were solved again", outcome.Points)
		}
	})
}

func TestABusyWorkerLeavesTheNextJobToOthers(t *testing.T) {
	clustertest.Run(t, func(t *testing.T, b *clustertest.Broker) {
		const pointTime = 5 * time.Second
		c := b.NewCoordinator(clustertest.Sweep(t, 2, pointTime))
		startWorker(t, b, worker.Config{})
		start := time.Now()
		c.Submit(0, 1, queue.Job{PointTime: pointTime})
		c.Submit(1, 2, queue.Job{PointTime: pointTime})
		time.Sleep(time.Second)
		startWorker(t, b, worker.Config{})
		wantRows(t, c, c.Receive(), 0)
		wantRows(t, c, c.Receive(), 1)
		clustertest.Elapsed(t, "both jobs were answered", start, 0, time.Second+pointTime+moment)
	})
}

func TestAStoppedWorkerSendsFinishedRowsAndGivesTheRestBack(t *testing.T) {
	clustertest.Run(t, func(t *testing.T, b *clustertest.Broker) {
		c, w := b.NewCoordinator(clustertest.Sweep(t, 10, 2*time.Second)), startWorker(t, b, worker.Config{})
		c.Submit(0, 10, queue.Job{})
		time.Sleep(7 * time.Second)
		start := time.Now()
		w.stop()
		outcome := c.Receive()
		w.waitForExit()
		clustertest.Elapsed(t, "the worker exited", start, 0, moment)
		wantRows(t, c, outcome, 0, 1, 2)
		wantReleased(t, outcome, 0)
		if fleet := c.Fleet(); fleet.Workers != 0 || len(fleet.JobStatuses) != 0 {
			t.Errorf("after the worker has left the fleet is %+v", fleet)
		}
	})
}

func TestAStoppedWorkerDoesNotWaitLongForAnAbsentBroker(t *testing.T) {
	clustertest.Run(t, func(t *testing.T, b *clustertest.Broker) {
		c, w := b.NewCoordinator(clustertest.Sweep(t, 10, 2*time.Second)), startWorker(t, b, worker.Config{})
		c.Submit(0, 10, queue.Job{})
		time.Sleep(7 * time.Second)
		w.Cut()
		start := time.Now()
		w.stop()
		w.waitForExit()
		clustertest.Elapsed(t, "the worker exited", start, time.Second, 5*time.Second)
	})
}

func TestAJobThatPassesItsTimeLimitIsAnsweredInParts(t *testing.T) {
	clustertest.Run(t, func(t *testing.T, b *clustertest.Broker) {
		c := b.NewCoordinator(clustertest.Sweep(t, 10, 2*time.Second))
		startWorker(t, b, worker.Config{})
		start := time.Now()
		c.Submit(0, 10, queue.Job{TimeLimit: 5 * time.Second})

		// At the limit two points are solved and the third is in work. The others are released.
		outcome := c.Receive()
		clustertest.Elapsed(t, "the first part came", start, 5*time.Second, 5*time.Second+moment)
		wantRows(t, c, outcome, 0, 1)
		wantReleased(t, outcome, 3)

		outcome = c.Receive()
		clustertest.Elapsed(t, "the last part came", start, 6*time.Second, 6*time.Second+moment)
		wantRows(t, c, outcome, 2)
		wantReleased(t, outcome, 0)
		if outcome := c.ReceiveWithin(time.Minute); outcome != nil {
			t.Errorf("the worker went on to the points %v", outcome.Points)
		}
	})
}

func TestAPointThatPassesItsTimeoutBecomesAFailedRow(t *testing.T) {
	clustertest.Run(t, func(t *testing.T, b *clustertest.Broker) {
		// The last two points together take longer than the timeout, which applies to each on its own.
		c := b.NewCoordinator(testkit.Parse(t, "model: probe\ngrid: {sleep: [3600, 8, 9]}"))
		startWorker(t, b, worker.Config{})
		start := time.Now()
		c.Submit(0, 3, queue.Job{PointTimeout: 10 * time.Second, PointTime: time.Millisecond})
		outcome := c.Receive()
		clustertest.Elapsed(t, "the job was answered", start, 27*time.Second, 27*time.Second+moment)
		if got := c.Rows(outcome).Column("status").Texts; !slices.Equal(got, []string{"failed", "ok", "ok"}) {
			t.Errorf("the rows are %v", got)
		}
		f := outcome.Failures
		if len(f) != 1 || f[0].Point != 0 || !strings.Contains(f[0].Reason, "--point-timeout 10s") {
			t.Errorf("the failures are %+v", f)
		}
	})
}

func TestStagingIsRetriedAndItsFailureIsReported(t *testing.T) {
	clustertest.Run(t, func(t *testing.T, b *clustertest.Broker) {
		c, w := b.NewCoordinator(clustertest.Sweep(t, 2, 0)), startWorker(t, b, worker.Config{})
		w.staging.full.Store(true)
		key := c.Submit(0, 2, queue.Job{})
		if outcome := c.ReceiveWithin(20 * time.Second); outcome != nil {
			t.Fatalf("the worker gave up with %+v", outcome.Outcome)
		}
		fleet := c.Fleet()
		if len(fleet.Unhealthy) != 1 || !strings.Contains(fleet.Unhealthy[0].Problem, errFull.Error()) {
			t.Errorf("the unhealthy workers are %+v", fleet.Unhealthy)
		}
		// No thread is on the job, so the worker's death now would not count against its points.
		if status, listed := fleet.JobStatuses[key]; !listed || status.LeaseExpired || status.Threads != 0 {
			t.Errorf("the job is listed: %v, as %+v", listed, status)
		}
		w.staging.full.Store(false)
		wantRows(t, c, c.Receive(), 0, 1)
	})
}

// A worker keeps rows that it cannot stage for 30 s, or for as long as they took to compute if that is longer.
func TestRowsThatCannotBeStagedAreGivenUpInTheEnd(t *testing.T) {
	for pointTime, kept := range map[time.Duration]time.Duration{
		time.Second:      30 * time.Second,
		50 * time.Second: 50 * time.Second,
	} {
		t.Run(pointTime.String(), func(t *testing.T) {
			clustertest.Run(t, func(t *testing.T, b *clustertest.Broker) {
				c, w := b.NewCoordinator(clustertest.Sweep(t, 1, pointTime)), startWorker(t, b, worker.Config{})
				w.staging.full.Store(true)
				start := time.Now()
				c.Submit(0, 1, queue.Job{})
				outcome := c.Receive()
				clustertest.Elapsed(t, "the rows were given up", start, pointTime+kept, pointTime+kept+time.Second)
				wantRows(t, c, outcome)
				wantReleased(t, outcome, 0)
			})
		})
	}
}

func TestRowsAreKeptThroughALongOutage(t *testing.T) {
	clustertest.Run(t, func(t *testing.T, b *clustertest.Broker) {
		c, w := b.NewCoordinator(clustertest.Sweep(t, 2, time.Second)), startWorker(t, b, worker.Config{})
		c.Submit(0, 1, queue.Job{})
		w.Cut()
		time.Sleep(3 * time.Minute) // longer than the client's default 60 attempts to reconnect, 2 s apart
		w.Restore()
		wantRows(t, c, c.Receive(), 0)
		c.Submit(1, 2, queue.Job{})
		wantRows(t, c, c.Receive(), 1)
	})
}

func TestACancelledJobStopsAndIsNotAnswered(t *testing.T) {
	clustertest.Run(t, func(t *testing.T, b *clustertest.Broker) {
		const pointTime = 20 * time.Second
		c := b.NewCoordinator(clustertest.Sweep(t, 3, pointTime))
		startWorker(t, b, worker.Config{Threads: 2})
		start := time.Now()
		cancelled := c.Submit(0, 1, queue.Job{})
		c.Submit(1, 2, queue.Job{})
		c.Submit(2, 3, queue.Job{}) // waits for a free thread
		time.Sleep(time.Second)
		c.Cancel(cancelled)
		wantRows(t, c, c.Receive(), 1)
		wantRows(t, c, c.Receive(), 2)
		const due = time.Second + pointTime
		clustertest.Elapsed(t, "the waiting job was answered", start, due, due+moment)
		if _, listed := c.Fleet().JobStatuses[cancelled]; listed {
			t.Error("the cancelled job is still held")
		}
	})
}

func TestAnExclusiveJobSharesTheWorkerWithNoOther(t *testing.T) {
	clustertest.Run(t, func(t *testing.T, b *clustertest.Broker) {
		const pointTime = 4 * time.Second
		c := b.NewCoordinator(clustertest.Sweep(t, 3, pointTime))
		startWorker(t, b, worker.Config{Threads: 3})
		start := time.Now()
		for point := range 3 {
			c.Submit(point, point+1, queue.Job{Exclusive: point == 1})
		}
		for point := range 3 {
			wantRows(t, c, c.Receive(), point)
			due := time.Duration(point+1) * pointTime
			clustertest.Elapsed(t, "a job was answered", start, due, due+moment)
		}
	})
}
