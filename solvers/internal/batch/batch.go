// Package batch solves the points of a stream together, in the lanes of the processor's vectors, and
// hands them back in order.
package batch

import (
	"context"

	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers/internal/chain"
)

// Solvable is a model as far as this package needs to know.
type Solvable interface{ NewSolver() schema.SolveFunc }

// Model is the optional interface of a model whose points can share lanes.
type Model interface {
	// Is reports whether m is of the receiver's own type. A model that embeds this one inherits these
	// methods, yet may solve its points otherwise.
	Is(m Solvable) bool
	// Shape is that of the task of a resolved point, or zero if the point has to be solved alone.
	Shape(p schema.Point) chain.Shape
	NewWorkspace() Workspace
}

// Workspace solves a point in two halves, between which its task may be run in lanes.
type Workspace interface {
	// Pose sets up a resolved point. It returns nil if there is nothing for lanes to do.
	Pose(p schema.Point) *chain.Task
	// Finish is a [schema.SolveFunc] for the point that was posed.
	Finish(ctx context.Context, p schema.Point, r *schema.Result) error
}

// Alone returns the function that solves one point at a time in w.
func Alone(w Workspace) schema.SolveFunc {
	return func(ctx context.Context, p schema.Point, r *schema.Result) error {
		w.Pose(p)
		return w.Finish(ctx, p, r)
	}
}
