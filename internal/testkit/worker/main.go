// Command worker is the real worker with the stand-in models added, for tests and benchmarks.
package main

import (
	"os"

	"github.com/dielsweep/dielsweep/internal/cli"
	"github.com/dielsweep/dielsweep/internal/cli/workercli"
	"github.com/dielsweep/dielsweep/internal/testkit/models"
)

func main() { os.Exit(cli.Execute(workercli.Command(models.All()))) }
