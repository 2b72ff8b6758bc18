package clustertest

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/cluster/staging"
	"github.com/dielsweep/dielsweep/internal/design/points"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/parquet"
	"github.com/dielsweep/dielsweep/internal/store/shard"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/internal/testkit"
	"github.com/dielsweep/dielsweep/schema"
)

// HeartbeatInterval is the time between the heartbeats of a scripted peer.
const HeartbeatInterval = time.Second

// Worker is a scripted worker with one thread, for tests of the coordinator. Its heartbeats list every job
// that it has taken and has not yet answered or dropped.
type Worker struct {
	*Link
	t           *testing.T
	name        string
	sweep       *sweep.Sweep
	conn        *queue.Conn
	store       staging.Store
	heartbeater *queue.Heartbeater

	mu   sync.Mutex
	held []queue.HeldJob
}

// Job is a job that a scripted worker has taken.
type Job struct {
	*queue.Job
	sweepID  string
	delivery *queue.Delivery
}

// NewWorker connects a scripted worker that answers the jobs of one sweep.
func (b *Broker) NewWorker(s *sweep.Sweep) *Worker {
	b.t.Helper()
	w := &Worker{Link: b.NewLink(), t: b.t, name: fmt.Sprint("worker-", len(b.links)), sweep: s}
	w.conn = w.Connect()
	w.store = b.Staging(w.conn)
	w.heartbeater = w.conn.NewHeartbeater(func() queue.Heartbeat {
		w.mu.Lock()
		defer w.mu.Unlock()
		return queue.Heartbeat{Name: w.name, Interval: HeartbeatInterval, Threads: 1, Jobs: slices.Clone(w.held)}
	})
	sendHeartbeats(b.t, w.heartbeater)
	return w
}

// sendHeartbeats runs a heartbeater until the test ends.
func sendHeartbeats(t *testing.T, h *queue.Heartbeater) {
	background(t, func() {
		if err := h.Run(t.Context(), func() {}); err != nil {
			t.Error(err)
		}
	})
	synctest.Wait()
}

// Take waits for a job, and fails the test if none comes.
func (w *Worker) Take() *Job {
	w.t.Helper()
	job := w.TakeWithin(MaxWait)
	if job == nil {
		w.t.Fatalf("%s got no job in %v", w.name, MaxWait)
	}
	return job
}

// TakeWithin waits for a job, and returns nil if none comes in time. When it returns a job, the coordinator
// has had the heartbeat that lists it.
func (w *Worker) TakeWithin(limit time.Duration) *Job {
	w.t.Helper()
	ctx, cancel := context.WithTimeout(w.t.Context(), limit)
	defer cancel()
	jobs := queue.NewConsumer(w.conn)
	defer jobs.Close()
	for ctx.Err() == nil {
		delivery, err := jobs.Next(ctx)
		if err != nil { // the queue is not there yet, or the link is cut
			time.Sleep(100 * time.Millisecond)
		}
		if delivery != nil {
			return w.hold(delivery)
		}
	}
	return nil
}

// hold accepts a job as a real worker does: it sends a heartbeat that lists the job, and then acknowledges it.
func (w *Worker) hold(delivery *queue.Delivery) *Job {
	w.t.Helper()
	job, sweepID, err := delivery.Job()
	check(w.t, err)
	w.mu.Lock()
	w.held = append(w.held, queue.HeldJob{Job: delivery.Name(), Threads: 1})
	w.mu.Unlock()
	w.heartbeater.Send()
	delivery.Ack()
	synctest.Wait()
	return &Job{Job: job, sweepID: sweepID, delivery: delivery}
}

// Drop takes a job out of the worker's heartbeats without answering it.
func (w *Worker) Drop(job *Job) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.held = slices.DeleteFunc(w.held, func(held queue.HeldJob) bool { return held.Job == job.delivery.Name() })
}

// Answer sends the rows of all of a job's points.
func (w *Worker) Answer(job *Job) {
	w.t.Helper()
	w.AnswerWith(job, job.Points.Span(), 0)
}

// AnswerWith sends the rows of some of a job's points, and releases the others. The output "sum" of each
// row is set to mark, so that a test can tell whose row was committed. It returns once the coordinator has
// done all that it can with the outcome at this instant.
func (w *Worker) AnswerWith(job *Job, solved points.Range, mark float64) {
	w.t.Helper()
	data := w.encodeShard(job, solved, mark)
	outcome := queue.Outcome{
		Worker: w.name, Points: points.Set{solved},
		Shard: staging.NewKey(job.sweepID), Size: len(data), Checksum: shard.Checksum(data),
	}
	check(w.t, w.store.Put(w.t.Context(), outcome.Shard, data))
	check(w.t, job.delivery.SendOutcome(w.t.Context(), outcome))
	w.Drop(job)
	synctest.Wait()
}

// encodeShard makes up an ok row for each point, without running the model.
func (w *Worker) encodeShard(job *Job, solved points.Range, mark float64) []byte {
	w.t.Helper()
	layout, spec, p := w.sweep.Layout(), w.sweep.Spec(), w.sweep.NewPoint()
	outputs := len(spec.Outputs)
	result := &schema.Result{Status: schema.OK, Scalars: make([]float64, outputs), Lists: make([][]float64, outputs)}
	sum, _ := spec.Output("sum")
	result.Scalars[sum] = mark
	rows := table.New(layout.Fields())
	for i := solved.From; i < solved.To; i++ {
		labels := w.sweep.Point(i, p)
		check(w.t, w.sweep.Resolve(p))
		layout.Append(rows, p, labels, result)
	}
	metadata := shard.Metadata{Design: job.Design, Points: points.Set{solved}, Tally: shard.NewTally()}
	metadata.Tally.Add(rows, shard.TallyColumnsOf(layout), nil)
	encoder := testkit.Must(parquet.NewEncoder(rows.Fields()))(w.t)
	encoder.SetMetadata(metadata.String())
	return testkit.Must(encoder.Encode(nil, rows))(w.t)
}

// check stops the test on an error.
func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
