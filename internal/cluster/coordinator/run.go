package coordinator

import (
	"context"
	"errors"
	"time"

	"github.com/dielsweep/dielsweep/internal/analysis/refine"
	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/cluster/worker"
	"github.com/dielsweep/dielsweep/internal/design/points"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/store/parquet"
	"github.com/dielsweep/dielsweep/schema"
)

// ErrInterrupted is returned when the context ends before the sweep does.
var ErrInterrupted = errors.New("interrupted; the finished points are kept, and the same command resumes")

// crashesBeforeIsolating is how many coordinators in a row must have died in a directory before a point is
// suspected of killing them. A single death is commonly a kill -9 or a power cut.
const crashesBeforeIsolating = 2

// runner is the state of one call of [Run] that lasts from round to round. The main goroutine owns it.
type runner struct {
	config      Config
	writer      *dataset.Writer
	reporter    *reporter
	calibration *calibration
	abort       context.CancelCauseFunc // ends the run with an error; any goroutine may call it

	// These are nil until connect sets them. A run that has nothing to solve needs no broker.
	transport *transport
	committer *committer

	round       int  // see [Progress.Round]
	writing     bool // beginWriting has been called
	shouldAdopt bool // the next round should look for the jobs of an earlier coordinator
}

// rowFilter reports whether a row of the directory belongs to the current sweep. A nil rowFilter means that all
// the rows do.
type rowFilter func(row int) bool

// Run solves every point of a sweep that has no row in the result directory, which it creates if need be. If
// interrupt ends first, Run returns [ErrInterrupted]. After any error, the committed rows stay in the directory,
// and another call resumes from them.
func Run(interrupt context.Context, c Config) (summary *Summary, err error) {
	start := time.Now()
	ctx, abort := context.WithCancelCause(interrupt)
	defer abort(nil)
	if c.Fresh {
		if err := dataset.MoveAside(c.Dir, c.Sweep, c.Observer.Notice); err != nil {
			return nil, err
		}
	}
	writer, err := dataset.Lock(c.Dir, c.Sweep, c.Observer.Notice)
	if err != nil {
		return nil, err
	}
	c.Observer.Opened(writer.Warnings)
	r := &runner{
		config: c, writer: writer, abort: abort,
		reporter: newReporter(c.Observer, c.Sweep), calibration: &calibration{},
	}
	defer func() {
		if r.transport != nil {
			r.transport.close(err == nil)
		}
		if closeErr := writer.Close(); err == nil {
			err = closeErr
		}
		if err != nil && interrupt.Err() != nil {
			summary, err = nil, ErrInterrupted
		}
	}()
	// Finish an interrupted migration. This starts no new one, because Migrate follows the manifest, and only
	// beginWriting upgrades that.
	if err := runStoppable(ctx, writer.Migrate); err != nil {
		return nil, err
	}
	if summary, err = r.solveSweep(ctx); err != nil {
		return nil, err
	}
	if writer.Dataset().Manifest.Finished.IsZero() {
		if err := runStoppable(ctx, writer.Compact); err != nil {
			return nil, err
		}
	}
	summary.Solved, summary.Elapsed = r.reporter.solved, time.Since(start)
	return summary, writer.Finish()
}

// stopFunc adapts a context for the methods of [dataset.Writer] that ask a function whether to stop early.
func stopFunc(ctx context.Context) func() bool { return func() bool { return ctx.Err() != nil } }

// runStoppable calls such a method. The method returns nil if it stops early, so the context's error is added.
func runStoppable(ctx context.Context, method func(stop func() bool) error) error {
	return errors.Join(method(stopFunc(ctx)), ctx.Err())
}

// solveSweep runs all the rounds of the sweep, and then summarises the directory.
func (r *runner) solveSweep(ctx context.Context) (summary *Summary, err error) {
	summary = &Summary{}
	var inSweep rowFilter
	if r.config.Sweep.Refine == nil {
		inSweep, err = r.solveUnrefined(ctx)
	} else {
		summary.Map, inSweep, err = r.solveRefined(ctx)
	}
	if err != nil {
		return nil, err
	}
	d := r.writer.Dataset()
	if summary.Tally, err = d.Tally(inSweep); err != nil {
		return nil, err
	}
	summary.Rows, summary.EarlierRows = d.Rows(), d.Rows()-summary.Tally.Rows()
	if summary.Tally.Count(schema.Failed) > 0 {
		summary.Failures, err = r.reporter.countFailures(d, inSweep)
	}
	return summary, err
}

// solveUnrefined runs the only round of a sweep that does not refine.
func (r *runner) solveUnrefined(ctx context.Context) (rowFilter, error) {
	coverage, err := r.solveRound(ctx, r.config.Sweep)
	if err != nil || coverage.DesignRows == nil {
		return nil, err
	}
	// The coverage is from before the round, which may have added rows and renumbered the old ones.
	if r.reporter.solved > 0 {
		if coverage, err = r.coverage(ctx, r.config.Sweep, false); err != nil {
			return nil, err
		}
	}
	return coverage.DesignRows.Has, nil
}

