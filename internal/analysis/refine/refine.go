// Package refine finds where along an axis a condition changes, by bisection.
//
// It works in rounds, each a design made from the results of the one before. The rounds depend on
// nothing but those results, so an interrupted search is resumed by starting it again.
package refine

import (
	"cmp"
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/schema"
)

// Classify returns the class of each point of a design, or the empty string for one that is excluded,
// is not ok, or has a warning about an output that the class depends on.
type Classify func(sweep.Design) ([]string, error)

// Boundary is a bracket whose ends are ok and differ in class.
type Boundary struct {
	// Line is the point of the grid that has the boundary's other values, and the first value of
	// the refined axis.
	Line         int
	Lower, Upper float64
	Below, Above string
}

// Map is the result of a search.
type Map struct {
	Sweep      *sweep.Sweep
	Boundaries []Boundary // by line, then upward
	// Open counts the stretches of an axis that could not be searched, because a point in them has no
	// class. Excluded points of the grid are not counted, since nothing was asked about them.
	Open int
}

// Search classifies the grid, then bisects every pair of neighbours that differ.
func Search(s *sweep.Sweep, classify Classify) (*Map, error) {
	m := &Map{Sweep: s}
	classes, err := classify(s)
	if err != nil {
		return nil, err
	}
	var brackets []Boundary
	ascending, stride := m.ascending(), s.Stride(s.Refine.Axis)
	for line := range classes {
		if line/stride%len(ascending) == 0 {
			brackets = m.addBrackets(brackets, line, ascending, func(i int) string { return classes[line+i*stride] })
		}
	}
	return m.bisect(brackets, classify)
}

// SearchLine is [Search] on the one line of the grid that runs through a point.
func SearchLine(s *sweep.Sweep, point int, classify Classify) (*Map, error) {
	m := &Map{Sweep: s}
	axis, stride := m.axis(), s.Stride(s.Refine.Axis)
	line := point - point/stride%axis.Len()*stride
	design := &sweep.Midpoints{Sweep: s, Lines: slices.Repeat([]int{line}, axis.Len())}
	for i := range axis.Len() {
		design.Values = append(design.Values, axis.Value(i))
	}
	classes, err := classify(design)
	if err != nil {
		return nil, err
	}
	return m.bisect(m.addBrackets(nil, line, m.ascending(), func(i int) string { return classes[i] }), classify)
}

func (m *Map) bisect(brackets []Boundary, classify Classify) (*Map, error) {
	for {
		round := &round{Midpoints: sweep.Midpoints{Sweep: m.Sweep}}
		for _, b := range brackets {
			if midpoint := m.midpoint(b); m.withinTolerance(b) || midpoint <= b.Lower || midpoint >= b.Upper {
				m.Boundaries = append(m.Boundaries, b)
			} else {
				round.add(b, midpoint)
			}
		}
		if round.Len() == 0 {
			break
		}
		classes, err := classify(&round.Midpoints)
		if err != nil {
			return nil, err
		}
		brackets = m.split(round, classes)
	}
	slices.SortFunc(m.Boundaries, func(a, b Boundary) int { return cmp.Or(cmp.Compare(a.Line, b.Line), cmp.Compare(a.Lower, b.Lower)) })
	return m, nil
}

func (m *Map) axis() *sweep.Axis { return &m.Sweep.Grid[m.Sweep.Refine.Axis] }

// Param declares the refined parameter.
func (m *Map) Param() *schema.Param { return &m.Sweep.Spec().Params[m.axis().Param] }

// ascending lists the positions on the axis by rising value.
func (m *Map) ascending() []int {
	axis := m.axis()
	order := make([]int, axis.Len())
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Compare(axis.Value(i), axis.Value(j)) })
	return order
}

// addBrackets appends the neighbours on a line that differ. classAt takes a position on the axis.
func (m *Map) addBrackets(brackets []Boundary, line int, ascending []int, classAt func(i int) string) []Boundary {
	s, axis := m.Sweep, m.axis()
	p, stride := s.NewPoint(), s.Stride(s.Refine.Axis)
	previous, wasOpen := "", false
	for k, i := range ascending {
		class := classAt(i)
		open := class == "" && s.Includes(s, line+i*stride, p)
		if open && !wasOpen {
			m.Open++
		}
		if class != "" && previous != "" && class != previous {
			brackets = append(brackets, Boundary{line, axis.Value(ascending[k-1]), axis.Value(i), previous, class})
		}
		previous, wasOpen = class, open
	}
	return brackets
}

// split keeps each half whose ends differ. A third class in the middle keeps both.
func (m *Map) split(r *round, classes []string) []Boundary {
	var halves []Boundary
	for i, b := range r.brackets {
		midpoint, class := r.Values[i], classes[i]
		if class == "" {
			m.Open++
			continue
		}
		if class != b.Below {
			halves = append(halves, Boundary{b.Line, b.Lower, midpoint, b.Below, class})
		}
		if class != b.Above {
			halves = append(halves, Boundary{b.Line, midpoint, b.Upper, class, b.Above})
		}
	}
	return halves
}

// Value returns the middle of a bracket, in the axis's own scale.
func (m *Map) Value(b Boundary) float64 {
	return sweep.Span{From: b.Lower, To: b.Upper, Log: m.Sweep.Refine.Log}.At(0.5)
}

// midpoint returns the next value to try, which for a count or a date is whole.
func (m *Map) midpoint(b Boundary) float64 {
	if m.Param().Kind != schema.Float {
		return max(math.Floor(m.Value(b)), b.Lower+1)
	}
	return m.Value(b)
}

// withinTolerance reports whether a bracket has reached the tolerance. A boundary at 0 has no relative
// width, so 1e-12 of the axis is narrow too. Whole numbers are bisected until they are neighbours.
func (m *Map) withinTolerance(b Boundary) bool {
	axis, width := m.axis(), b.Upper-b.Lower
	atZero := b.Lower <= 0 && b.Upper >= 0 && width <= 1e-12*math.Abs(axis.Value(axis.Len()-1)-axis.Value(0))
	return m.Param().Kind == schema.Float && (atZero || width <= m.Sweep.Refine.Tolerance*min(math.Abs(b.Lower), math.Abs(b.Upper)))
}

// round is some brackets, with their middles as a design.
type round struct {
	sweep.Midpoints
	brackets []Boundary
}

func (r *round) add(b Boundary, midpoint float64) {
	r.brackets = append(r.brackets, b)
	r.Lines = append(r.Lines, b.Line)
	r.Values = append(r.Values, midpoint)
}
