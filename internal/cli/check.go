package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/dielsweep/dielsweep/internal/analysis/refine"
	"github.com/dielsweep/dielsweep/internal/analysis/resolution"
	"github.com/dielsweep/dielsweep/internal/cluster/coordinator"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/solvers"
)

const longestCheck = 10_000 * time.Hour

func checkCommand(models solvers.Registry) *cobra.Command {
	c := &cobra.Command{
		Use:   "check DIR",
		Short: "Measure each output's error due to resolution, such as the number of layers",
		Long: `Check solves a seeded sample of a sweep's points at their own resolution and at 8 times that. It gives
each output's error as a share of its spread over those points, finds a setting at which no output is
off by over 5%, and says whether refined boundaries survive. Run does this unasked when it is cheap.`,
		Example: "  coordinator check results/sobol\n  coordinator check results/sobol --json --points 1000 --time 10m",
	}
	o := resolution.Options{Points: resolution.Points, LeastPoints: 8, Threads: runtime.GOMAXPROCS(0)}
	c.Flags().Var(count{&o.Points, 1, 100_000}, "points", "size of the sample (default: 128, or as few as 8 if --time is short)")
	c.Flags().DurationVar(&o.Budget, "time", time.Minute, "about the most time to take")
	var settings shared
	c.Flags().StringArrayVar(&settings.modelFiles, "model", nil, "model `FILE` that may be run, for a sweep of your own model")
	asJSON := c.Flags().Bool("json", false, "print JSON")
	return onResults(c, func(d *dataset.Dataset) error {
		if o.Budget <= 0 || o.Budget > longestCheck {
			return input.Errorf("--time is %v; give a time between 0 and %v, such as 10m", o.Budget, longestCheck)
		}
		if c.Flag("points").Changed {
			o.LeastPoints = o.Points
		}
		models, err := settings.addModels(models)
		if err != nil {
			return err
		}
		defer attend(models, nil, nil)()
		s, err := d.Manifest.LoadSweep(models)
		if err != nil {
			return err
		}
		ctx, stop := interruptible(c)
		defer stop()
		// The budget goes by forecasts, and the deadline is for when they are wrong.
		deadline := 2*o.Budget + 10*time.Second
		ctx, cancel := context.WithTimeout(ctx, deadline)
		defer cancel()
		r, err := checkStored(ctx, s, d, o)
		switch {
		case errors.Is(err, resolution.ErrTooSlow):
			return input.Errorf("%v; raise --time, or lower --points", err)
		case errors.Is(err, context.DeadlineExceeded):
			return fmt.Errorf("the points take far longer than forecast, and were given up after %v; raise --time, or lower --points", deadline)
		case errors.Is(err, context.Canceled):
			return errors.New("the check was interrupted; the results are as they were")
		case err != nil:
			return err
		}
		if m, ok := models.Find(d.Manifest.Model); ok && m.Spec().Version != d.Manifest.SolverVersion {
			warn(c, []string{fmt.Sprintf("the rows are of solver version %d, but both resolutions were solved by version %d; "+
				"these errors leave out what changed between the two", d.Manifest.SolverVersion, m.Spec().Version)})
		}
		if d.Manifest.FormatVersion == dataset.FormatVersion { // an older directory is never changed by reading it
			if err := r.Save(d.Dir, s); err != nil {
				warn(c, []string{fmt.Sprintf("the errors were not saved: %v", err)})
			}
		}
		if *asJSON {
			printVerdict(c.ErrOrStderr(), r)
			return printJSON(c.OutOrStdout(), r.Errors)
		}
		return printErrors(c.OutOrStdout(), r)
	})
}

// checkStored checks the sweep of a directory, with the boundaries that its rows show.
func checkStored(ctx context.Context, s *sweep.Sweep, d *dataset.Dataset, o resolution.Options) (r *resolution.Report, err error) {
	if s.Refine != nil && s.Spec().Resolution.Declared() {
		if o.Map, _, err = refine.Replay(s, d); err != nil {
			return nil, err
		}
	}
	return resolution.Check(ctx, s, o)
}

// unasked bounds a check that the user did not ask for. The budget goes by forecasts, and the
// deadline is for when they are wrong.
func unasked(ctx context.Context, budget time.Duration, threads int) (context.Context, context.CancelFunc, resolution.Options) {
	ctx, cancel := context.WithTimeout(ctx, budget+2*time.Second)
	return ctx, cancel, resolution.Options{Points: resolution.Points, LeastPoints: 32, Budget: budget, Threads: threads}
}

