package schema

import (
	"context"
	"slices"
	"strings"
)

// Groups is a set of optional outputs, as chosen by `outputs:` in a sweep file.
type Groups uint8

// Scalars is the empty set: outputs in no optional group are always computed.
const (
	Scalars     Groups = 0
	Profiles    Groups = 1 << (iota - 1) // lists over depth or time
	Strategies                           // night layer × day layer matrices
	Fields                               // time × depth densities
	Convergence                          // the course of an iteration
)

// Has reports whether g includes all of other.
func (g Groups) Has(other Groups) bool { return g&other == other }

// Names lists the groups in g as a sweep file names them.
func (g Groups) Names() []string {
	names := []string{"scalars"}
	for i, name := range []string{"profiles", "strategies", "fields", "convergence"} {
		if g.Has(1 << i) {
			names = append(names, name)
		}
	}
	return names
}

// Output declares one output.
type Output struct {
	Name    string
	Unit    string // empty for a pure number
	Doc     string
	Kind    Kind     // Float, Int, Choice, FloatList or BoolList
	Choices []string // of a Choice
	Group   Groups

	// Added is as in [Param]. Rows that were stored before an output was added have null for it.
	Added int

	View
}

// Status says whether a row can be trusted.
type Status uint8

// A row is OK only if its certificate meets the tolerance. A Failed row has no outputs.
const (
	OK Status = iota
	NotConverged
	Failed
)

// String returns the text of the `status` column.
func (s Status) String() string { return [...]string{"ok", "not_converged", "failed"}[s] }

// Result holds the outputs of one point, indexed by [OutputID].
type Result struct {
	Want    Groups // the optional outputs to compute
	Status  Status
	Error   string      // why the status is not OK
	Scalars []float64   // Null where undefined
	Lists   [][]float64 // empty where undefined
	Warning string      // see [Result.Warn]
}

// Warn says why the named outputs should not be relied on, although the row may be OK. Refinement
// and sensitivity analysis then leave them out. The `warning` column reads "a, b: reason; c: reason".
func (r *Result) Warn(reason string, outputs ...string) {
	if r.Warning != "" {
		r.Warning += "; "
	}
	r.Warning += strings.Join(outputs, ", ") + ": " + strings.ReplaceAll(reason, "; ", ", ")
}

// List makes the list output id n values long and returns it to be filled. Its contents are
// arbitrary, since the memory is reused from point to point.
func (r *Result) List(id OutputID, n int) []float64 {
	r.Lists[id] = slices.Grow(r.Lists[id][:0], n)[:n]
	return r.Lists[id]
}

// Certify sets the status from a certificate: OK only if measure is at most tolerance.
// Until a solver calls it, the result is NotConverged.
func (r *Result) Certify(name string, measure, tolerance float64) {
	if measure <= tolerance {
		r.Status, r.Error = OK, ""
		return
	}
	r.Status = NotConverged
	r.Error = name + " " + formatFloat(measure) + " misses the tolerance " + formatFloat(tolerance)
}

// SolveFunc solves a resolved point into r, whose outputs start out undefined. It may keep a
// workspace between calls, but a result must not depend on earlier points. It returns the
// context's error within a fraction of a second of cancellation.
type SolveFunc func(ctx context.Context, p Point, r *Result) error
