// Package solvers solves one point of a model of diel vertical migration.
//
// [All] lists the models, and a [Solver] solves points of one of them, exactly as a worker does.
package solvers

import (
	"strings"

	"github.com/dielsweep/dielsweep/schema"
)

// Model is a set of equations with a way to solve them. Its methods are safe for concurrent use.
type Model interface {
	// Spec declares the parameters and outputs. The caller must not change it.
	Spec() *schema.Spec
	// Resolve fills in, in place, the values that follow from others, and refuses combinations
	// that cannot be solved. Each value is already within its own range. It runs for every point
	// of a sweep, so it must be quick.
	Resolve(p schema.Point) error
	// Cost forecasts the work and the output of a resolved point. It too must be quick.
	Cost(p schema.Point, want schema.Groups) schema.Cost
	// NewSolver returns a function with a workspace of its own, for use by one goroutine.
	NewSolver() schema.SolveFunc
}

// Registry is a list of models.
type Registry []Model

// Find returns the model of that name, in any letter case.
func (r Registry) Find(name string) (Model, bool) {
	for _, m := range r {
		if strings.EqualFold(m.Spec().Name, name) {
			return m, true
		}
	}
	return nil, false
}

// Names lists the models' names.
func (r Registry) Names() []string {
	names := make([]string, len(r))
	for i, m := range r {
		names[i] = m.Spec().Name
	}
	return names
}
