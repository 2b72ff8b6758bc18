package report

import (
	"fmt"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
)

// levelAxis is a dimension laid out along a side of a panel. Each level that is shown occupies an interval of the
// axis, which a map fills with that level's colour.
type levelAxis struct {
	*dimension
	shown     []int     // the levels that are drawn, in order of their position
	edges     []float64 // shown[i] occupies the interval from edges[i] to edges[i+1]
	chartAxis chart.Axis
}

// layOut lays out at most limit levels along an axis. Their intervals meet halfway between their positions. A nil
// dimension gives an axis with one interval, no ticks and no label.
func (d *dimension) layOut(limit int) levelAxis {
	s := levelAxis{dimension: d, shown: d.selectLevels(limit)}
	if d == nil {
		s.edges, s.chartAxis = []float64{0, 1}, chart.Axis{Max: 1, Ticks: []chart.Tick{}}
		return s
	}
	if s.chartAxis.Label = d.name; d.numeric() {
		s.chartAxis = paramAxis(d.param, d.log)
	}
	at, n := func(i int) float64 { return d.position(s.shown[i]) }, len(s.shown)
	s.edges = make([]float64, n+1)
	for i := 1; i < n; i++ {
		s.edges[i] = s.chartAxis.Interpolate(at(i-1), at(i), 0.5)
	}
	const (
		maxTicked = 6  // with at most this many numeric levels, each gets a tick of its own
		maxPadded = 12 // with at most this many, the axis extends beyond the first and the last level
	)
	switch s.edges[0], s.edges[n] = at(0), at(n-1); {
	case !d.numeric():
		s.edges[0], s.edges[n] = at(0)-0.5, at(n-1)+0.5
	case n == 1:
		s.edges[0], s.edges[n] = rangeAround(at(0))
	case n <= maxPadded: // otherwise the end levels would get half an interval, and look less important
		s.edges[0] = s.chartAxis.Interpolate(at(0), at(1), -0.5)
		s.edges[n] = s.chartAxis.Interpolate(at(n-2), at(n-1), 1.5)
	}
	s.chartAxis.Min, s.chartAxis.Max = s.edges[0], s.edges[n]
	if !d.numeric() || n <= maxTicked {
		for i, level := range s.shown {
			s.chartAxis.Ticks = append(s.chartAxis.Ticks, chart.Tick{Value: at(i), Label: d.formatLevel(level)})
		}
	}
	return s
}

// thinningCaption returns the part of a caption that says how many levels are shown, if some were left out.
func (s levelAxis) thinningCaption() string {
	if s.dimension == nil || len(s.shown) == s.n {
		return ""
	}
	return fmt.Sprintf(" Of the %s values of %s it shows %s.", formatCount(s.n), s.name, formatCount(len(s.shown)))
}
