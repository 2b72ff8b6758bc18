package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/dielsweep/dielsweep/internal/sweep"
)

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
