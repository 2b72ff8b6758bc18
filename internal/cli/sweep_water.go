package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
)

// introduce readies a sweep for its result directory, if it has one, and says what the user should know of it.
func introduce(c *cobra.Command, s *sweep.Sweep, dir string) error {
	if err := dataset.KeepLabels(dir, s); err != nil {
		return err
	}
	warn(c, s.Warnings)
	warn(c, dataset.Twins(dir, s))
	describeWater(c, s)
	return nil
}

// describeWater says which of a sweep's profiles are measured and which idealised.
func describeWater(c *cobra.Command, s *sweep.Sweep) {
	if s.Water == nil {
		return
	}
	if renamed := s.Water.Renamed(); renamed != "" {
		warn(c, []string{renamed})
	}
	fmt.Fprintln(c.ErrOrStderr(), "Water of", printable(s.Water.Summary()))
}
