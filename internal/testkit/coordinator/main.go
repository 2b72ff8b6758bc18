// Command coordinator is the real coordinator with the stand-in models added, for tests and benchmarks.
package main

import (
	"os"

	"github.com/dielsweep/dielsweep/internal/cli"
	"github.com/dielsweep/dielsweep/internal/cli/coordinatorcli"
	"github.com/dielsweep/dielsweep/internal/cluster/embedded"
	"github.com/dielsweep/dielsweep/internal/testkit/models"
)

func main() { os.Exit(cli.Execute(coordinatorcli.Command(models.All(), embedded.Start))) }
