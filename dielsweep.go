// Package dielsweep builds the two programs, coordinator and worker, around any registry of models.
// It has one file; docs/architecture.md is the guide to the rest of the code.
//
// A module with a model of its own needs two main packages, each of one statement:
//
//	func main() { os.Exit(dielsweep.Coordinator(append(solvers.All(), mine.Model{}))) }
//	func main() { os.Exit(dielsweep.Worker(append(solvers.All(), mine.Model{}))) }
package dielsweep

import (
	"github.com/dielsweep/dielsweep/internal/cli"
	"github.com/dielsweep/dielsweep/internal/cli/coordinatorcli"
	"github.com/dielsweep/dielsweep/internal/cli/workercli"
	"github.com/dielsweep/dielsweep/internal/cluster/embedded"
	"github.com/dielsweep/dielsweep/solvers"
)

// Coordinator runs the command `coordinator` on the process's arguments and returns its exit code.
//
// Call it from main, before anything reads standard input or writes standard output: it may start
// the program again, to solve points that are suspected of crashing it.
func Coordinator(models solvers.Registry) int {
	return cli.Execute(coordinatorcli.Command(models, embedded.Start))
}

// Worker is [Coordinator] for the command `worker`.
func Worker(models solvers.Registry) int { return cli.Execute(workercli.Command(models)) }
