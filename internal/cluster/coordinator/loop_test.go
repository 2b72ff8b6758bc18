package coordinator_test

// These tests run the whole coordinator on a simulated clock, against scripted workers.

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/dielsweep/dielsweep/internal/cluster/coordinator"
	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/cluster/worker"
	"github.com/dielsweep/dielsweep/internal/design/points"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/internal/testkit"
	"github.com/dielsweep/dielsweep/internal/testkit/clustertest"
)

const (
	lease = clustertest.Lease
	// leaseError is how far from the lease a worker may expire. Its last heartbeat can be one interval older
	// than its death, and the coordinator measures silence in steps of about the same length.
	leaseError = 2 * clustertest.HeartbeatInterval
)

// oneJobSweep returns a sweep of n points, up to 20, that are so quick that the coordinator plans one job.
func oneJobSweep(t *testing.T, n int) *sweep.Sweep { return clustertest.Sweep(t, n, time.Millisecond) }

// testRun is a coordinator that runs in the background. It is also the run's [coordinator.Observer].
type testRun struct {
	t     *testing.T
	sweep *sweep.Sweep
	dir   string
	stop  context.CancelFunc // has the effect of SIGINT
	done  chan struct{}      // closed once Run has returned
	err   error              // what Run returned

	mu       sync.Mutex
	notices  []string
	progress coordinator.Progress // the latest
}

// startRun starts a coordinator without threads of its own, on a new result directory.
func startRun(t *testing.T, b *clustertest.Broker, s *sweep.Sweep) *testRun {
	return startRunWith(t, b, b.NewLink(), s, t.TempDir())
}

// startRunWith is like startRun, with a given link to the broker and a given result directory.
func startRunWith(t *testing.T, b *clustertest.Broker, link *clustertest.Link, s *sweep.Sweep, dir string) *testRun {
	ctx, stop := context.WithCancel(t.Context())
	r := &testRun{t: t, sweep: s, dir: dir, stop: stop, done: make(chan struct{})}
	config := coordinator.Config{
		Sweep: s, Dir: r.dir, Models: testkit.Models, Log: b.Log(), Observer: r,
		Broker: link.Address(), Queue: clustertest.Settings(), Staging: b.Staging,
	}
	go func() {
		defer close(r.done)
		_, r.err = coordinator.Run(ctx, config)
	}()
	t.Cleanup(func() { <-r.done })
	return r
}

func (*testRun) Opened([]string)  {}
func (*testRun) Listening(string) {}

func (r *testRun) Notice(text string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.notices = append(r.notices, text)
}

func (r *testRun) Progress(p coordinator.Progress) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.progress = p
}

// waitingFor returns what the latest progress report says that the run is waiting for.
func (r *testRun) waitingFor() string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.progress.WaitingFor
}

// wantNotice checks whether any notice so far contains a text.
func (r *testRun) wantNotice(text string, want bool) {
	r.t.Helper()
	r.mu.Lock()
	defer r.mu.Unlock()
	if got := strings.Contains(strings.Join(r.notices, "\n"), text); got != want {
		r.t.Errorf("a notice with %q: %v, want %v; the notices are %q", text, got, want, r.notices)
	}
}

func (r *testRun) running() bool {
	select {
	case <-r.done:
		return false
	default:
		return true
	}
}

// finish waits for the run to succeed with exactly one row for each point, and returns them in design order.
func (r *testRun) finish() *table.Table {
	r.t.Helper()
	select {
	case <-r.done:
	case <-time.After(clustertest.MaxWait):
		r.t.Fatalf("the run has not ended; it is waiting for %q", r.waitingFor())
	}
	if r.err != nil {
		r.t.Fatal(r.err)
	}
	d := testkit.Must(dataset.Open(r.dir))(r.t)
	if d.Rows() != r.sweep.Len() {
		r.t.Fatalf("%d rows for %d points", d.Rows(), r.sweep.Len())
	}
	rows := testkit.Rows(r.t, r.sweep, d)
	for i, x := range rows.Column("x").Numbers {
		if x != float64(i) {
			r.t.Fatalf("the row of point %d has x = %g", i, x)
		}
	}
	return rows
}

