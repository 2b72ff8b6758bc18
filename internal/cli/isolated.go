package cli

import (
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/dielsweep/dielsweep/internal/cluster/worker"
	"github.com/dielsweep/dielsweep/solvers"
)

const isolatedName = "isolated-job"

// IsolatedArgs returns the command line of a child process that solves one job. A worker uses it for a
// job that may crash, so that the crash ends only the child. It is nil if this program cannot be found.
func IsolatedArgs() []string {
	program, err := os.Executable()
	if err != nil {
		return nil
	}
	return []string{program, isolatedName}
}

// IsolatedCommand returns the hidden command that [IsolatedArgs] starts.
func IsolatedCommand(models solvers.Registry) *cobra.Command {
	return &cobra.Command{
		Use: isolatedName, Hidden: true, Args: cobra.NoArgs,
		RunE: func(c *cobra.Command, _ []string) error {
			// A signal to the whole process group is for the parent, and must not look like a crash.
			signal.Ignore(os.Interrupt, syscall.SIGTERM)
			return worker.ServeIsolated(models, c.InOrStdin(), c.OutOrStdout())
		},
	}
}
