package cli

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/dielsweep/dielsweep/internal/dataset"
	"github.com/dielsweep/dielsweep/internal/durable"
	"github.com/dielsweep/dielsweep/internal/export"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/solvers"
)

func exportCommand(models solvers.Registry) *cobra.Command {
	var options export.Options
	var file string
	which := "points"
	c := &cobra.Command{
		Use:   "export DIR",
		Short: "Write the results as one CSV, Parquet or Arrow file, in design order",
		Example: `  coordinator export results/first --format csv -o points.csv
  coordinator export results/first --tidy --columns b_max,depth,phase,prey -o profiles.csv
  coordinator export results/map --table boundaries`,
	}
	wordFlag(c, &options.Format, "format", "kind of file (default: by the ending of -o, or csv)", export.Formats...)
	wordFlag(c, &which, "table", "what to export", "points", "boundaries")
	c.Flags().StringVarP(&file, "output", "o", "", "`FILE` to write (default: standard output)")
	c.Flags().StringSliceVar(&options.Columns, "columns", nil, "`NAMES` of the columns to keep, with commas between")
	c.Flags().BoolVar(&options.Tidy, "tidy", false, "unfold the profiles: one row for each point, depth and phase")
	onResults(c, func(d *dataset.Dataset) error {
		if options.Boundaries = which == "boundaries"; options.Format == "" {
			options.Format = formatOf(file)
		}
		if err := checkTarget(c, file, options.Format, d.Dir); err != nil {
			return err
		}
		e, err := export.New(d, models, options)
		if err != nil {
			return err
		}
		if e.Missing > 0 {
			warn(c, []string{fmt.Sprintf("the sweep is unfinished: %s missing from this export", plural(e.Missing, "point"))})
		}
		ctx, stop := interruptible(c)
		defer stop()
		if err := writeTo(c.OutOrStdout(), file, func(w io.Writer) error { return e.Write(ctx, w) }); err != nil {
			// Not wrapped: that would have View start again, after part of the file has gone out.
			return errors.New("the export is incomplete: " + err.Error())
		}
		return nil
	})
	return c
}

func formatOf(file string) string {
	switch strings.ToLower(filepath.Ext(file)) {
	case ".parquet":
		return "parquet"
	case ".arrow", ".feather", ".ipc":
		return "arrow"
	}
	return "csv"
}

func checkTarget(c *cobra.Command, file, format, dir string) error {
	if file == "" || file == "-" {
		if format != "csv" && terminalWidth(c.OutOrStdout()) > 0 {
			return input.Errorf("%s is not for a terminal; give -o FILE", format)
		}
		return nil
	}
	if parent, err := os.Stat(filepath.Dir(file)); err != nil || !parent.IsDir() {
		return input.Errorf("cannot write %s: there is no directory %s; create it first", file, filepath.Dir(file))
	}
	if info, err := os.Stat(file); err == nil && info.IsDir() {
		return input.Errorf("%s is a directory; give -o the name of a file", file)
	}
	if sameFile(filepath.Dir(file), filepath.Join(dir, dataset.PointsDir)) ||
		sameFile(file, filepath.Join(dir, dataset.ManifestFile)) || sameFile(file, filepath.Join(dir, dataset.BoundariesFile)) {
		return input.Errorf("writing %s would spoil the results themselves; give -o another place", file)
	}
	return nil
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// writeTo replaces a regular file only once the new one is whole, and writes straight to anything else.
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
