// Command coordinator runs sweeps and reads their results.
package main

import (
	"os"

	"github.com/dielsweep/dielsweep/internal/cli"
	"github.com/dielsweep/dielsweep/internal/cli/coordinatorcli"
	"github.com/dielsweep/dielsweep/internal/cluster/embedded"
	"github.com/dielsweep/dielsweep/solvers"
)

// main does what dielsweep.Coordinator does. It avoids that package, which would also link all that
// the worker needs.
func main() { os.Exit(cli.Execute(coordinatorcli.Command(solvers.All(), embedded.Start))) }
