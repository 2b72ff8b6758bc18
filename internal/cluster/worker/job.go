package worker

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/design/points"
	"github.com/dielsweep/dielsweep/solvers"
)

// blockTime is about how long a thread works on one block: long enough for a solver to keep many
// points in work at once, and short enough that the threads of a job finish together.
const blockTime = 50 * time.Millisecond

var errRecalled = errors.New("the coordinator has no more use for the job")

// task is a job in this worker's hands.
type task struct {
	delivery *queue.Delivery
	channel  string
	job      *queue.Job
	design   *design
	work     *work

	recall context.CancelCauseFunc
	closed chan struct{} // no more points are begun
	close  func()
	full   chan struct{} // receives when the shard has outgrown the plan
	blocks sync.WaitGroup

	mu      sync.Mutex
	dealt   int // points
	undealt int // blocks that are still to be dealt
	running map[*thread]bool
	shard   *shardFile // or nil, while there are no rows to send
	rows    int
}

// decode returns a nil job for a delivery that is malformed, and otherwise perhaps why it is declined.
func (w *worker) decode(d *queue.Delivery) (job *queue.Job, channel string, err error) {
	if d.Protocol() == "" {
		return nil, "", errors.New("it has no protocol header")
	}
	if d.Protocol() != queue.Protocol {
		return &queue.Job{}, "", fmt.Errorf("the job has protocol version %.20q and this worker %q; %s", d.Protocol(), queue.Protocol, sameRelease)
	}
	if job, channel, err = d.Job(); err == nil && job.Staging != w.Staging.Kind() {
		err = fmt.Errorf("the coordinator's staging is %.20q and this worker's %q; give both the same --staging", job.Staging, w.Staging.Kind())
	}
	return job, channel, err
}

// take sees a delivery through until all its points are dealt out, and reports whether threads will
// be free again in a moment.
func (w *worker) take(ctx context.Context, d *queue.Delivery) (soon bool) {
	job, channel, err := w.decode(d)
	switch {
	case job == nil:
		w.discard(d, err)
		return false
	case err != nil:
		w.decline(ctx, d, err)
		return false
	case w.holds(d.Name()):
		d.Ack() // delivered again, because our acknowledgement was late
		return false
	}
	t := &task{delivery: d, channel: channel, job: job, closed: make(chan struct{}), full: make(chan struct{}, 1), running: map[*thread]bool{}}
	t.close = sync.OnceFunc(func() { close(t.closed) })
	if t.design, err = w.designs.find(ctx, channel, job); err != nil {
		w.decline(ctx, d, err)
		return false
	}
	if t.work, err = newWork(t.design.Sweep, job); err != nil {
		w.discard(d, err)
		return false
	}
	w.Conn.LimitPayload(job.MaxPayload)
	return w.begin(ctx, t)
}

func (w *worker) discard(d *queue.Delivery, cause error) {
	w.Log.Warn("discarded a malformed job", "job", d.Name(), "cause", cause)
	w.Metrics.CountJob("malformed")
	d.Ack()
}

// decline puts back a job that is sound, but not for this worker or not yet.
func (w *worker) decline(ctx context.Context, d *queue.Delivery, cause error) {
	if ctx.Err() == nil && w.Conn.Connected() && !errors.Is(cause, queue.ErrNoDesign) {
		w.complain("declined a job", cause)
	}
	w.putBack(ctx, d, "declined")
	queue.Sleep(ctx, declinePause)
}

// begin claims a job and deals it out. The claim leaves this process before any point is begun, so
// that the coordinator knows who had the job should a point end the process.
func (w *worker) begin(ctx context.Context, t *task) (soon bool) {
	ctx, t.recall = context.WithCancelCause(ctx)
	w.hold(t)
	if t.job.Exclusive {
		// If it takes whole workers down, the jobs beside it would share its record, and in the end its blame.
		w.pulse.Send()
		t.delivery.Ack()
		w.tasks.Wait()
		defer w.tasks.Wait()
	}
	size := t.blockSize(w.Threads)
	t.mu.Lock()
	t.undealt = (len(t.work.numbers) + size - 1) / size
	t.mu.Unlock()
	w.pulse.Send()
	t.delivery.Ack()
	w.Conn.Flush()

	t.blocks.Add(1)
	defer t.blocks.Done()
	w.tasks.Go(func() { w.send(ctx, t) })
	return w.deal(ctx, t, size) && t.job.PointTime > 0 && t.job.PointTime <= blockTime && !t.job.Isolate
}

func (t *task) blockSize(threads int) int {
	n := len(t.work.numbers)
	switch {
	case t.job.Isolate:
		return n // one child process
	case t.job.PointTime == 0:
		return 1
	}
	const lanes = 16 // worth filling, unless that takes over a second
	size := max(int(blockTime/t.job.PointTime), min(lanes, int(time.Second/t.job.PointTime)))
	return max(1, min(size, (n+threads-1)/threads))
}

// deal gives each block to the next free thread, and reports whether none is left over.
func (w *worker) deal(ctx context.Context, t *task, size int) bool {
	for n := len(t.work.numbers); t.dealt < n; {
		select {
		case <-ctx.Done():
			return false
		case <-t.closed:
			return false
		case th := <-w.free:
			block := points.Range{From: t.dealt, To: min(t.dealt+size, n)}
			if !t.assign(th, block) {
				w.free <- th
				return false
			}
			t.blocks.Go(func() { w.work(ctx, th, t, block) })
		}
	}
	return true
}

// assign reports false if the job has been closed.
func (t *task) assign(th *thread, block points.Range) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.isClosed() {
		return false
	}
	th.mark(block.From, time.Now())
	t.running[th] = true
	t.dealt = block.To
	t.undealt--
	return true
}

func (w *worker) work(ctx context.Context, th *thread, t *task, block points.Range) {
	if err := w.solve(ctx, th, t, block); err != nil && ctx.Err() == nil {
		t.close()
		if errors.Is(err, solvers.ErrUnavailable) && t.design == w.designs.own {
			w.Host.OnModelUnavailable(err)
		} else {
			w.complain("cannot solve a job", err)
		}
		queue.Sleep(ctx, declinePause)
	}
	t.mu.Lock()
	delete(t.running, th)
	t.mu.Unlock()
	w.free <- th
}

func (t *task) isClosed() bool {
	select {
	case <-t.closed:
		return true
	default:
		return false
	}
}

// add moves a batch into the job's shard.
func (t *task) add(b *batch, spare spares) (err error) {
	defer b.reset()
	if len(b.points) == 0 {
		return nil
	}
	if err := b.pack(t.design); err != nil {
		return err
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.shard == nil {
		if t.shard, err = spare.newShard(t.design); err != nil {
			return err
		}
	}
	t.shard.add(b)
	t.rows += b.points.Len()
	if t.shard.bytes > 2*queue.MaxShardBytes {
		select {
		case t.full <- struct{}{}:
		default:
		}
	}
	return nil
}

// state describes the job for a beat.
func (t *task) state() queue.HeldJob {
	t.mu.Lock()
	defer t.mu.Unlock()
	held := queue.HeldJob{Job: t.delivery.Name(), Threads: len(t.running)}
	if !t.isClosed() {
		held.Threads += t.undealt
	}
	for th := range t.running {
		if seconds := int(time.Since(*th.since.Load()).Seconds()); seconds > held.Seconds {
			held.Point, held.Seconds = t.work.numbers[th.at.Load()], seconds
		}
	}
	return held
}