// checkRun checks a sweep that has just finished, if that takes under a second or 2% of the run.
// Otherwise, and on any error, it returns nil: the rows are safe, and `check` can say why.
func checkRun(ctx context.Context, config *coordinator.Config, summary *coordinator.Summary) *resolution.Report {
	s := config.Sweep
	if !s.Spec().Resolution.Declared() {
		return nil
	}
	if saved := resolution.Load(config.Dir, s); saved != nil || summary.Solved == 0 {
		return saved
	}
	ctx, cancel, o := unasked(ctx, max(time.Second, summary.Elapsed/50), min(config.Threads, runtime.GOMAXPROCS(0)))
	defer cancel()
	o.Map = summary.Map
	r, err := resolution.Check(ctx, s, o)
	if err == nil {
		err = r.Save(config.Dir, s)
	}
	if err != nil {
		config.Log.Info("the resolution was not checked, or not saved", "reason", err)
	}
	return r
}

// knownErrors returns what a directory keeps of its resolution, or else what a second's work finds
// without running a script. It returns nil if neither gives anything.
func knownErrors(ctx context.Context, s *sweep.Sweep, d *dataset.Dataset) *resolution.Report {
	if !s.Spec().Resolution.Declared() {
		return nil
	}
	if saved := resolution.Load(d.Dir, s); saved != nil || s.Spec().Digest != "" {
		return saved
	}
	ctx, cancel, o := unasked(ctx, time.Second, runtime.GOMAXPROCS(0))
	defer cancel()
	r, _ := checkStored(ctx, s, d, o) // `check` can say why there is none
	return r
}

// resolutionCaveats says what a reader of some outputs, or else of all, must know of the resolution.
func resolutionCaveats(r *resolution.Report, s *sweep.Sweep, dir string, outputs ...string) []string {
	if r == nil && s.Spec().Resolution.Declared() {
		return []string{fmt.Sprintf("The error due to resolution has not been measured; `%s check %s%s` does that.",
			self(), printable(shellQuote(dir)), modelFlag(s.Model))}
	}
	return r.Caveats(outputs...)
}

func printErrors(out io.Writer, r *resolution.Report) error {
	fmt.Fprintf(out, "%s against %s, at %s. Errors are shares of each output's spread.\n\n", r.Coarse, r.Fine, plural(r.Points, "point"))
	w := newColumns(out)
	inCell := slices.ContainsFunc(r.Errors, func(e resolution.Error) bool { return e.InCell > 0 })
	if inCell {
		fmt.Fprintln(w, "output\tmedian\tp90\tp90 in a cell\twould do")
	} else {
		fmt.Fprintln(w, "output\tmedian\tp90\twould do")
	}
	for _, e := range r.Errors {
		median, p90 := resolution.Percent(e.Median), resolution.Percent(e.P90)
		if e.Changed > 0 {
			median, p90 = "changes at", resolution.Percent(e.Changed)
		}
		if inCell {
			p90 += "\t" + resolution.Percent(max(e.InCell, e.Changed))
		}
		setting := e.Setting
		if e.Off() && setting == "" {
			setting = "not found"
		}
		fmt.Fprintf(w, "%s\t%s\t%s\t%s\n", e.Output, median, p90, setting)
	}
	if r.Boundaries != nil {
		fmt.Fprintf(w, "\nboundary\t%s\tat %s\tsurvives\n", r.Along, r.Fine)
	}
	for _, b := range r.Boundaries {
		verdict := "no"
		if b.Survives {
			verdict = "yes"
		}
		name := b.Change
		if b.Line != "" {
			name = b.Line + ": " + name
		}
		fmt.Fprintf(w, "%s\t%s\t%s\t%s\n", printable(name), cmp.Or(b.Value, "none"), cmp.Or(b.Fine, "none"), verdict)
	}
	fmt.Fprintln(w)
	if err := w.Flush(); err != nil {
		return err
	}
	printVerdict(out, r)
	return nil
}

func printVerdict(out io.Writer, r *resolution.Report) {
	fmt.Fprintln(out, cmp.Or(r.Caveat(), fmt.Sprintf("At %s no output is off by over %.0f%%.", r.Coarse, 100*resolution.Limit)))
	if text, _ := r.Survival(); text != "" {
		fmt.Fprintln(out, text)
	}
}
