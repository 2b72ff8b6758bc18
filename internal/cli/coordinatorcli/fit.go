package coordinatorcli

import (
	"encoding/json"
	"fmt"
	"io"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/dielsweep/dielsweep/internal/analysis/fit"
	"github.com/dielsweep/dielsweep/internal/cli"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/solvers"
)

const maxProfilesPrinted = 24

func fitCommand(models solvers.Registry) *cobra.Command {
	c := &cobra.Command{
		Use:   "fit DIR OBSERVED",
		Short: "Find the stored points that best match net tows or echosounder strata",
		Long: `Fit scores every row of DIR against a table with the columns phase (day or night), top and bottom (m),
density (per volume, in any unit), and perhaps species and cast. It solves nothing. The misfit is the
mean distance, in metres, that the model's animals would have to move to match the observed shares.

It saves every row's misfit as DIR/fit.parquet, and ` + "`report`" + ` then draws observed against predicted.`,
		Example: `  coordinator fit results/stations tows.csv
  coordinator fit results/fish catch.csv --columns density=count_per_1000m3 --where family=Myctophidae`,
		Args: cli.ArgCount(2, 2),
	}
	asJSON := c.Flags().Bool("json", false, "print JSON")
	columns := c.Flags().StringArray("columns", nil, "name the column of "+strings.Join(fit.Keys(), ", ")+", as `KEY=NAME`, with commas between")
	where := c.Flags().StringArray("where", nil, "use only the rows with `COLUMN=VALUE`, with commas between")
	species := c.Flags().String("species", fit.DefaultSpecies, "the model's `SPECIES` that rows without one are of (default: its first)")
	top := c.Flags().Float64("top", 5, "`PERCENT` of the points, the best, that ranges are taken over")
	c.RunE = func(c *cobra.Command, args []string) error {
		if !(*top > 0 && *top <= 100) {
			return input.Errorf("--top is %g; give a percentage above 0, and at most 100", *top)
		}
		observed, err := readObserved(args, *columns, *where, *species)
		if err != nil {
			return err
		}
		f, err := dataset.Read(args[0], func(d *dataset.Dataset) (*fit.Fit, error) {
			s, err := d.Manifest.LoadSweep(models)
			if err != nil {
				return nil, err
			}
			return fit.New(s, d, observed, *top/100)
		})
		if err != nil {
			return err
		}
		return saveAndPrintFit(c, f, args[0], *asJSON)
	}
	return c
}

// readObserved reads the table of tows that is the command's second argument, as its flags select.
func readObserved(args, columns, where []string, species string) (observed *fit.Observed, err error) {
	selection := fit.Selection{Species: species}
	if selection.Columns, err = parseAssignments("--columns", columns); err != nil {
		return nil, err
	}
	if selection.Where, err = parseAssignments("--where", where); err != nil {
		return nil, err
	}
	if err := fit.CheckTarget(args[0], args[1]); err != nil {
		return nil, err
	}
	return fit.ReadObserved(args[1], selection)
}

// saveAndPrintFit prints the fit even if it cannot be saved, as in a colleague's read-only directory.
func saveAndPrintFit(c *cobra.Command, f *fit.Fit, dir string, asJSON bool) (err error) {
	saveErr := f.Save()
	if asJSON {
		err = printJSON(c.OutOrStdout(), f.Summary)
	} else {
		err = printFit(c.OutOrStdout(), f)
	}
	cli.Warn(c.ErrOrStderr(), f.Warnings...)
	if saveErr != nil {
		cli.Warn(c.ErrOrStderr(), fmt.Sprintf("the fit was not saved: %v", saveErr))
	} else {
		fmt.Fprintf(c.ErrOrStderr(), "Saved every row's misfit as %s. To draw the fit:\n  %s report %s\n",
			cli.Printable(filepath.Join(dir, fit.ScoresFile)), programCommand(), cli.Printable(shellQuote(dir)))
	}
	return err
}

func printFit(out io.Writer, f *fit.Fit) error {
	w := newTabWriter(out)
	fmt.Fprintf(w, "The best of %s has a misfit of %.3g m, and puts %s of the animals outside the sampled depths.\n",
		plural(f.Ranked, "point"), f.Misfit, formatPercent(f.Outside))
	for _, label := range f.Labels {
		fmt.Fprintf(w, "Its %s.\n", cli.Printable(label))
	}
	if f.Good > 1 {
		fmt.Fprintf(w, "The best %d have misfits of up to %.3g m.\n", f.Good, f.WorstGood)
	}
	if f.Swept != nil {
		fmt.Fprintf(w, "\nparameter\tbest\tamong the best %d\tswept\n", f.Good)
	}
	for _, name := range f.Swept {
		r := f.Ranges[name]
		var verdicts []string
		if !r.Constrained {
			verdicts = append(verdicts, "not constrained by the data")
		}
		if r.AtEdge {
			verdicts = append(verdicts, "the best is at an edge: sweep beyond it")
		}
		separator := ", "
		if r.Ordered {
			separator = " to "
		}
		fmt.Fprintf(w, "%s\t%s\t%s\t%s\t%s\n", name, formatValues("", r.Best), formatValues(separator, r.Good...),
			formatValues(separator, r.Swept...), strings.Join(verdicts, "; "))
	}
	fmt.Fprint(w, "\nobserved\tdistance\toutside\tpoint_id\n")
	for _, p := range f.Profiles[:min(len(f.Profiles), maxProfilesPrinted)] {
		fmt.Fprintf(w, "%s\t%.3g m\t%s\t%s\n", cli.Printable(p.String()), p.Distance, formatPercent(p.Outside), p.PointID)
	}
	if more := len(f.Profiles) - maxProfilesPrinted; more > 0 {
		fmt.Fprintf(w, "and %d more, which --json lists\n", more)
	}
	return w.Flush()
}

func formatPercent(share float64) string { return fmt.Sprintf("%.1f%%", 100*share) }

// formatValues writes JSON values for people to read: numbers to four digits, and strings without quotes.
func formatValues(separator string, values ...json.RawMessage) string {
	texts := make([]string, len(values))
	for i, value := range values {
		texts[i] = cli.Printable(strings.Trim(string(value), `"`))
		if v, err := strconv.ParseFloat(string(value), 64); err == nil {
			v, _ = strconv.ParseFloat(fmt.Sprintf("%.4g", v), 64) // it was just printed
			texts[i] = fmt.Sprint(v)
		}
	}
	return strings.Join(texts, separator)
}
