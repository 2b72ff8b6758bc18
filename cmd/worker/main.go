// Command worker solves the jobs of any coordinator on a NATS server.
package main

import (
	"os"

	"github.com/dielsweep/dielsweep/internal/cli"
	"github.com/dielsweep/dielsweep/solvers"
)

// This is dielsweep.Worker without its package, which would link the NATS server; see internal/cluster/embedded.
func main() { os.Exit(cli.Execute(cli.Worker(solvers.All()))) }
