package resolution

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"time"

	"github.com/dielsweep/dielsweep/internal/analysis/refine"
	"github.com/dielsweep/dielsweep/internal/design/modelfile"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/solvers"
)

// This file decides when a check is made, and how long it may take. There are three occasions: the
// user asks for one, a run ends, or a report or an analysis needs the errors.

const (
	// An automatic check, which the user did not ask for, gets automaticBudget, or 1/runTimeDivisor of
	// the run's time if that is more. It is skipped if fewer than minAutomaticPoints fit in that time.
	automaticBudget    = time.Second
	runTimeDivisor     = 50
	minAutomaticPoints = 32
	// minRequestedPoints is the smallest sample of a check that the user asked for.
	minRequestedPoints = 8
)

// TimeoutError says that a check was abandoned because its points took far longer than forecast.
type TimeoutError struct{ After time.Duration }

func (e TimeoutError) Error() string {
	return fmt.Sprintf("the points take far longer than forecast, and were given up after %v", e.After)
}

// checkWithDeadline calls [Check] with a limit on the elapsed time. Check spends its budget by the model's forecasts,
// which can be far too low, so the budget alone does not bound the time.
func checkWithDeadline(ctx context.Context, s *sweep.Sweep, o Options) (*Report, error) {
	limit := 2*o.Budget + 2*time.Second
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	r, err := Check(ctx, s, o)
	if errors.Is(err, context.DeadlineExceeded) {
		return nil, TimeoutError{After: limit}
	}
	return r, err
}

// checkDirectory checks the sweep of a result directory. If the sweep is refined, it also checks the boundaries that
// the stored rows show.
func checkDirectory(ctx context.Context, s *sweep.Sweep, d *dataset.Dataset, o Options) (r *Report, err error) {
	if s.Refine != nil && s.Spec().Resolution.Declared() {
		if o.Map, _, err = refine.Replay(s, d); err != nil {
			return nil, err
		}
	}
	return checkWithDeadline(ctx, s, o)
}

// Request is a check that the user asked for.
type Request struct {
	Points int // the size of the sample, or 0 to choose it by the budget
	Budget time.Duration
}

// OnRequest checks the sweep of a result directory, and saves the report there. The warnings are for the user, and do
// not make the report invalid.
func OnRequest(
	ctx context.Context, d *dataset.Dataset, models solvers.Registry, request Request,
) (r *Report, warnings []string, err error) {
	s, err := d.Manifest.LoadSweep(models)
	if err != nil {
		return nil, nil, err
	}
	r, err = checkDirectory(ctx, s, d, Options{
		Points: cmp.Or(request.Points, DefaultPoints), MinPoints: cmp.Or(request.Points, minRequestedPoints),
		Budget: request.Budget, Threads: runtime.GOMAXPROCS(0),
	})
	if err != nil {
		return nil, nil, err
	}
	if m, ok := models.Find(d.Manifest.Model); ok && m.Spec().Version != d.Manifest.SolverVersion {
		warnings = append(warnings, fmt.Sprintf(
			"the rows are of solver version %d, but both resolutions were solved by version %d; "+
				"these errors leave out what changed between the two", d.Manifest.SolverVersion, m.Spec().Version))
	}
	// A directory of an older format is never changed by a command that reads it.
	if d.Manifest.FormatVersion == dataset.FormatVersion {
		if err := r.Save(d.Dir, s); err != nil {
			warnings = append(warnings, fmt.Sprintf("the errors were not saved: %v", err))
		}
	}
	return r, warnings, nil
}

// Run describes a run that has just finished.
type Run struct {
	Dir     string
	Solved  int // the number of points that the run solved
	Elapsed time.Duration
	Threads int         // the number of threads that solved points in this process
	Map     *refine.Map // the boundaries that the run found, or nil if the sweep is not refined
}

// AfterRun returns the report that is saved in the run's directory. If there is none and the run solved any point, it
// makes an automatic check and saves the report. The report is nil if no check was made or the check failed. If only
// the saving fails, AfterRun returns both the report and the error.
func AfterRun(ctx context.Context, s *sweep.Sweep, run Run) (*Report, error) {
	if !s.Spec().Resolution.Declared() {
		return nil, nil
	}
	if saved := Load(run.Dir, s); saved != nil || run.Solved == 0 {
		return saved, nil
	}
	r, err := checkWithDeadline(ctx, s, Options{
		Points: DefaultPoints, MinPoints: minAutomaticPoints, Map: run.Map,
		Budget: max(automaticBudget, run.Elapsed/runTimeDivisor), Threads: min(run.Threads, runtime.GOMAXPROCS(0)),
	})
	if err != nil {
		return nil, err
	}
	return r, r.Save(run.Dir, s)
}

// LoadOrCheck returns the report that is saved in a directory, or else that of an automatic check, or else nil. The
// directory may be someone else's, so it saves nothing, and does not check a model that would run a
// user's program.
func LoadOrCheck(ctx context.Context, s *sweep.Sweep, d *dataset.Dataset) *Report {
	if !s.Spec().Resolution.Declared() {
		return nil
	}
	if saved := Load(d.Dir, s); saved != nil || modelfile.RunsProgram(s.Model) {
		return saved
	}
	o := Options{
		Points: DefaultPoints, MinPoints: minAutomaticPoints, Budget: automaticBudget, Threads: runtime.GOMAXPROCS(0),
	}
	r, _ := checkDirectory(ctx, s, d, o) // the check is optional, and `coordinator check` reports why it fails
	return r
}
