// Command worker solves the jobs of any coordinator on a NATS server.
package main

import (
	"os"

	"github.com/dielsweep/dielsweep"
	"github.com/dielsweep/dielsweep/solvers"
)

func main() { os.Exit(dielsweep.Worker(solvers.All())) }
