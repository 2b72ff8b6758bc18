package coordinatorcli

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/dielsweep/dielsweep/internal/analysis/resolution"
	"github.com/dielsweep/dielsweep/internal/analysis/sensitivity"
	"github.com/dielsweep/dielsweep/internal/cli"
	"github.com/dielsweep/dielsweep/internal/cluster/coordinator"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/schema"
)

// printSummary says what a run did, what to beware of in its rows, and how to load them. The report of
// the resolution check may be nil.
func printSummary(out io.Writer, r *coordinator.Summary, s *sweep.Sweep, dir string, checked *resolution.Report) {
	printCounts(out, r, s, dir)
	caveats, hasResults := summaryCaveats(r, s), r.Tally.Count(schema.Failed) < r.Tally.Rows()
	if hasResults {
		caveats = append(caveats, resolutionCaveats(checked, s, dir)...)
	}
	if caller, ok := out.(*cli.Caller); ok { // it has its own way to load the rows
		cli.Warn(caller, caveats...)
		caller.Send(cli.Event{Dir: dir})
		return
	}
	w := newTabWriter(out)
	defer w.Flush() //nolint:errcheck // standard error
	for _, caveat := range caveats {
		fmt.Fprintln(w, cli.Printable(caveat))
	}
	if hasResults {
		printLoadingAdvice(w, dir, r.EarlierRows, s)
	}
}

func printCounts(out io.Writer, r *coordinator.Summary, s *sweep.Sweep, dir string) {
	w, points := newTabWriter(out), r.Rows-r.EarlierRows
	defer w.Flush() //nolint:errcheck // standard error
	switch seconds := r.Elapsed.Seconds(); r.Solved {
	case 0:
		fmt.Fprintf(w, "Nothing to do: the sweep is already complete, with %s.\n", plural(points, "point"))
	case points:
		fmt.Fprintf(w, "Solved %s in %s (%s).\n", plural(r.Solved, "point"), formatDuration(seconds), formatRate(float64(r.Solved)/seconds))
	default:
		fmt.Fprintf(w, "Solved %s in %s (%s); %d were already done.\n",
			plural(r.Solved, "new point"), formatDuration(seconds), formatRate(float64(r.Solved)/seconds), points-r.Solved)
	}
	printTally(w, r.Tally, s.Spec().Certificate, "  ")
	if r.Map != nil {
		fmt.Fprintf(w, "  boundaries\t%d in %s; %s left open\n", len(r.Map.Boundaries), cli.Printable(filepath.Join(dir, dataset.BoundariesFile)), plural(r.Map.Open, "bracket"))
	}
	if r.EarlierRows > 0 {
		fmt.Fprintf(w, "  also kept\t%s of earlier designs\n", plural(r.EarlierRows, "row"))
	}
}

// summaryCaveats returns what to beware of in the rows, apart from their resolution.
func summaryCaveats(r *coordinator.Summary, s *sweep.Sweep) (caveats []string) {
	if r.Map != nil && r.Map.Open > 0 {
		caveats = append(caveats, "A bracket is left open where a point is not ok, has a warning about the output, or is excluded; a boundary may hide there.")
	}
	if n := r.Tally.Count(schema.NotConverged); n > 0 {
		caveats = append(caveats, fmt.Sprintf("%s missed the tolerance, so keep to status == \"ok\" in your analysis. %s", plural(n, "point"), s.Spec().Advice))
	}
	if r.Tally.Count(schema.Failed) > 0 {
		caveats = append(caveats, describeFailures(r, s))
	}
	if r.Tally.Warned > 0 {
		caveats = append(caveats, "Do not rely on the outputs that a row's `warning` column names; it says why.")
	}
	return caveats
}

// describeFailures gives a line to each of the commonest reasons for failure, and then says how to go on.
func describeFailures(r *coordinator.Summary, s *sweep.Sweep) string {
	var lines []string
	failed := r.Tally.Count(schema.Failed)
	others := failed
	for _, f := range r.Failures {
		line := fmt.Sprintf("failed: %s: %s", cmp.Or(f.Example, plural(f.Points, "point")), f.Reason)
		if f.Example != "" && f.Points > 1 {
			line += fmt.Sprintf(" (%d points in all)", f.Points)
		}
		lines, others = append(lines, line), others-f.Points
	}
	if others > 0 {
		lines = append(lines, fmt.Sprintf("failed: %s with other reasons", plural(others, "more point")))
	}
	advice := "To try again, add --retry-failed."
	if isEditable := s.Spec().Digest != ""; isEditable && failed == r.Rows {
		advice = "Mend the model and run the same command again; to try again without an edit, add --retry-failed."
	} else if isEditable {
		advice = "After editing the model, add --fresh to start again; to try again without an edit, add --retry-failed."
	}
	return strings.Join(append(lines, fmt.Sprintf("%s failed; the `error` column says why. %s", plural(failed, "point"), advice)), "\n")
}

// printLoadingAdvice says how to load the current design's rows. pandas and R read the whole folder,
// so if that also has rows of earlier designs or stray files, the advice is to export first.
func printLoadingAdvice(w io.Writer, dir string, earlier int, s *sweep.Sweep) {
	// A path that starts with a dash would be taken for a flag.
	if strings.HasPrefix(dir, "-") {
		dir = "./" + dir
	}
	source, quoted := filepath.ToSlash(filepath.Join(dir, dataset.PointsDir)), cli.Printable(shellQuote(dir))
	export, beside := programCommand()+" export "+quoted, ""
	if earlier > 0 {
		export += " --current"
		beside = plural(earlier, "row") + " of earlier designs"
	} else if dataset.HasStray(dir) {
		beside = "stray files"
	}
	if beside == "" {
		fmt.Fprintf(w, "\nThe results are in %s. To load them:\n", cli.Printable(source))
	} else {
		fmt.Fprintf(w, "\nThe results are in %s, together with %s. To load this design's rows alone:\n", cli.Printable(source), beside)
		source = filepath.ToSlash(filepath.Join(dir, "current.parquet"))
		fmt.Fprintf(w, "  first\t%s -o %s\n", export, cli.Printable(shellQuote(source)))
	}
	fmt.Fprintf(w, "  Python\tpandas.read_parquet(%s)  # needs pyarrow\n", strconv.Quote(source))
	fmt.Fprintf(w, "  R\tarrow::open_dataset(%s)\n", strconv.Quote(source))
	fmt.Fprintf(w, "  CSV\t%s -o points.csv\n", export)
	fmt.Fprintf(w, "  figures\t%s report %s\n", programCommand(), quoted)
	if s.Sample != nil {
		output := "NAME"
		if s.Refine != nil {
			output = sensitivity.Boundary
		}
		fmt.Fprintf(w, "  indices\t%s sensitivity %s --output %s\n", programCommand(), quoted, output)
	}
}
