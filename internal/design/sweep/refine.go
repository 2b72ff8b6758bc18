package sweep

import (
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/input/expression"
	"github.com/dielsweep/dielsweep/schema"
)

// Refine is the section `refine`. It asks for the boundaries along one axis, which are the places where the class of a
// row changes. They are found by bisection.
type Refine struct {
	Axis      int      // the index of the axis in Sweep.Grid
	Log       bool     // whether to bisect at the geometric mean
	Where     *Formula // gives a row's class; a condition, a choice or a whole-number output
	Tolerance float64  // the relative width at which bisection stops
}

// Class returns the name of the class for a value of Where, as in "surface" or "predator_fitness <= 0".
func (f *Refine) Class(v float64) string {
	switch {
	case schema.IsNull(v):
		return "undefined"
	case f.Where.Kind == expression.Choice:
		return f.Where.Choices[int(v)]
	case f.Where.Kind != expression.Condition:
		return schema.Format(schema.Int, nil, v)
	case v == 1:
		return f.Where.Text
	}
	return f.Where.Negation()
}

// RefinedParam returns the parameter along which the sweep refines.
func (s *Sweep) RefinedParam() schema.ParamID { return s.Grid[s.Refine.Axis].Param }

// FirstOfLine returns the number of the first of the points that differ from point i only in the refined axis.
func (s *Sweep) FirstOfLine(i int) int {
	stride := s.Stride(s.Refine.Axis)
	return i - i/stride%s.Grid[s.Refine.Axis].Len()*stride
}

// LineParams returns the parameters that the cases, the grid and the sample set, without the refined one. With the
// labels, they tell the lines of a refinement apart.
func (s *Sweep) LineParams() []schema.ParamID {
	return slices.DeleteFunc(s.sweptParams(), func(id schema.ParamID) bool { return id == s.RefinedParam() })
}

// BisectionSteps estimates how many points it takes to locate one boundary, by assuming that it lies between the two
// middle values of the axis.
func (s *Sweep) BisectionSteps() int {
	axis := &s.Grid[s.Refine.Axis]
	a, b := axis.Value(axis.Len()/2-1), axis.Value(axis.Len()/2)
	width := math.Abs(b-a) / max(math.Abs(a), math.Abs(b))
	if s.Refine.Log {
		width = math.Abs(math.Log(b / a))
	}
	return int(max(0, math.Ceil(math.Log2(width/s.Refine.Tolerance))))
}

// Midpoints is the [Design] of one round of a refinement. Its point i is the sweep's point Lines[i], but with Values[i]
// on the refined axis.
type Midpoints struct {
	Sweep  *Sweep
	Lines  []int // numbers of points in Sweep, which give the values of all other parameters
	Values []float64
}

// Len implements [Design].
func (m *Midpoints) Len() int { return len(m.Values) }

// MayRepeat implements [Design]. Two lines are the same if they come from a repeated point of a sample.
func (m *Midpoints) MayRepeat() bool { return m.Sweep.MayRepeat() }

// Point implements [Design].
func (m *Midpoints) Point(i int, p schema.Point) []string {
	s := m.Sweep
	labels := s.fill(m.Lines[i], p)
	p[s.RefinedParam()] = m.Values[i]
	s.derive(p)
	return labels
}
