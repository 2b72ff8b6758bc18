package sweep

import (
	"slices"

	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

// MaxPoints is the number of points in the largest sweep, excluded points included.
const MaxPoints = 1_000_000_000

// Design is a numbered list of points of one sweep.
type Design interface {
	// Len returns the number of points, excluded ones included.
	Len() int
	// Point writes point i, unresolved, to p. It returns the point's labels, which the caller must not change.
	Point(i int, p schema.Point) []string
	// MayRepeat reports whether two of the points can be the same.
	MayRepeat() bool
}

// Sweep is a validated sweep file. As a [Design] it is every combination of a case, a value of each axis and a point of
// the sample. The cases vary slowest, then the axes in order, and the sample fastest. Several goroutines may expand one
// Sweep at once.
type Sweep struct {
	Model   solvers.Model
	Want    schema.Groups // the optional groups of outputs to store
	Base    schema.Point  // the model's defaults, overridden by the section `fixed`
	Cases   Cases         // combined with the casts, if there are any; see [Water]
	Water   *Water        // nil without measured water
	Grid    []Axis
	Sample  *Sample      // nil without a sample
	Derived []Derivation // ordered so that each comes after those that it reads
	Refine  *Refine      // nil without a refinement

	// Warnings are messages for the user about things that are allowed but may be mistakes.
	Warnings []string
	// File is the path of the sweep file, if there is one. Inputs lists it and every other file that was read.
	File   string
	Inputs []string

	exclusions []pointExpr
	// maxExtraPasses is the number of derivations that read a value that the model works out; see [Sweep.derive].
	maxExtraPasses int
}

// Spec returns the declaration of the sweep's model.
func (s *Sweep) Spec() *schema.Spec { return s.Model.Spec() }

// Layout returns the columns of the sweep's results.
func (s *Sweep) Layout() rows.Layout {
	return rows.Layout{Spec: s.Spec(), Want: s.Want, Labels: s.Cases.Labels}
}

// Cells returns the number of cells, which are the combinations of a case and a value of each axis.
func (s *Sweep) Cells() int {
	n := s.Cases.Len()
	for i := range s.Grid {
		n *= s.Grid[i].Len()
	}
	return n
}

// CellSize returns the number of points in a cell. They have consecutive numbers.
func (s *Sweep) CellSize() int {
	if s.Sample == nil {
		return 1
	}
	return s.Sample.N * s.Sample.Design.GroupSize()
}

// Len implements [Design].
func (s *Sweep) Len() int { return s.Cells() * s.CellSize() }

// Stride returns the difference between the numbers of two points that are neighbours along an axis of the grid.
func (s *Sweep) Stride(axis int) int {
	n := s.CellSize()
	for i := axis + 1; i < len(s.Grid); i++ {
		n *= s.Grid[i].Len()
	}
	return n
}

// Point implements [Design].
func (s *Sweep) Point(i int, p schema.Point) []string {
	labels := s.fill(i, p)
	s.derive(p)
	return labels
}

// fill writes point i to p, except for its derived values, and returns its labels.
func (s *Sweep) fill(i int, p schema.Point) []string {
	copy(p, s.Base)
	if s.Sample != nil {
		s.Sample.fill(i%s.CellSize(), p)
		i /= s.CellSize()
	}
	for a := len(s.Grid) - 1; a >= 0; a-- {
		axis := &s.Grid[a]
		p[axis.Param] = axis.Value(i % axis.Len())
		i /= axis.Len()
	}
	return s.Cases.fill(i, p)
}

// MayRepeat implements [Design]. Axes and cases have no repeats, but a sample can. It may draw the same Morris levels
// or whole numbers twice, and with one or two inputs a group of a Sobol sample holds the same point twice.
func (s *Sweep) MayRepeat() bool { return s.Sample != nil }

// CellParams returns the parameters that the cases and the grid set, which are constant within a cell.
func (s *Sweep) CellParams() []schema.ParamID {
	ids := slices.Clone(s.Cases.Params)
	for i := range s.Grid {
		ids = append(ids, s.Grid[i].Param)
	}
	return ids
}

// sweptParams returns the parameters that the cases, the grid and the sample set.
func (s *Sweep) sweptParams() []schema.ParamID {
	ids := s.CellParams()
	if s.Sample != nil {
		for _, v := range s.Sample.Vary {
			ids = append(ids, v.Param)
		}
	}
	return ids
}

// Varying returns the parameters whose values are not taken from Base.
func (s *Sweep) Varying() []schema.ParamID {
	ids := s.sweptParams()
	for _, d := range s.Derived {
		ids = append(ids, d.Param)
	}
	return ids
}

// NewPoint allocates a point of this sweep, with the values of Base.
func (s *Sweep) NewPoint() schema.Point { return slices.Clone(s.Base) }
