package coordinatorcli

import (
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/dielsweep/dielsweep/internal/analysis/report"
	"github.com/dielsweep/dielsweep/internal/analysis/resolution"
	"github.com/dielsweep/dielsweep/internal/cli"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/solvers"
)

func reportCommand(models solvers.Registry) *cobra.Command {
	c := &cobra.Command{
		Use:   "report DIR",
		Short: "Draw a sweep's figures on one HTML page, also while it runs",
		Long: `Report writes DIR/report.html, which needs no other file and no network, and each figure as SVG and
PNG in DIR/figures. It chooses the figures by the sweep's model and shape.`,
		Example: `  coordinator report results/regime-map
  coordinator report results/four-axes --x K0 --y b_max --at sigma=0.5 --at P_bar=300
  coordinator report results/enrichment --output transfer_efficiency,prey_mean
  coordinator report results/regime-map --output 'log10(overlap)' --output 'prey_depth_day > H / 2'
  coordinator report results/sobol --output regime`,
	}
	var options report.Options
	c.Flags().StringVar(&options.X, "x", "", "`AXIS` that runs across the figures")
	c.Flags().StringVar(&options.Y, "y", "", "`AXIS` that runs up the maps")
	c.Flags().StringArrayVar(&options.At, "at", nil,
		"hold an axis at a value, as `NAME=VALUE`; repeat it for more axes")
	c.Flags().StringArrayVar(&options.Outputs, "output", nil,
		"`NAMES` of the outputs to draw, or expressions; repeat it, or put commas between, for several")
	return onDirectory(c, func(dir string) error {
		r, err := dataset.Read(dir, func(d *dataset.Dataset) (*report.Report, error) {
			s, err := d.Manifest.LoadSweep(models)
			if err != nil {
				return nil, err
			}
			options.Caveats = resolutionCaveats(resolution.LoadOrCheck(c.Context(), s, d), s, dir)
			return report.New(d, models, options)
		})
		if err != nil {
			return err
		}
		if err := r.Write(dir); err != nil {
			return fmt.Errorf("cannot write the report: %w", err)
		}
		cli.Warn(c.ErrOrStderr(), r.Caveats...)
		fmt.Fprintf(c.ErrOrStderr(), "Drew %s, as SVG and PNG in %s. Open this page in a browser:\n",
			plural(len(r.Figures), "figure"), cli.Printable(filepath.Join(dir, dataset.FiguresDir)))
		fmt.Fprintln(c.OutOrStdout(), cli.Printable(filepath.Join(dir, dataset.ReportFile)))
		return nil
	})
}
