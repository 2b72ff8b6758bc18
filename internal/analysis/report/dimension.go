package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/schema"
)

// dimension is a direction in which a design varies: an axis of the grid, the casts, or the cases.
// Its levels are numbered as the design has them. A point is known by its number in the design.
type dimension struct {
	name      string
	param     *schema.Param // nil for cases that one number cannot stand for
	axis      int           // in the grid, or -1
	n, stride int
	log       bool
	value     func(level int) float64 // of param
	label     func(level int) string  // of a case

	firstDone, lastDone int // the levels between which the finished points lie
}

// dimensionsOf lists the dimensions in design order. One with a single level is among them.
func dimensionsOf(s *sweep.Sweep) []*dimension {
	var dims []*dimension
	switch w := s.Water; {
	case w != nil && !w.Joined:
		dims = append(dims, castDimension(s))
		if len(w.Table.Params) > 0 {
			dims = append(dims, casesDimension(s, &w.Table))
		}
	case len(s.Cases.Params) > 0:
		dims = append(dims, casesDimension(s, &s.Cases))
	}
	for i := range s.Grid {
		axis := &s.Grid[i]
		param := &s.Spec().Params[axis.Param]
		d := &dimension{name: param.Name, param: param, axis: i, n: axis.Len(), stride: s.Stride(i), value: axis.Value}
		isList := axis.Span == sweep.Span{}
		d.log = axis.Log || isList && d.looksGeometric()
		dims = append(dims, d)
	}
	return dims
}

func casesDimension(s *sweep.Sweep, cases *sweep.Cases) *dimension {
	d := &dimension{name: "case", axis: -1, n: cases.Len(), stride: s.Len() / s.Cases.Len()}
	d.label = func(level int) string { return fmt.Sprint(level + 1) }
	switch {
	case len(cases.Labels) > 0:
		d.name = cases.Labels[0]
		d.label = func(level int) string {
			_, labels := cases.Row(level)
			return strings.Join(labels, " · ")
		}
	case len(cases.Params) == 1:
		d.param = &s.Spec().Params[cases.Params[0]]
		d.value = func(level int) float64 {
			values, _ := cases.Row(level)
			return values[0]
		}
		d.name, d.log = d.param.Name, d.looksGeometric()
	}
	return d
}

// looksGeometric reports whether a list of values is spread more evenly on a logarithmic axis.
func (d *dimension) looksGeometric() bool {
	values := make([]float64, d.n)
	for i := range values {
		values[i] = d.value(i)
	}
	slices.Sort(values)
	lo, median, hi := values[0], values[(d.n-1)/2], values[d.n-1]
	return d.numeric() && d.param.Kind != schema.Date && lo > 0 && hi >= 10*lo && median < (math.Sqrt(lo*hi)+(lo+hi)/2)/2
}

func (d *dimension) numeric() bool { return d.param != nil && d.param.Kind != schema.Choice }

// position is where a level lies on the dimension's axis.
func (d *dimension) position(level int) float64 {
	if d.numeric() {
		return d.value(level)
	}
	return float64(level)
}

// levelOf returns a point's level.
func (d *dimension) levelOf(point int) int { return point / d.stride % d.n }

// withLevel returns the point at another level. A nil dimension has just the one that the point is at.
func (d *dimension) withLevel(point, level int) int {
	if d == nil {
		return point
	}
	return point + (level-d.levelOf(point))*d.stride
}

// selectLevels returns at most limit levels, by rising position. If there are more, they are taken
// evenly from the stretch that has finished points.
func (d *dimension) selectLevels(limit int) []int {
	if d == nil {
		return []int{0}
	}
	first, last := 0, d.n-1
	if d.n > limit {
		first, last = d.firstDone, d.lastDone
	}
	levels := make([]int, min(limit, last-first+1))
	for i := range levels {
		levels[i] = first + int(math.Round(float64(i)*float64(last-first)/float64(max(len(levels)-1, 1))))
	}
	slices.SortFunc(levels, func(a, b int) int { return cmp.Compare(d.position(a), d.position(b)) })
	return levels
}

// pointsAt returns the points at some levels, on the line through a point.
func (d *dimension) pointsAt(point int, levels []int) []int {
	points := make([]int, len(levels))
	for i, level := range levels {
		points[i] = d.withLevel(point, level)
	}
	return points
}

// formatLevel writes a level, with enough digits to tell it from its neighbours.
func (d *dimension) formatLevel(level int) string {
	switch {
	case d.param == nil:
		return d.label(level)
	case d.param.Kind != schema.Float:
		return d.param.Format(d.value(level))
	}
	for digits := 4; ; digits++ {
		text := chart.FormatNumber(d.value(level), digits)
		same := func(other int) bool {
			return other >= 0 && other < d.n && chart.FormatNumber(d.value(other), digits) == text
		}
		if digits == 17 || !same(level-1) && !same(level+1) {
			return text
		}
	}
}

// describeLevels writes a point's levels, as in "K0 = 100, month = May". It passes over nil dimensions.
func describeLevels(point int, dims ...*dimension) string {
	var words []string
	for _, d := range dims {
		if d != nil {
			words = append(words, d.name+" = "+d.formatLevel(d.levelOf(point)))
		}
	}
	return strings.Join(words, ", ")
}

// levelAxis is levels of a dimension laid along an axis, each with the stretch that it stands for.
type levelAxis struct {
	*dimension
	shown     []int
	edges     []float64 // one more than shown
	chartAxis chart.Axis
}

// layOut spreads at most limit levels along an axis. A nil dimension gives a bare axis of one stretch.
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
	const maxTicked, maxPadded = 6, 12
	switch s.edges[0], s.edges[n] = at(0), at(n-1); {
	case !d.numeric():
		s.edges[0], s.edges[n] = at(0)-0.5, at(n-1)+0.5
	case n == 1:
		s.edges[0], s.edges[n] = rangeAround(at(0))
	case n <= maxPadded: // the end levels get a full stretch, or they would look like less than the others
		s.edges[0], s.edges[n] = s.chartAxis.Interpolate(at(0), at(1), -0.5), s.chartAxis.Interpolate(at(n-2), at(n-1), 1.5)
	}
	s.chartAxis.Min, s.chartAxis.Max = s.edges[0], s.edges[n]
	if !d.numeric() || n <= maxTicked {
		for i, level := range s.shown {
			s.chartAxis.Ticks = append(s.chartAxis.Ticks, chart.Tick{Value: at(i), Label: d.formatLevel(level)})
		}
	}
	return s
}

// thinningCaption tells the reader if levels were left out.
func (s levelAxis) thinningCaption() string {
	if s.dimension == nil || len(s.shown) == s.n {
		return ""
	}
	return fmt.Sprintf(" Of the %[2]s values of %[3]s it shows %[1]s.", formatCount(len(s.shown)), formatCount(s.n), s.name)
}
