package coordinatorcli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/dielsweep/dielsweep/internal/analysis/resolution"
	"github.com/dielsweep/dielsweep/internal/cli"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/solvers"
)

const maxCheckTime = 10_000 * time.Hour

func checkCommand(models solvers.Registry) *cobra.Command {
	c := &cobra.Command{
		Use:   "check DIR",
		Short: "Measure each output's error due to resolution, such as the number of layers",
		Long: `Check solves a seeded sample of a sweep's points at their own resolution and at 8 times that. It gives
each output's error as a share of its spread over those points, finds a setting at which no output is
off by over 5%, and says whether refined boundaries survive. Run does this unasked when it is cheap.`,
		Example: "  coordinator check results/sobol\n  coordinator check results/sobol --json --points 1000 --time 10m",
		PreRunE: cli.CheckKernel,
	}
	var request resolution.Request
	cli.IntFlag(c, &request.Points, "points", "size of the sample (default: 128, or as few as 8 if --time is short)", 1, 100_000)
	c.Flags().DurationVar(&request.Budget, "time", time.Minute, "about the most time to take")
	modelFiles := c.Flags().StringArray("model", nil, "model `FILE` that may be run, for a sweep of your own model")
	asJSON := c.Flags().Bool("json", false, "print JSON")
	cli.AddConfigFlag(c)
	return onDirectory(c, func(dir string) error {
		if request.Budget <= 0 || request.Budget > maxCheckTime {
			return input.Errorf("--time is %v; give a time between 0 and %v, such as 10m", request.Budget, maxCheckTime)
		}
		if err := cli.ApplySettings(c); err != nil {
			return err
		}
		models, err := cli.AddModelFiles(models, *modelFiles)
		if err != nil {
			return err
		}
		defer cli.AttachOutput(models, nil, nil)()
		ctx, stop := cli.InterruptContext(c)
		defer stop()
		var warnings []string
		r, err := readAndWarn(c, dir, func(d *dataset.Dataset) (r *resolution.Report, err error) {
			r, warnings, err = resolution.OnRequest(ctx, d, models, request)
			return r, err
		})
		if err != nil {
			return explainCheckError(err)
		}
		cli.Warn(c.ErrOrStderr(), warnings...)
		if *asJSON {
			printVerdict(c.ErrOrStderr(), r)
			return printJSON(c.OutOrStdout(), r.Errors)
		}
		return printErrors(c.OutOrStdout(), r)
	})
}

// explainCheckError adds the flags that would help.
func explainCheckError(err error) error {
	const advice = "raise --time, or lower --points"
	_, timedOut := errors.AsType[resolution.TimeoutError](err)
	switch {
	case errors.Is(err, resolution.ErrTooSlow):
		return input.Errorf("%v; %s", err, advice)
	case timedOut:
		return fmt.Errorf("%w; %s", err, advice)
	case errors.Is(err, context.Canceled):
		return errors.New("the check was interrupted; the results are as they were")
	}
	return err
}

// resolutionCaveats returns the warnings about resolution for the named outputs, or for all if none is
// named. If there is no report, the warning says how to get one.
func resolutionCaveats(r *resolution.Report, s *sweep.Sweep, dir string, outputs ...string) []string {
	if r == nil && s.Spec().Resolution.Declared() {
		return []string{fmt.Sprintf("The error due to resolution has not been measured; `%s check %s%s` does that.",
			programCommand(), cli.Printable(shellQuote(dir)), modelFlag(s.Model))}
	}
	return r.Caveats(outputs...)
}

// printErrors prints the table of each output's error, that of the boundaries if there are any, and the verdict.
func printErrors(out io.Writer, r *resolution.Report) error {
	fmt.Fprintf(out, "%s against %s, at %s. Errors are shares of each output's spread.\n\n", r.Coarse, r.Fine, plural(r.Points, "point"))
	w := newTabWriter(out)
	inCell := slices.ContainsFunc(r.Errors, func(e resolution.OutputError) bool { return e.InCell > 0 })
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
		if e.ExceedsLimit() && setting == "" {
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
		fmt.Fprintf(w, "%s\t%s\t%s\t%s\n", cli.Printable(name), cmp.Or(b.Value, "none"), cmp.Or(b.Fine, "none"), verdict)
	}
	fmt.Fprintln(w)
	if err := w.Flush(); err != nil {
		return err
	}
	printVerdict(out, r)
	return nil
}

// printVerdict says which outputs exceed the limit, and whether the boundaries survive.
func printVerdict(out io.Writer, r *resolution.Report) {
	fmt.Fprintln(out, cmp.Or(r.Caveat(), fmt.Sprintf("At %s no output is off by over %.0f%%.", r.Coarse, 100*resolution.Limit)))
	if text, _ := r.BoundarySummary(); text != "" {
		fmt.Fprintln(out, text)
	}
}
