package sweep

import "github.com/dielsweep/dielsweep/schema"

// Midpoints is one round of a refinement, as a [Design]: points of the grid, each with another
// value on the refined axis.
type Midpoints struct {
	Sweep  *Sweep
	Lines  []int // in the sweep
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
