// Command coordinator runs sweeps and reads their results.
package main

import (
	"os"

	"github.com/dielsweep/dielsweep/internal/cli"
	"github.com/dielsweep/dielsweep/solvers"
)

func main() { os.Exit(cli.Execute(cli.Coordinator(solvers.All()))) }
