// Package batch solves consecutive points together, one in each lane of a vector kernel, and returns them in their
// original order. A lane is one element of the processor's vectors; see package chain.
//
// Read batch.go first, for what a model must provide, and then queue.go. The caller is SolveEach in package solvers,
// whose tests also cover this package.
package batch

import (
	"context"

	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers/internal/chain"
)

// Solvable stands for any model. This package cannot use solvers.Model, because package solvers imports it.
type Solvable interface{ NewSolver() schema.SolveFunc }

// Model is the optional interface of a model whose points can be solved together.
type Model interface {
	// Is reports whether m has the receiver's own type. A type that embeds a Model inherits these methods, but it may
	// override NewSolver. Is returns false for such a type, so that its own solver is not bypassed.
	Is(m Solvable) bool
	// Shape returns the shape of a resolved point's task, or the zero Shape if the point has to be solved alone.
	Shape(p schema.Point) chain.Shape
	NewWorkspace() Workspace
}

// Workspace solves one point at a time, in two calls. Between them the caller may run the point's task in lanes.
type Workspace interface {
	// Pose sets up a resolved point and returns its task, or nil if there is nothing for lanes to do.
	Pose(p schema.Point) *chain.Task
	// Finish is a [schema.SolveFunc] for the point that was last posed. It runs the task if the caller has not.
	Finish(ctx context.Context, p schema.Point, r *schema.Result) error
}

// Alone returns a function that solves each point by itself in w.
func Alone(w Workspace) schema.SolveFunc {
	return func(ctx context.Context, p schema.Point, r *schema.Result) error {
		w.Pose(p)
		return w.Finish(ctx, p, r)
	}
}
