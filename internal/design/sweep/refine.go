package sweep

import (
	"math"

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

// MayRepeat implements [Design].
func (m *Midpoints) MayRepeat() bool { return false }

// Point implements [Design].
func (m *Midpoints) Point(i int, p schema.Point) []string {
	s := m.Sweep
	labels := s.fill(m.Lines[i], p)
	p[s.Grid[s.Refine.Axis].Param] = m.Values[i]
	s.derive(p)
	return labels
}
