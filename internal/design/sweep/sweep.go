// Package sweep reads a sweep file and expands it, lazily, into points.
package sweep

import (
	"slices"

	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

// MaxPoints is the size of the largest sweep.
const MaxPoints = 1_000_000_000

// Design is a numbered set of points of one sweep.
type Design interface {
	Len() int
	// Point writes point i, unresolved, to p and returns its labels, which must not be changed.
	Point(i int, p schema.Point) []string
	// MayRepeat reports whether two of the points can be the same.
	MayRepeat() bool
}

// Sweep is a validated sweep file. As a [Design] it is every combination of a case, a value of each
// axis and a point of the sample, with the later of these varying faster.
type Sweep struct {
	Model   solvers.Model
	Want    schema.Groups
	Base    schema.Point // the defaults with the fixed values
	Cases   Cases
	Water   *Water // or nil
	Grid    []Axis
	Sample  *Sample      // or nil
	Derived []Derivation // each after those that it reads
	Refine  *Refine      // or nil

	Warnings []string
	// File is the sweep file, if there is one. Inputs lists it and every other file that was read.
	File   string
	Inputs []string

	exclusions []pointExpr
	repasses   int // how many of Derived read what the model works out
}

// Spec declares the sweep's model.
func (s *Sweep) Spec() *schema.Spec { return s.Model.Spec() }

// Layout returns the columns of the sweep's results.
func (s *Sweep) Layout() rows.Layout {
	return rows.Layout{Spec: s.Spec(), Want: s.Want, Labels: s.Cases.Labels}
}

// Cells returns the number of combinations of a case and grid values.
func (s *Sweep) Cells() int {
	n := s.Cases.Len()
	for i := range s.Grid {
		n *= s.Grid[i].Len()
	}
	return n
}

// CellSize returns the number of consecutive points that share a case and grid values.
func (s *Sweep) CellSize() int {
	if s.Sample == nil {
		return 1
	}
	return s.Sample.N * s.Sample.Design.GroupSize()
}

// Len implements [Design].
func (s *Sweep) Len() int { return s.Cells() * s.CellSize() }

// Stride returns how far apart in the design two neighbours along a grid axis are.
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

// fill writes all of point i but its derived values.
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

// MayRepeat implements [Design]. Axes and cases are free of repeats, but a sample can visit a
// lattice point or a whole number twice, and with one or two inputs Saltelli's groups repeat points.
func (s *Sweep) MayRepeat() bool { return s.Sample != nil }

// CellParams lists the parameters that the cases and the grid set.
func (s *Sweep) CellParams() []schema.ParamID {
	ids := slices.Clone(s.Cases.Params)
	for i := range s.Grid {
		ids = append(ids, s.Grid[i].Param)
	}
	return ids
}

// Varying lists the parameters that are not taken from Base.
func (s *Sweep) Varying() []schema.ParamID {
	ids := s.CellParams()
	if s.Sample != nil {
		for _, v := range s.Sample.Vary {
			ids = append(ids, v.Param)
		}
	}
	for _, d := range s.Derived {
		ids = append(ids, d.Param)
	}
	return ids
}

// Identify resolves point i of one of this sweep's designs into p and returns its identity.
// A point that the model refuses still has one, under which its failed row is stored.
func (s *Sweep) Identify(d Design, i int, p schema.Point) rows.ID {
	labels := d.Point(i, p)
	_ = s.Resolve(p) // the worker meets the same error, and records it
	return rows.Identify(s.Spec(), p, labels)
}

// NewPoint returns room for a point of this sweep.
func (s *Sweep) NewPoint() schema.Point { return slices.Clone(s.Base) }

// Cases is a table with one point in each row. The zero Cases has one row and no columns.
type Cases struct {
	Params []schema.ParamID
	Labels []string // the names of the text columns

	values []float64 // row by row
	texts  []string
}

// Len returns the number of rows.
func (c *Cases) Len() int {
	if len(c.Params) == 0 {
		return 1
	}
	return len(c.values) / len(c.Params)
}

// Row returns a row's values, in the order of Params, and its labels.
func (c *Cases) Row(row int) (values []float64, labels []string) {
	return c.values[row*len(c.Params):][:len(c.Params)], c.texts[row*len(c.Labels):][:len(c.Labels)]
}

func (c *Cases) fill(row int, p schema.Point) []string {
	values, labels := c.Row(row)
	for i, id := range c.Params {
		p[id] = values[i]
	}
	return labels
}
