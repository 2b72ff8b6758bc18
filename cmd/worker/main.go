// Command worker solves the jobs of any coordinator on a NATS server.
package main

import (
	"os"

	"github.com/dielsweep/dielsweep/internal/cli"
	"github.com/dielsweep/dielsweep/internal/cli/workercli"
	"github.com/dielsweep/dielsweep/solvers"
)

// main does what dielsweep.Worker does. It avoids that package, which would also link all that the
// coordinator needs.
func main() { os.Exit(cli.Execute(workercli.Command(solvers.All()))) }