// wantPoints checks that a job has exactly the given points.
func wantPoints(t *testing.T, job *clustertest.Job, want points.Set) {
	t.Helper()
	if !slices.Equal(job.Points, want) {
		t.Fatalf("the job has the points %v, want %v", job.Points, want)
	}
}

// wantNoJob checks that a new worker gets no job for a while.
func wantNoJob(t *testing.T, b *clustertest.Broker, s *sweep.Sweep, wait time.Duration) {
	t.Helper()
	if job := b.NewWorker(s).TakeWithin(wait); job != nil {
		t.Fatalf("the points %v were sent again", job.Points)
	}
}

func TestASilentWorkersJobIsSentAgainOnlyAfterTheLease(t *testing.T) {
	clustertest.Run(t, func(t *testing.T, b *clustertest.Broker) {
		s := oneJobSweep(t, 10)
		run, first, second := startRun(t, b, s), b.NewWorker(s), b.NewWorker(s)
		if first.Take().Isolate {
			t.Error("a job is isolated before any worker has died")
		}
		first.Cut()
		start := time.Now()
		job := second.Take()
		clustertest.Elapsed(t, "the job was sent again", start, lease-leaseError, lease+leaseError)
		wantPoints(t, job, points.Set{{From: 0, To: 10}})
		if !job.Isolate || job.Exclusive {
			t.Errorf("after one death the job has Isolate = %v and Exclusive = %v", job.Isolate, job.Exclusive)
		}
		second.Answer(job)
		run.finish()
		run.wantNotice("fallen silent", true)
	})
}

func TestHeartbeatsKeepAJobForManyLeases(t *testing.T) {
	clustertest.Run(t, func(t *testing.T, b *clustertest.Broker) {
		s := oneJobSweep(t, 10)
		run, w := startRun(t, b, s), b.NewWorker(s)
		job := w.Take()
		wantNoJob(t, b, s, 6*lease)
		w.Answer(job)
		run.finish()
		run.wantNotice("fallen silent", false)
	})
}

func TestABrokerOutageExpiresNoWorker(t *testing.T) {
	clustertest.Run(t, func(t *testing.T, b *clustertest.Broker) {
		s := oneJobSweep(t, 10)
		run, w := startRun(t, b, s), b.NewWorker(s)
		job := w.Take()
		b.Cut()
		// With the client's default settings, a connection would have given up by the end of this outage.
		time.Sleep(nats.DefaultMaxReconnect*nats.DefaultReconnectWait + lease)
		if got := run.waitingFor(); !strings.Contains(got, "the broker") {
			t.Errorf("during the outage the run is waiting for %q", got)
		}
		// The worker comes back after the coordinator, but within the lease.
		b.Restore()
		w.Cut()
		time.Sleep(lease / 2)
		w.Restore()
		wantNoJob(t, b, s, 2*lease)
		w.Answer(job)
		run.finish()
		run.wantNotice("fallen silent", false)
	})
}

func TestAJobThatTheBrokerLostIsSentAgain(t *testing.T) {
	clustertest.Run(t, func(t *testing.T, b *clustertest.Broker) {
		s := oneJobSweep(t, 10)
		run := startRun(t, b, s)
		time.Sleep(lease)
		if got := run.waitingFor(); got != "workers" {
			t.Errorf("the run is waiting for %q", got)
		}
		b.RestartEmpty()
		start, w := time.Now(), b.NewWorker(s)
		job := w.Take()
		clustertest.Elapsed(t, "the job was sent again", start, 0, lease/2)
		wantPoints(t, job, points.Set{{From: 0, To: 10}})
		if job.Isolate {
			t.Error("the broker's loss was counted against the points")
		}
		w.Answer(job)
		run.finish()
	})
}

// The worker's outcome is lost: the job leaves its heartbeats, and nothing arrives.
func TestAJobThatALiveWorkerLostIsSentAgain(t *testing.T) {
	clustertest.Run(t, func(t *testing.T, b *clustertest.Broker) {
		s := oneJobSweep(t, 10)
		run, w := startRun(t, b, s), b.NewWorker(s)
		w.Drop(w.Take())
		start := time.Now()
		job := w.Take()
		clustertest.Elapsed(t, "the job was sent again", start, 0, lease/2)
		wantPoints(t, job, points.Set{{From: 0, To: 10}})
		w.Answer(job)
		run.finish()
		run.wantNotice("fallen silent", false)
	})
}

