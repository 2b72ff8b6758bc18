package coordinatorcli

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/dielsweep/dielsweep/internal/analysis/export"
	"github.com/dielsweep/dielsweep/internal/cli"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/store/durable"
	"github.com/dielsweep/dielsweep/solvers"
)

func exportCommand(models solvers.Registry) *cobra.Command {
	var options export.Options
	var file, format string
	which := "points"
	c := &cobra.Command{
		Use:   "export DIR",
		Short: "Write the results as one CSV, TSV, Excel, Parquet, Arrow or NetCDF file, in design order",
		Example: `  coordinator export results/first -o points.csv
  coordinator export results/first --current -o points.xlsx
  coordinator export results/first -o first.nc
  coordinator export results/first --tidy --columns b_max,depth,phase,prey -o profiles.csv.gz
  coordinator export results/map --table boundaries`,
	}
	cli.ChoiceFlag(c, &format, "format", "kind of file (default: by the ending of -o, or csv)", export.Formats...)
	cli.ChoiceFlag(c, &which, "table", "what to export", "points", "boundaries")
	c.Flags().StringVarP(&file, "output", "o", "", "`FILE` to write, compressed if it ends in .gz (default: standard output)")
	c.Flags().StringSliceVar(&options.Columns, "columns", nil, "`NAMES` of the columns to keep, with commas between")
	c.Flags().BoolVar(&options.Current, "current", false, "leave out the rows of earlier designs")
	c.Flags().BoolVar(&options.Unrefined, "unrefined", false, "only the design's own points: no earlier designs, and no refinement")
	cli.ChoiceFlag(c, &options.Sample, "sample", "every point of a sample, repeats included, in the order of this program", export.SALib, export.Sensobol)
	c.Flags().BoolVar(&options.Tidy, "tidy", false, "unfold the profiles: one row for each point and depth or time")
	c.Flags().StringVar(&options.Along, "along", "", "`AXIS` of the lists that --tidy unfolds, if the results have several")
	return onDirectory(c, func(dir string) (err error) {
		options.Boundaries = which == "boundaries"
		toStdout := file == "" || file == "-"
		var warnings []string
		e, err := dataset.Read(dir, func(d *dataset.Dataset) (e *export.Export, err error) {
			if !toStdout {
				if err := export.CheckTarget(file, d, models); err != nil {
					return nil, err
				}
			}
			if options.Encoding, err = export.EncodingOf(file, format); err != nil {
				return nil, err
			}
			if toStdout && !options.IsText() && terminalWidth(c.OutOrStdout()) > 0 {
				return nil, input.Errorf("%s is not for a terminal; give -o FILE", format)
			}
			if e, err = export.New(d, models, options); err == nil {
				warnings = exportWarnings(e, d)
			}
			return e, err
		})
		if err != nil {
			return err
		}
		cli.Warn(c.ErrOrStderr(), warnings...)
		ctx, stop := cli.InterruptContext(c)
		defer stop()
		err = writeTo(c.OutOrStdout(), file, func(w io.Writer) error { return e.Write(ctx, w) })
		if _, refused := errors.AsType[*input.Error](err); err == nil || refused {
			return err
		}
		return fmt.Errorf("the export is incomplete: %w", err)
	})
}

func exportWarnings(e *export.Export, d *dataset.Dataset) (warnings []string) {
	if e.Missing > 0 {
		warnings = append(warnings, fmt.Sprintf("the sweep is unfinished: %s missing from this export", plural(e.Missing, "point")))
	}
	if e.Earlier > 0 {
		warnings = append(warnings, fmt.Sprintf("this export has %s of earlier designs after those of the current one; --current leaves them out", plural(e.Earlier, "row")))
	}
	if len(d.Stray) > 0 {
		warnings = append(warnings, d.StrayText())
	}
	return warnings
}

// writeTo calls write with the named file, or with stdout if the name is empty or "-". A regular file is
// replaced only once the new one is whole. A pipe, a device or a link is written to directly.
func writeTo(stdout io.Writer, file string, write func(io.Writer) error) (err error) {
	if file != "" && file != "-" {
		if info, err := os.Lstat(file); err != nil || info.Mode().IsRegular() {
			return durable.Write(filepath.Dir(file), file, write)
		}
		f, openErr := os.Create(file)
		if openErr != nil {
			return openErr
		}
		defer func() { err = errors.Join(err, f.Close()) }()
		stdout = f
	}
	buffered := bufio.NewWriterSize(stdout, 64<<10)
	if err := write(buffered); err != nil {
		return err
	}
	return buffered.Flush()
}
