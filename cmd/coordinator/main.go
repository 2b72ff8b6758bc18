// Command coordinator runs sweeps and reads their results.
package main

import (
	"os"

	"github.com/dielsweep/dielsweep"
	"github.com/dielsweep/dielsweep/solvers"
)

func main() { os.Exit(dielsweep.Coordinator(solvers.All())) }