// A broker that restarts uncleanly can keep a job and never deliver it. Postponing the job has the same effect.
func TestAJobThatTheBrokerNeverDeliversIsQueuedAfresh(t *testing.T) {
	clustertest.Run(t, func(t *testing.T, b *clustertest.Broker) {
		s := oneJobSweep(t, 10)
		run := startRun(t, b, s)
		time.Sleep(time.Second)
		consumer := testkit.Must(b.NewLink().Connect().JetStream.Consumer(t.Context(), queue.JobStream, "workers"))(t)
		if err := testkit.Must(consumer.Next())(t).NakWithDelay(time.Hour); err != nil {
			t.Fatal(err)
		}
		start, w := time.Now(), b.NewWorker(s)
		job := w.Take()
		// The coordinator first leaves the broker time to deliver the job again by itself.
		clustertest.Elapsed(t, "the job was queued afresh", start, clustertest.Settings().AckWait(), time.Minute)
		w.Answer(job)
		run.finish()
		run.wantNotice("queueing them afresh", true)
	})
}

func TestAFullBrokerIsWaitedForLongerThanAnAbsentOne(t *testing.T) {
	clustertest.Run(t, func(t *testing.T, b *clustertest.Broker) {
		b.RestartWithConnectionLimit(2)
		others := []*queue.Conn{b.NewLink().Connect(), b.NewLink().Connect()}
		s, cutLink := oneJobSweep(t, 10), b.NewLink()
		cutLink.Cut()
		waiting, refused := startRun(t, b, s), startRunWith(t, b, cutLink, s, t.TempDir())
		time.Sleep(time.Minute)
		if refused.running() || refused.err == nil {
			t.Error("a run that cannot reach the broker has not failed")
		}
		if !waiting.running() {
			t.Fatalf("the run gave up on a full broker: %v", waiting.err)
		}
		for _, conn := range others {
			conn.Close()
		}
		w := b.NewWorker(s)
		w.Answer(w.Take())
		waiting.finish()
	})
}

func TestARestartedCoordinatorAdoptsTheJobsInWork(t *testing.T) {
	clustertest.Run(t, func(t *testing.T, b *clustertest.Broker) {
		s := oneJobSweep(t, 10)
		first, w := startRun(t, b, s), b.NewWorker(s)
		job := w.Take()
		first.stop()
		if <-first.done; !errors.Is(first.err, coordinator.ErrInterrupted) {
			t.Fatalf("the interrupted run returned %v", first.err)
		}
		second := startRunWith(t, b, b.NewLink(), s, first.dir)
		wantNoJob(t, b, s, 2*lease)
		w.Answer(job)
		second.finish()
	})
}

func TestReleasedPointsAreSentAgainAtOnce(t *testing.T) {
	clustertest.Run(t, func(t *testing.T, b *clustertest.Broker) {
		s := oneJobSweep(t, 10)
		run, w := startRun(t, b, s), b.NewWorker(s)
		job := w.Take()
		start := time.Now()
		w.AnswerWith(job, points.Range{From: 0, To: 4}, 0)
		job = w.Take()
		clustertest.Elapsed(t, "the rest was sent again", start, 0, time.Second/2)
		wantPoints(t, job, points.Set{{From: 4, To: 10}})
		if job.Isolate {
			t.Error("releasing points was counted against them")
		}
		w.Answer(job)
		run.finish()
	})
}

// Three workers hold the same ten points, because the first two were silent for a while.
func TestOfTwoRowsForAPointOnlyTheFirstIsCommitted(t *testing.T) {
	clustertest.Run(t, func(t *testing.T, b *clustertest.Broker) {
		s := oneJobSweep(t, 10)
		run := startRun(t, b, s)
		var workers []*clustertest.Worker
		var jobs []*clustertest.Job
		for range 3 {
			w := b.NewWorker(s)
			job := w.Take()
			wantPoints(t, job, points.Set{{From: 0, To: 10}})
			workers, jobs = append(workers, w), append(jobs, job)
			b.Restore()
			w.Cut()
		}
		b.Restore()
		time.Sleep(lease / 2) // for the last worker to reconnect

		workers[2].AnswerWith(jobs[2], points.Range{From: 3, To: 7}, 1)  // all are new
		workers[1].AnswerWith(jobs[1], points.Range{From: 4, To: 6}, 2)  // all are duplicates
		workers[0].AnswerWith(jobs[0], points.Range{From: 0, To: 10}, 3) // some are duplicates
		got, want := run.finish().Column("sum").Numbers, []float64{3, 3, 3, 1, 1, 1, 1, 3, 3, 3}
		if !slices.Equal(got, want) {
			t.Errorf("the rows are from the outcomes %v, want %v", got, want)
		}
	})
}

