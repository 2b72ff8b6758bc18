package worker

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/design/points"
	"github.com/dielsweep/dielsweep/solvers"
)

const (
	// blockTime is about how long a thread works on one block. It is long enough for a solver to work on many
	// points at once, and short enough that the threads of a job finish at about the same time.
	blockTime = 50 * time.Millisecond
	// minBlockPoints is enough points to fill the lanes of a solver that works on several at once. A block has
	// fewer only if they would take over a second, or if the job is too small to give each thread that many.
	minBlockPoints = 16
	// maxPendingBytes is the size at which a job's rows are sent without waiting for the rest. The coordinator
	// plans for half of it at most, so a job reaches it only if the model's forecast was wrong.
	maxPendingBytes = 2 * queue.MaxShardBytes
)

// errJobCancelled is the cause with which a job's context ends when its coordinator cancels the job.
var errJobCancelled = errors.New("the coordinator has no more use for the job")

// activeJob is a job that this worker has accepted. It is shared by the fetch goroutine, which assigns its blocks,
// the goroutines that solve them, and the one that sends its outcomes.
type activeJob struct {
	delivery *queue.Delivery
	sweepID  string
	message  *queue.Job
	design   *design
	points   *jobPoints

	cancel    context.CancelCauseFunc // ends the job's context, which interrupts the points that are running
	stop      func()                  // lets the running points finish, but no others start; closes stopped
	stopped   chan struct{}
	shardFull chan struct{}  // receives a value when the shard exceeds maxPendingBytes
	blocks    sync.WaitGroup // counts the running blocks, plus one while more may be assigned

	mu               sync.Mutex // guards the fields below
	assignedPoints   int        // only the fetch goroutine writes this, so it may read it without the lock
	unassignedBlocks int
	threads          map[*thread]bool // those that are solving one of its blocks
	shard            *shardBuilder    // the rows that have not been sent; nil if there are none
	finishedRows     int              // including those that have been sent
}

func newActiveJob(delivery *queue.Delivery, sweepID string, d *design, jp *jobPoints) *activeJob {
	j := &activeJob{
		delivery: delivery, sweepID: sweepID, message: jp.message, design: d, points: jp,
		stopped: make(chan struct{}), shardFull: make(chan struct{}, 1), threads: map[*thread]bool{},
	}
	j.stop = sync.OnceFunc(func() { close(j.stopped) })
	return j
}

// startJob accepts a job and assigns its blocks to threads. It reports whether the next job should be prefetched,
// which is so if the blocks are short enough that a thread will be free again in a moment.
func (w *worker) startJob(ctx context.Context, j *activeJob) (prefetch bool) {
	ctx, j.cancel = context.WithCancelCause(ctx)
	w.addJob(j)
	if j.message.Exclusive {
		// One of the job's points is suspected of killing whole workers. The coordinator would count such a crash
		// against every job that was running here, and in the end fail their points too. So this job waits for
		// the others to end, and the fetch goroutine takes no other until this one has.
		// It is claimed now, so that the broker does not deliver it again while it waits. It has no threads yet,
		// so it is not blamed for a crash in that time. The second claim, below, reports it as running.
		w.claim(j)
		w.senders.Wait()
		defer w.senders.Wait()
	}
	size := j.blockSize(w.Threads)
	j.mu.Lock()
	j.unassignedBlocks = (j.points.len() + size - 1) / size
	j.mu.Unlock()
	// The claim must leave this process before any point starts. If a point then kills the process, the
	// coordinator knows which worker was solving the job.
	w.claim(j)
	w.Conn.Flush()

	j.blocks.Add(1)
	defer j.blocks.Done()
	w.senders.Go(func() { w.sendOutcomes(ctx, j) })
	shortBlocks := j.message.PointTime > 0 && j.message.PointTime <= blockTime && !j.message.Isolate
	return w.assignBlocks(ctx, j, size) && shortBlocks
}

// claim sends a heartbeat that lists the job, and then removes the job from the queue. In that order, the job is
// always in at least one of the two places where the coordinator looks for it.
func (w *worker) claim(j *activeJob) {
	w.heartbeater.Send()
	j.delivery.Ack()
}

