// Package refine finds, by bisection, where along one axis of a sweep's grid a condition changes. Read refine.go first.
// docs/boundaries.md describes the search to users.
//
// The search works in rounds. Each round is a design whose points are chosen from the results of the round before. The
// rounds depend on nothing else, so an interrupted search is resumed by starting it again: it asks for the same points,
// and finds that they have rows.
//
// # Terms
//
//   - The refined axis is the axis of the grid that is searched.
//   - A line is the points that differ only in the refined axis. Each point of a sample has lines of its own.
//   - The class of a point is the value of the condition there, as text: the name of a regime, for example.
//   - A bracket is an interval of a line whose two ends have different classes.
//   - A boundary is a bracket that is too narrow to bisect further.
//   - An interval is left open if it cannot be searched because a point in it has no class.
package refine

import (
	"cmp"
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/schema"
)

// Classify returns the class of each point of a design. It returns the empty string, which means no class, for a point
// that is excluded, has no ok row, or has a warning about an output that the class depends on.
type Classify func(sweep.Design) ([]string, error)

// Boundary is a bracket. Those in [Map.Boundaries] are final, and the search uses the same type for wider ones.
type Boundary struct {
	// Line is the number of the first grid point of the bracket's line. That point gives the values of all the other
	// parameters.
	Line         int
	Lower, Upper float64 // the values of the refined parameter at the two ends
	Below, Above string  // the classes at Lower and at Upper
}

// Map is the result of a search: a bifurcation map.
type Map struct {
	Sweep      *sweep.Sweep
	Boundaries []Boundary // sorted by Line, and then by Lower
	// Open counts the intervals that were left open. Consecutive grid points without a class count as one interval.
	// Excluded grid points are not counted, because the user asked nothing about them.
	Open int
	// OpenLines holds the lines that have such an interval, by the number of their first point.
	OpenLines map[int]bool
}

// Search classifies the grid, and then bisects every pair of neighbours on a line that differ in class.
func Search(s *sweep.Sweep, classify Classify) (*Map, error) {
	m := &Map{Sweep: s, OpenLines: map[int]bool{}}
	classes, err := classify(s)
	if err != nil {
		return nil, err
	}
	var brackets []Boundary
	ascending, stride := m.ascending(), s.Stride(s.Refine.Axis)
	for line := range classes {
		if s.FirstOfLine(line) == line {
			classAt := func(i int) string { return classes[line+i*stride] }
			brackets = m.addBrackets(brackets, line, ascending, classAt)
		}
	}
	return m.bisect(brackets, classify)
}

// SearchLine is [Search] on only the line that contains the given point of the grid.
func SearchLine(s *sweep.Sweep, point int, classify Classify) (*Map, error) {
	m := &Map{Sweep: s, OpenLines: map[int]bool{}}
	axis, line := m.axis(), s.FirstOfLine(point)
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

// bisect halves all the brackets together, one round at a time, and adds them to m.Boundaries as they become final. A
// bracket is final when it is within the tolerance, or when no value lies strictly between its ends.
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
	slices.SortFunc(m.Boundaries, func(a, b Boundary) int {
		return cmp.Or(cmp.Compare(a.Line, b.Line), cmp.Compare(a.Lower, b.Lower))
	})
	return m, nil
}

// axis returns the refined axis.
func (m *Map) axis() *sweep.Axis { return &m.Sweep.Grid[m.Sweep.Refine.Axis] }

// Param returns the declaration of the refined parameter.
func (m *Map) Param() *schema.Param { return &m.Sweep.Spec().Params[m.axis().Param] }

// ascending returns the positions on the refined axis in order of rising value. A sweep may list the values in any
// order.
func (m *Map) ascending() []int {
	axis := m.axis()
	order := make([]int, axis.Len())
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Compare(axis.Value(i), axis.Value(j)) })
	return order
}

// addBrackets appends a bracket for each pair of neighbours on a line that differ in class, and counts the line's open
// intervals in m.Open. The function classAt returns the class at a position on the refined axis.
func (m *Map) addBrackets(brackets []Boundary, line int, ascending []int, classAt func(i int) string) []Boundary {
	s, axis := m.Sweep, m.axis()
	p, stride := s.NewPoint(), s.Stride(s.Refine.Axis)
	previous, wasOpen := "", false
	for k, i := range ascending {
		class := classAt(i)
		open := class == "" && s.Includes(s, line+i*stride, p)
		if open && !wasOpen {
			m.leaveOpen(line)
		}
		if class != "" && previous != "" && class != previous {
			lower, upper := axis.Value(ascending[k-1]), axis.Value(i)
			brackets = append(brackets, Boundary{line, lower, upper, previous, class})
		}
		previous, wasOpen = class, open
	}
	return brackets
}

func (m *Map) leaveOpen(line int) {
	m.Open++
	m.OpenLines[line] = true
}

// split halves the brackets of a round, given the classes of their midpoints, and returns the halves whose ends differ.
// If a midpoint has a third class, both halves are kept. If it has no class, the bracket is left open.
func (m *Map) split(r *round, classes []string) []Boundary {
	var halves []Boundary
	for i, b := range r.brackets {
		midpoint, class := r.Values[i], classes[i]
		if class == "" {
			m.leaveOpen(b.Line)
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

// Value returns the middle of a bracket: the mean of its ends, or their geometric mean on a logarithmic scale.
func (m *Map) Value(b Boundary) float64 {
	return sweep.Span{From: b.Lower, To: b.Upper, Log: m.Sweep.Refine.Log}.At(0.5)
}

// midpoint returns the value at which to split a bracket. For an integer or a date, it is a whole number above b.Lower.
func (m *Map) midpoint(b Boundary) float64 {
	if m.Param().Kind != schema.Float {
		return max(math.Floor(m.Value(b)), b.Lower+1)
	}
	return m.Value(b)
}

// withinTolerance reports whether the relative width of a bracket is within the sweep's tolerance. A bracket around 0
// can never meet a relative tolerance, so it is accepted once it is narrower than 1e-12 of the axis. The tolerance does
// not apply to integers and dates, which are bisected until the ends are neighbours.
func (m *Map) withinTolerance(b Boundary) bool {
	axis, width := m.axis(), b.Upper-b.Lower
	atZero := b.Lower <= 0 && b.Upper >= 0 && width <= 1e-12*math.Abs(axis.Value(axis.Len()-1)-axis.Value(0))
	narrow := width <= m.Sweep.Refine.Tolerance*min(math.Abs(b.Lower), math.Abs(b.Upper))
	return m.Param().Kind == schema.Float && (atZero || narrow)
}

// round is one step of bisection. Point i of its design is the midpoint of brackets[i].
type round struct {
	sweep.Midpoints
	brackets []Boundary
}

func (r *round) add(b Boundary, midpoint float64) {
	r.brackets = append(r.brackets, b)
	r.Lines = append(r.Lines, b.Line)
	r.Values = append(r.Values, midpoint)
}