func TestAPointThatKeepsKillingWorkersBecomesAFailedRow(t *testing.T) {
	clustertest.Run(t, func(t *testing.T, b *clustertest.Broker) {
		const poisonPoint = 13
		s := oneJobSweep(t, 20)
		run, w := startRun(t, b, s), b.NewWorker(s)
		deathsAlone := 0 // of workers that had the poison point and nothing else
		for deaths := 0; ; {
			job := w.TakeWithin(lease + 2*leaseError)
			if job == nil {
				break
			}
			if !slices.Contains(slices.Collect(job.Points.All()), poisonPoint) {
				w.Answer(job)
				continue
			}
			if deaths++; deaths > 10 {
				t.Fatal("the poison point is sent again without end")
			}
			if job.Exclusive && job.Points.Len() == 1 {
				deathsAlone++
			}
			w.Cut()
			w = b.NewWorker(s)
		}
		rows := run.finish()
		if deathsAlone != 3 {
			t.Errorf("the point was given up after it had killed %d workers on its own, want 3", deathsAlone)
		}
		for i, status := range rows.Column("status").Texts {
			if (status == "failed") != (i == poisonPoint) {
				t.Errorf("point %d is %s", i, status)
			}
		}
		reason := rows.Column("error").Texts[poisonPoint]
		if !strings.Contains(reason, "every worker that took this point died") {
			t.Errorf("the reason is %q", reason)
		}
	})
}

// Workers fall silent on the same point again and again, but each comes back, so none has died of it.
func TestSilencesOfWorkersThatComeBackDoNotAddUp(t *testing.T) {
	const silences = 7 // more than the deaths that make a failed row
	for name, sameWorker := range map[string]bool{"one worker": true, "a new worker each time": false} {
		t.Run(name, func(t *testing.T) {
			clustertest.Run(t, func(t *testing.T, b *clustertest.Broker) {
				s := oneJobSweep(t, 1)
				run, w := startRun(t, b, s), b.NewWorker(s)
				job := w.Take()
				for i := range silences {
					w.Cut()
					time.Sleep(lease + leaseError)
					w.Drop(job)
					w.Restore()
					if !sameWorker {
						w = b.NewWorker(s)
					}
					if job = w.Take(); job.Exclusive {
						t.Fatalf("after %d silences the point is suspected of killing workers", i+1)
					}
				}
				w.Answer(job)
				if status := run.finish().Column("status").Texts[0]; status != "ok" {
					t.Errorf("the point is %s", status)
				}
				run.wantNotice("fallen silent", true)
			})
		})
	}
}

// This is the previous test with a real worker, which keeps solving each attempt at the point while it is cut off.
func TestARealWorkerThatKeepsFallingSilentFinishesItsPoint(t *testing.T) {
	clustertest.Run(t, func(t *testing.T, b *clustertest.Broker) {
		const silences, silent, heard = 7, lease + leaseError, lease / 2
		s, link := clustertest.Sweep(t, 1, (silences+1)*(silent+heard)), b.NewLink()
		conn := link.Connect()
		config := worker.Config{Conn: conn, Staging: b.Staging(conn), Models: testkit.Models, Threads: 8, Log: b.Log()}
		workerErr := make(chan error)
		go func() { workerErr <- worker.Run(t.Context(), config) }()
		t.Cleanup(func() {
			if err := <-workerErr; err != nil {
				t.Error(err)
			}
		})
		run := startRun(t, b, s)
		for range silences {
			time.Sleep(heard)
			link.Cut()
			time.Sleep(silent)
			link.Restore()
		}
		if status := run.finish().Column("status").Texts[0]; status != "ok" {
			t.Errorf("the point is %s", status)
		}
		run.wantNotice("fallen silent", true)
	})
}