// blockSize returns how many points each block of the job should have, on a worker with so many threads.
func (j *activeJob) blockSize(threads int) int {
	n, pointTime := j.points.len(), j.message.PointTime
	switch {
	case j.message.Isolate:
		return n // each block starts a child process, so there is only one
	case pointTime == 0:
		return 1 // the time is unknown, and may be very long
	}
	size := max(int(blockTime/pointTime), min(minBlockPoints, int(time.Second/pointTime)))
	return max(1, min(size, (n+threads-1)/threads)) // a small job is still spread over all the threads
}

// assignBlocks gives each block of a job to the next free thread. It reports false if the job was stopped, or ctx
// ended, before all were assigned.
func (w *worker) assignBlocks(ctx context.Context, j *activeJob, size int) bool {
	for n := j.points.len(); j.assignedPoints < n; {
		select {
		case <-ctx.Done():
			return false
		case <-j.stopped:
			return false
		case th := <-w.freeThreads:
			block := points.Range{From: j.assignedPoints, To: min(j.assignedPoints+size, n)}
			if !j.assign(th, block) {
				w.freeThreads <- th
				return false
			}
			j.blocks.Go(func() { w.runBlock(ctx, th, j, block) })
		}
	}
	return true
}

// assign records that a thread takes the job's next block. If the job has been stopped, it reports false instead,
// because the block's points may already have been released to the coordinator.
func (j *activeJob) assign(th *thread, block points.Range) bool {
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.isStopped() {
		return false
	}
	th.setCurrentPoint(block.From, time.Now())
	j.threads[th] = true
	j.assignedPoints = block.To
	j.unassignedBlocks--
	return true
}

// runBlock solves a block, and then frees its thread. A point that fails is only a failed row, so an error here
// means that this worker cannot solve the job at all. The job is then stopped, which releases its points.
func (w *worker) runBlock(ctx context.Context, th *thread, j *activeJob, block points.Range) {
	if err := w.solveBlock(ctx, th, j, block); err != nil && ctx.Err() == nil {
		j.stop()
		if errors.Is(err, solvers.ErrUnavailable) && j.design == w.designs.hostDesign {
			w.Host.OnModelUnavailable(err)
		} else {
			w.reportError("cannot solve a job", err)
		}
		queue.Sleep(ctx, failurePause)
	}
	j.mu.Lock()
	delete(j.threads, th)
	j.mu.Unlock()
	w.freeThreads <- th
}

func (j *activeJob) isStopped() bool {
	select {
	case <-j.stopped:
		return true
	default:
		return false
	}
}

// addBatch moves the rows of a batch into the job's shard, and empties the batch.
func (j *activeJob) addBatch(b *batch, pool builderPool) (err error) {
	defer b.reset()
	if len(b.points) == 0 {
		return nil
	}
	if err := b.prepare(j.design); err != nil {
		return err
	}
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.shard == nil {
		if j.shard, err = pool.get(j.design); err != nil {
			return err
		}
	}
	j.shard.add(b)
	j.finishedRows += b.points.Len()
	if j.shard.bytes > maxPendingBytes {
		select {
		case j.shardFull <- struct{}{}:
		default:
		}
	}
	return nil
}

// stopAndTakeShard stops the job, and returns the rows that have not been sent, or nil if there are none. It also
// returns the number of the first point that no thread was given, as a value for [queue.Outcome.ReleaseFrom].
func (j *activeJob) stopAndTakeShard() (s *shardBuilder, releaseFrom int) {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.stop()
	s, j.shard = j.shard, nil
	if j.assignedPoints < j.points.len() {
		return s, j.points.numbers[j.assignedPoints]
	}
	return s, j.message.Points.Span().To
}

// status describes the job for a heartbeat.
func (j *activeJob) status() queue.HeldJob {
	j.mu.Lock()
	defer j.mu.Unlock()
	held := queue.HeldJob{Job: j.delivery.Name(), Threads: len(j.threads)}
	if !j.isStopped() {
		held.Threads += j.unassignedBlocks
	}
	for th := range j.threads {
		if seconds := int(time.Since(*th.currentSince.Load()).Seconds()); seconds > held.Seconds {
			held.Point, held.Seconds = j.points.numbers[th.currentIndex.Load()], seconds
		}
	}
	return held
}
