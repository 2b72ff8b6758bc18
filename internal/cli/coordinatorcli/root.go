// Package coordinatorcli has the commands of the program `coordinator`, about one to a file. A command
// parses its flags, calls a package under analysis/, cluster/ or design/, and prints what that returns.
// Read root.go first, for the list of commands, and then run.go.
package coordinatorcli

import (
	"github.com/spf13/cobra"

	"github.com/dielsweep/dielsweep/internal/cli"
	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/solvers"
)

// Command returns the coordinator's commands. The run command calls embed to start its own NATS server.
func Command(models solvers.Registry, embed queue.Embedder) *cobra.Command {
	root := &cobra.Command{
		Use:   "coordinator",
		Short: "Solve games of diel vertical migration at many parameter values",
		Long: `dielsweep solves predator-prey games of diel vertical migration at every point of a sweep, on this
machine or on a cluster, and writes the results as Parquet.

Exit codes: 0 done; 1 could not finish; 2 bad input; 3 done, but some points failed.`,
		Example: `  coordinator init regime-map
  coordinator run regime-map.yaml
  coordinator report results/regime-map`,
	}
	root.AddCommand(
		initCommand(), modelsCommand(models), solveCommand(models), planCommand(models), runCommand(models, embed),
		statusCommand(models), verifyCommand(models), checkCommand(models), exportCommand(models), sensitivityCommand(models),
		reportCommand(models), waterCommand(), fitCommand(models), locateCommand(models), cli.IsolatedCommand(models),
	)
	return root
}

func completeDirectory(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
	return nil, cobra.ShellCompDirectiveFilterDirs
}

func completeSweepFile(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
	return []string{"yaml", "yml", "json"}, cobra.ShellCompDirectiveFilterFileExt
}
