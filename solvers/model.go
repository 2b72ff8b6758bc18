// Package solvers solves points of the models of diel vertical migration.
//
// A point gives a value to each parameter of a [Model]. [All] lists the built-in models, and a [Solver] solves
// points of one model, exactly as a worker does. Every result has a certificate: a number that shows how far it is
// from an equilibrium.
//
// Read model.go first, for what a model must provide, and then solver.go. Each built-in model and each numerical
// method has a package under internal.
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
