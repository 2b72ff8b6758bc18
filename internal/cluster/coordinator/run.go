// Package coordinator runs a sweep: it finds the points that a directory lacks, streams them to
// workers as jobs, and commits each point's row exactly once.
package coordinator

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/dielsweep/dielsweep/internal/analysis/refine"
	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/cluster/staging"
	"github.com/dielsweep/dielsweep/internal/cluster/worker"
	"github.com/dielsweep/dielsweep/internal/design/points"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/store/parquet"
	"github.com/dielsweep/dielsweep/internal/store/shard"
	"github.com/dielsweep/dielsweep/solvers"
)

// Config sets up a run.
type Config struct {
	Sweep  *sweep.Sweep
	Dir    string
	Models solvers.Registry

	Broker  queue.Address  // with no URL, a server is embedded
	Embed   queue.Embedder // starts that server
	Listen  string         // where the embedded server listens, if anywhere
	Queue   queue.Settings
	Staging staging.Opener
	Threads int      // solver threads in this process
	Isolate []string // see worker.Config
	Retry   bool     // solve the points with failed rows again
	// PointTimeout turns a point that takes longer into a failed row. Zero is no limit.
	PointTimeout time.Duration

	Log      *slog.Logger
	Observer Observer
}

// Observer shows a run to the user. Its methods are called from several goroutines.
type Observer interface {
	// Opened is called once the directory is locked, with any warnings about the sweep in that directory.
	Opened(warnings []string)
	// Notice reports something that the user should read.
	Notice(text string)
	// Listening gives the URL that outside workers connect to.
	Listening(url string)
	// Progress is called several times a second, and at the end of each round.
	Progress(Progress)
}

// Progress is the state of the current round: the design, or one step of a refinement.
type Progress struct {
	Round       int // 0 for the design
	Done, Total int
	Failed      int           // in this run
	Rate        float64       // points per second in this round
	Left        time.Duration // negative while unknown
	Workers     int
	Threads     int
	WaitingFor  string // what for, if nothing can be solved
	SlowPoints  string // the slowest points in work, while no row comes
}

// Summary describes a directory after a run.
type Summary struct {
	Solved      int // by this run
	Elapsed     time.Duration
	Rows        int          // in the directory
	EarlierRows int          // of those, the rows of earlier designs
	Tally       *shard.Tally // of the current design
	Map         *refine.Map  // if the sweep refines
}

// ErrInterrupted is returned when the context ends before the sweep does.
var ErrInterrupted = errors.New("interrupted; the finished points are kept, and the same command resumes")

type run struct {
	Config
	out   *dataset.Writer
	link  *link // made when first needed
	abort context.CancelCauseFunc
	pace  *pace
	begun bool // the directory has been told that there is work

	rounds, solved, failed int
}

// Run brings a directory up to a sweep.
func Run(interrupt context.Context, c Config) (summary *Summary, err error) {
	start := time.Now()
	ctx, abort := context.WithCancelCause(interrupt)
	defer abort(nil)
	r := &run{Config: c, abort: abort, pace: &pace{}}
	if r.out, err = dataset.Lock(c.Dir, c.Sweep, c.Observer.Notice); err != nil {
		return nil, err
	}
	c.Observer.Opened(r.out.Warnings)
	defer func() {
		if r.link != nil {
			r.link.close(err == nil)
		}
		if closeErr := r.out.Close(); err == nil {
			err = closeErr
		}
		if err != nil && interrupt.Err() != nil {
			summary, err = nil, ErrInterrupted
		}
	}()
	if err := errors.Join(r.out.Migrate(stopper(ctx)), ctx.Err()); err != nil {
		return nil, err
	}
	if summary, err = r.complete(ctx); err != nil {
		return nil, err
	}
	if r.out.Dataset().Manifest.Finished.IsZero() {
		if err := errors.Join(r.out.Compact(stopper(ctx)), ctx.Err()); err != nil {
			return nil, err
		}
	}
	summary.Solved, summary.Elapsed = r.solved, time.Since(start)
	return summary, r.out.Finish()
}

func stopper(ctx context.Context) func() bool { return func() bool { return ctx.Err() != nil } }

