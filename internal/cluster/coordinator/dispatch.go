package coordinator

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/cluster/staging"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
)

const (
	// tickInterval is the time between the dispatcher's periodic checks, and between its reports of progress.
	tickInterval = 200 * time.Millisecond
	// maxUnusableShards is how many shards in a row may be missing or damaged before the run gives up. So many
	// failures point to a wrong setting, such as workers that have another --staging than the coordinator.
	maxUnusableShards = 20
)

// dispatcher runs one round. It sends jobs until every point of a design has a row, and has their shards
// committed. The main goroutine owns it. The goroutines that it starts, to commit and to compact, use only the
// committer and the writer, which are safe for that, and report back over channels.
type dispatcher struct {
	// These do not change.
	sweep        *sweep.Sweep
	design       sweep.Design
	roundID      string        // see [queue.JobKey.Round]
	pointTimeout time.Duration // see [Config.PointTimeout]
	isolateAll   bool          // have every job solved in a child process
	log          *slog.Logger

	// These are shared by all the rounds of a run.
	transport   *transport
	committer   *committer
	writer      *dataset.Writer
	reporter    *reporter
	calibration *calibration

	// These are the state of this round.
	backlog     *backlog
	partitioner *partitioner
	jobs        map[queue.JobKey]*job // those that are queued or running
	fleet       queue.FleetSnapshot   // as of the last tick, or the arrival of a new worker
	commits     commitTracker
	audits      auditState
	meter       meter
	compaction  chan error // receives the result of the running compaction; nil while there is none
	goroutines  sync.WaitGroup
}

// commitTracker is the dispatcher's record of the commits that it has started and that have not ended.
type commitTracker struct {
	ended          chan commitResult // each commit's goroutine sends its result here
	shards         map[string]bool   // the staging keys of the workers' shards that are being committed
	poisonRows     int               // how many rows of poison points are being committed
	unusableInARow int               // see maxUnusableShards
}

func newCommitTracker() commitTracker {
	return commitTracker{ended: make(chan commitResult), shards: map[string]bool{}}
}

// busy reports whether any commit is under way.
func (t *commitTracker) busy() bool { return len(t.shards) > 0 || t.poisonRows > 0 }

// run is the coordinator's main loop. It returns nil once every point has a committed row. None of the
// dispatcher's goroutines outlives it.
func (d *dispatcher) run(ctx context.Context) error {
	ctx, cancel := context.WithCancel(ctx)
	defer d.goroutines.Wait()
	defer cancel()
	ticker := time.NewTicker(tickInterval)
	defer ticker.Stop()
	d.fleet = d.transport.fleet.Snapshot()
	for d.backlog.remaining > 0 || d.commits.busy() || d.compaction != nil {
		d.fillWindow(ctx)
		var err error
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case err = <-d.transport.conn.Closed:
		case outcome := <-d.transport.outcomes:
			d.handleOutcome(ctx, outcome)
		case ended := <-d.commits.ended:
			err = d.recordCommit(ended)
		case err = <-d.compaction:
			d.compaction = nil
		case <-d.transport.fleet.Joined:
			d.fleet = d.transport.fleet.Snapshot()
		case <-ticker.C:
			d.fleet = d.transport.fleet.Snapshot()
			d.checkLeases(ctx)
			d.auditIfDue(ctx)
			d.compactIfNeeded(ctx)
			d.reportProgress()
		}
		if err != nil {
			return err
		}
	}
	d.reportProgress()
	return nil
}

// handleOutcome takes a worker's outcome. It starts to commit the rows whose points are not done yet, and reclaims
// the points that the worker releases. The rows are used even if the job is no longer on the dispatcher's list, as
// happens when a worker that was presumed dead replies after all.
func (d *dispatcher) handleOutcome(ctx context.Context, outcome queue.ReceivedOutcome) {
	d.audits.lastActivity = time.Now()
	if outcome.Malformed != nil {
		d.log.Warn("discarded a malformed outcome", "cause", outcome.Malformed)
		outcome.Ack()
		return
	}
	if d.commits.shards[outcome.Shard] {
		return // the broker delivered the outcome again while its shard is being committed
	}
	request := commitRequest{design: d.design, outcome: outcome, pointForecast: d.partitioner.meanForecast()}
	if d.inRound(outcome.Key) {
		request.newPoints = d.backlog.markDone(outcome.Points)
	}
	if j := d.jobs[outcome.Key]; j != nil {
		request.pointForecast = j.pointForecast
		d.reclaimFrom(outcome.Key, outcome.ReleaseFrom)
	}
	if len(request.newPoints) == 0 {
		d.goroutines.Go(func() { d.committer.discard(ctx, outcome) })
		return
	}
	d.commits.shards[outcome.Shard] = true
	d.goroutines.Go(func() {
		if ended, ok := d.committer.commitShard(ctx, request); ok {
			d.commits.send(ctx, ended)
		}
	})
}

// send passes the result of a commit to the main loop, unless that has ended. Any goroutine may call it.
func (t *commitTracker) send(ctx context.Context, ended commitResult) {
	select {
	case t.ended <- ended:
	case <-ctx.Done():
	}
}

// recordCommit takes the result of a commit. It returns an error if the run cannot go on.
func (d *dispatcher) recordCommit(ended commitResult) error {
	request := ended.request
	if request.poison {
		d.commits.poisonRows--
	} else {
		delete(d.commits.shards, request.outcome.Shard)
	}
	if ended.shardErr != nil {
		return d.recordUnusableShard(request, ended.shardErr)
	}
	d.commits.unusableInARow = 0
	if ended.writeErr != nil {
		return ended.writeErr
	}
	if n, took := request.outcome.Points.Len(), request.outcome.Time; took > 0 {
		d.calibration.observe(n, request.pointForecast*float64(n), took.Seconds())
	}
	n := request.newPoints.Len()
	d.meter.add(n, request.pointForecast*float64(n))
	d.reporter.countRows(d.design, n, ended.failedRows, ended.failures)
	return nil
}

// recordUnusableShard reclaims the points of a missing or damaged shard. It returns an error
// instead if too many shards in a row were unusable.
func (d *dispatcher) recordUnusableShard(request commitRequest, cause error) error {
	d.reporter.notify("shard %.60q from worker %.60q cannot be used (%v); its points will be computed again",
		request.outcome.Shard, request.outcome.Worker, cause)
	// The limit detects a mismatched --staging. Staging on the broker cannot be mismatched, and the broker may
	// lose any number of shards, so those that are missing from it do not count.
	if !d.transport.storeOnBroker() || !errors.Is(cause, staging.ErrNotFound) {
		d.commits.unusableInARow++
	}
	if d.commits.unusableInARow >= maxUnusableShards {
		return fmt.Errorf("%d shards in a row were missing or damaged in staging (%s); "+
			"make sure that the workers' --staging is the same place, then run again",
			d.commits.unusableInARow, d.transport.store)
	}
	d.backlog.unmarkDone(request.newPoints)
	return nil
}

// compactIfNeeded starts to merge the directory's small shards, if many have piled up and no merge is running.
func (d *dispatcher) compactIfNeeded(ctx context.Context) {
	if d.compaction == nil && d.writer.NeedsCompaction() {
		ended := make(chan error, 1)
		d.compaction = ended
		d.goroutines.Go(func() { ended <- d.writer.Compact(stopFunc(ctx)) })
	}
}
