package coordinatorcli

import (
	"fmt"
	"io"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/dielsweep/dielsweep/internal/analysis/resolution"
	"github.com/dielsweep/dielsweep/internal/cli"
	"github.com/dielsweep/dielsweep/internal/cluster/coordinator"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/schema"
)

// printSummary says what a run did, what to beware of in its rows, and how to load them. The report of
// the resolution check may be nil.
func printSummary(out io.Writer, r *coordinator.Summary, s *sweep.Sweep, dir string, checked *resolution.Report) {
	w, spec, points := newTabWriter(out), s.Spec(), r.Rows-r.EarlierRows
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
	printTally(w, r.Tally, spec.Certificate, "  ")
	if r.Map != nil {
		fmt.Fprintf(w, "  boundaries\t%d in %s; %s left open\n", len(r.Map.Boundaries), cli.Printable(filepath.Join(dir, dataset.BoundariesFile)), plural(r.Map.Open, "bracket"))
	}
	if r.EarlierRows > 0 {
		fmt.Fprintf(w, "  also kept\t%s of earlier designs\n", plural(r.EarlierRows, "row"))
	}
	if r.Map != nil && r.Map.Open > 0 {
		fmt.Fprintln(w, "A bracket is left open where a point is not ok, has a warning about the output, or is excluded; a boundary may hide there.")
	}
	if n := r.Tally.Count(schema.NotConverged); n > 0 {
		fmt.Fprintf(w, "%s missed the tolerance, so keep to status == \"ok\" in your analysis. %s\n", plural(n, "point"), spec.Advice)
	}
	if n := r.Tally.Count(schema.Failed); n > 0 {
		fmt.Fprintf(w, "%s failed; the `error` column says why. To try again, add --retry-failed.\n", plural(n, "point"))
	}
	if r.Tally.Warned > 0 {
		fmt.Fprintln(w, "Do not rely on the outputs that a row's `warning` column names; it says why.")
	}
	for _, caveat := range resolutionCaveats(checked, s, dir) {
		fmt.Fprintln(w, caveat)
	}
	printLoadingAdvice(w, dir, r.EarlierRows, s.Sample != nil)
}

// printLoadingAdvice says how to load the current design's rows. pandas and R read the whole folder,
// so if that also has rows of earlier designs or stray files, the advice is to export first.
func printLoadingAdvice(w io.Writer, dir string, earlier int, sampled bool) {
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
	if sampled {
		fmt.Fprintf(w, "  indices\t%s sensitivity %s --output NAME\n", programCommand(), quoted)
	}
}