// begin comes before the first change to the rows. Only then is a directory of an older format migrated.
func (r *run) begin(ctx context.Context) error {
	if r.begun {
		return nil
	}
	r.begun = true
	if err := r.out.Start(); err != nil {
		return err
	}
	return errors.Join(r.out.Migrate(stopper(ctx)), ctx.Err())
}

func (r *run) notice(format string, args ...any) { r.Observer.Notice(fmt.Sprintf(format, args...)) }

// complete solves whatever is missing and sums up.
func (r *run) complete(ctx context.Context) (summary *Summary, err error) {
	summary = &Summary{}
	var inSweep func(row int) bool
	if r.Sweep.Refine == nil {
		inSweep, err = r.plain(ctx)
	} else {
		summary.Map, inSweep, err = r.refine(ctx)
	}
	if err != nil {
		return nil, err
	}
	d := r.out.Dataset()
	if summary.Tally, err = d.Tally(inSweep); err != nil {
		return nil, err
	}
	summary.Rows, summary.EarlierRows = d.Rows(), d.Rows()-summary.Tally.Rows()
	return summary, nil
}

// plain solves a sweep that does not refine, and returns a test for its rows: nil if all are its.
func (r *run) plain(ctx context.Context) (func(row int) bool, error) {
	survey, err := r.ensure(ctx, r.Sweep)
	if err != nil || survey.DesignRows == nil {
		return nil, err
	}
	if r.solved > 0 { // there are new rows, and the old ones may have been renumbered
		if survey, err = r.survey(ctx, r.Sweep, false); err != nil {
			return nil, err
		}
	}
	return survey.DesignRows.Has, nil
}

func (r *run) refine(ctx context.Context) (*refine.Map, func(row int) bool, error) {
	// The index that classifies one round's points also finds what the next round lacks.
	_, err := refine.Search(r.Sweep, func(design sweep.Design) ([]string, error) {
		if _, err := r.ensure(ctx, design); err != nil {
			return nil, err
		}
		r.rounds++
		d := r.out.Dataset()
		index, err := d.Index()
		if err != nil {
			return nil, err
		}
		stored, err := refine.NewStored(r.Sweep, d, index)
		if err != nil {
			return nil, err
		}
		return stored.Classify(design)
	})
	if err != nil {
		return nil, nil, err
	}
	// Rows are renumbered whenever shards are merged, so look them all up once more.
	d := r.out.Dataset()
	m, found, err := refine.Replay(r.Sweep, d)
	if err != nil {
		return nil, nil, err
	}
	inSweep := points.NewBits(d.Rows())
	for _, row := range found {
		if row != dataset.Missing {
			inSweep.Mark(row)
		}
	}
	data, err := parquet.Encode(m.Table())
	if err != nil {
		return nil, nil, err
	}
	return m, inSweep.Has, r.out.WriteFile(dataset.BoundariesFile, data)
}

// ensure gives every point of a design its row, and returns the survey that it started from.
func (r *run) ensure(ctx context.Context, design sweep.Design) (*dataset.Coverage, error) {
	survey, err := r.survey(ctx, design, r.Retry)
	if err != nil {
		return nil, err
	}
	if r.rounds == 0 && r.Sweep.Excludes() {
		r.out.CountPoints(survey.Done + survey.Missing)
	}
	if survey.Missing == 0 {
		return survey, nil
	}
	if err := r.start(ctx); err != nil {
		return nil, err
	}
	return survey, newDispatch(r, design, survey).run(ctx)
}

// start readies the model, the directory and the broker for jobs, unless that has been done.
func (r *run) start(ctx context.Context) (err error) {
	if r.link != nil {
		return nil
	}
	if r.Threads > 0 {
		if err := worker.Ready(ctx, r.Sweep.Model); err != nil {
			return err
		}
	}
	if err := r.begin(ctx); err != nil {
		return err
	}
	if r.isolating() {
		r.notice("the last %d runs here were killed; in case a point did it, this one solves its jobs in separate processes", r.out.Crashes)
	}
	r.link, err = r.connect(ctx)
	return err
}
