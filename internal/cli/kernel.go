package cli

import (
	"github.com/spf13/cobra"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/isa"
)

// CheckKernel is the PreRunE of every command that solves points. It refuses a DIELSWEEP_KERNEL that
// this processor cannot use, which would otherwise fail one row after another.
func CheckKernel(*cobra.Command, []string) error {
	if _, err := isa.Selected(); err != nil {
		return input.Errorf("%v", err)
	}
	return nil
}
