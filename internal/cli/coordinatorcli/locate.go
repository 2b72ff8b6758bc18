package coordinatorcli

import (
	"encoding/json"

	"github.com/spf13/cobra"

	"github.com/dielsweep/dielsweep/internal/analysis/export"
	"github.com/dielsweep/dielsweep/internal/cli"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/solvers"
)

// locateCommand returns the hidden command by which the Python package learns where the rows of `export --current`
// are. It prints an [export.Location] as JSON, or null if the package must export them instead.
func locateCommand(models solvers.Registry) *cobra.Command {
	c := &cobra.Command{Use: "locate DIR", Hidden: true}
	options := export.Options{Current: true}
	c.Flags().StringSliceVar(&options.Columns, "columns", nil, "as for export")
	c.Flags().BoolVar(&options.Unrefined, "unrefined", false, "as for export")
	return onDirectory(c, func(dir string) error {
		var warnings []string
		location, err := dataset.Read(dir, func(d *dataset.Dataset) (*export.Location, error) {
			e, err := export.New(d, models, options)
			if err != nil {
				return nil, err
			}
			warnings = exportWarnings(e, d)
			return e.Locate(d), nil
		})
		if err != nil {
			return err
		}
		if location != nil { // otherwise the export gives them
			cli.Warn(c.ErrOrStderr(), warnings...)
		}
		return json.NewEncoder(c.OutOrStdout()).Encode(location)
	})
}