// solveRefined runs a round for each design that the search for boundaries asks for, and writes the boundaries
// to the directory.
func (r *runner) solveRefined(ctx context.Context) (*refine.Map, rowFilter, error) {
	s := r.config.Sweep
	_, err := refine.Search(s, func(design sweep.Design) ([]string, error) {
		if _, err := r.solveRound(ctx, design); err != nil {
			return nil, err
		}
		r.round++
		// The dataset keeps this index until its shards change, so the next round's coverage reuses it.
		d := r.writer.Dataset()
		index, err := d.Index()
		if err != nil {
			return nil, err
		}
		stored, err := refine.NewStored(s, d, index)
		if err != nil {
			return nil, err
		}
		return stored.Classify(design)
	})
	if err != nil {
		return nil, nil, err
	}
	// Compaction renumbers rows, so the numbers that each round saw may be stale. Replay finds them all again.
	d := r.writer.Dataset()
	boundaries, sweepRows, err := refine.Replay(s, d)
	if err != nil {
		return nil, nil, err
	}
	inSweep := points.NewBits(d.Rows())
	for _, row := range sweepRows {
		if row != dataset.Missing {
			inSweep.Mark(row)
		}
	}
	data, err := parquet.Encode(boundaries.Table())
	if err != nil {
		return nil, nil, err
	}
	return boundaries, inSweep.Has, r.writer.WriteFile(dataset.BoundariesFile, data)
}

// solveRound gives every point of a design a row. It returns the coverage that the round started from.
func (r *runner) solveRound(ctx context.Context, design sweep.Design) (*dataset.Coverage, error) {
	coverage, err := r.coverage(ctx, design, r.config.Retry)
	if err != nil {
		return nil, err
	}
	// Excluded points keep their numbers, so only the coverage tells how many points such a sweep has.
	if r.round == 0 && r.config.Sweep.Excludes() {
		r.writer.CountPoints(coverage.Done + coverage.Missing)
	}
	if coverage.Missing == 0 {
		return coverage, nil
	}
	if err := r.connect(ctx); err != nil {
		return nil, err
	}
	d := r.newDispatcher(design, coverage)
	if r.shouldAdopt {
		r.shouldAdopt = false
		d.adoptJobs(ctx)
	}
	return coverage, d.run(ctx)
}

// newDispatcher sets up a round. The dispatcher takes over coverage.Covered, and changes it.
func (r *runner) newDispatcher(design sweep.Design, coverage *dataset.Coverage) *dispatcher {
	s := r.config.Sweep
	return &dispatcher{
		sweep: s, design: design, roundID: roundID(r.transport.designID, design),
		pointTimeout: r.config.PointTimeout, isolateAll: r.shouldIsolate(), log: r.config.Log,

		transport: r.transport, committer: r.committer, writer: r.writer,
		reporter: r.reporter, calibration: r.calibration,

		backlog:     newBacklog(coverage.Covered, coverage.Missing, design.Len()),
		partitioner: newPartitioner(s, design, coverage.Covered, r.calibration, r.transport.maxShardBytes()),
		jobs:        map[queue.JobKey]*job{},
		commits:     newCommitTracker(),
		audits:      newAuditState(),
		meter:       newMeter(r.round, coverage),
	}
}

// connect prepares the model, the directory and the broker for solving points. Later calls do nothing.
func (r *runner) connect(ctx context.Context) (err error) {
	if r.transport != nil {
		return nil
	}
	if r.config.Threads > 0 {
		if err := worker.Ready(ctx, r.config.Sweep.Model); err != nil {
			return err
		}
	}
	if err := r.beginWriting(ctx); err != nil {
		return err
	}
	if r.shouldIsolate() {
		r.reporter.notify("the last %d runs here were killed; in case a point did it, "+
			"this one solves its jobs in separate processes", r.writer.Crashes)
	}
	if r.transport, err = openTransport(ctx, r.config, r.writer, r.abort); err != nil {
		return err
	}
	r.committer = newCommitter(r.config.Sweep, r.transport.designID, r.transport.sweepID, r.transport.store, r.writer)
	r.shouldAdopt = r.transport.resumed
	return nil
}

// beginWriting marks the directory as unfinished, and migrates it to the current format. It must be called before
// the first change to the rows, and no sooner, so that a run with nothing to do leaves an older directory as it
// is. Later calls do nothing.
func (r *runner) beginWriting(ctx context.Context) error {
	if r.writing {
		return nil
	}
	r.writing = true
	if err := r.writer.Start(); err != nil {
		return err
	}
	return runStoppable(ctx, r.writer.Migrate)
}

// shouldIsolate reports whether all jobs should be solved in child processes, because a point may have killed the
// earlier coordinators. A point can do that only through the local worker.
func (r *runner) shouldIsolate() bool {
	return r.config.Threads > 0 && r.writer.Crashes >= crashesBeforeIsolating
}
