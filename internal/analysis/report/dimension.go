package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/schema"
)

// dimension is a direction in which a design varies: an axis of the grid, the casts, or the cases. Its levels are
// numbered in the order of the design, which need not be the order of their values.
//
// Where a method says so, a nil dimension stands for a direction in which nothing varies, and has one level.
type dimension struct {
	name   string
	param  *schema.Param           // nil for casts, and for cases with labels or several parameters
	axis   int                     // the index in the sweep's grid, or -1 for the cases and the casts
	n      int                     // the number of levels
	stride int                     // the difference between the numbers of two points at consecutive levels
	log    bool                    // the dimension is drawn on a logarithmic scale
	value  func(level int) float64 // the value of param; nil if param is nil
	label  func(level int) string  // the name of a level; used only if param is nil

	firstDone, lastDone int // the lowest and the highest level that has a row; set by source.scanPoints
}

// dimensionsOf returns the dimensions of a sweep, from the one that varies slowest to the one that varies fastest. It
// includes those that have only one level. If the sweep has casts, the first dimension selects the cast: it is either
// the casts themselves, or cases that each name their cast.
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

// castDimension returns the dimension of a sweep's casts.
func castDimension(s *sweep.Sweep) *dimension {
	casts := s.Water.Casts
	return &dimension{
		name: water.LabelColumn, axis: -1, n: len(casts), stride: s.Len() / len(casts),
		label: func(level int) string { return casts[level].Label },
	}
}

// casesDimension returns the dimension of a table of cases. It is named after the first label column. Without labels it
// is the table's only parameter, and if there are several, the cases are numbered from 1.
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

// looksGeometric reports whether the dimension's values are spread more evenly on a logarithmic scale than on a linear
// one. They must span a decade, and their median must be nearer to the geometric mean of the extremes than to the
// arithmetic mean.
func (d *dimension) looksGeometric() bool {
	values := make([]float64, d.n)
	for i := range values {
		values[i] = d.value(i)
	}
	slices.Sort(values)
	lo, median, hi := values[0], values[(d.n-1)/2], values[d.n-1]
	geometric, arithmetic := math.Sqrt(lo*hi), (lo+hi)/2
	return d.numeric() && d.param.Kind != schema.Date && lo > 0 && hi >= 10*lo && median < (geometric+arithmetic)/2
}

// numeric reports whether the levels are numbers or dates, as opposed to choices or labelled cases.
func (d *dimension) numeric() bool { return d.param != nil && d.param.Kind != schema.Choice }

// position returns the coordinate at which a level is drawn: its value if it is numeric, and otherwise its index.
func (d *dimension) position(level int) float64 {
	if d.numeric() {
		return d.value(level)
	}
	return float64(level)
}

// levelOf returns a point's level.
func (d *dimension) levelOf(point int) int { return point / d.stride % d.n }

// withLevel returns the point that differs from the given one only in being at the given level. For a nil dimension it
// returns the point itself.
func (d *dimension) withLevel(point, level int) int {
	if d == nil {
		return point
	}
	return point + (level-d.levelOf(point))*d.stride
}

// selectLevels returns at most limit levels, in order of their position. If the dimension has more, they are evenly
// spaced between the first and the last level that has a row. A nil dimension gives the one level 0.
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

// pointsAt applies [dimension.withLevel] to a point for each of some levels.
func (d *dimension) pointsAt(point int, levels []int) []int {
	points := make([]int, len(levels))
	for i, level := range levels {
		points[i] = d.withLevel(point, level)
	}
	return points
}

// formatLevel returns the label or the value of a level. A number gets enough digits to tell it from its neighbours.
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

// describeLevels returns a point's level in each of some dimensions, as in "K0 = 100, month = May". It skips nil
// dimensions.
func describeLevels(point int, dims ...*dimension) string {
	var words []string
	for _, d := range dims {
		if d != nil {
			words = append(words, d.name+" = "+d.formatLevel(d.levelOf(point)))
		}
	}
	return strings.Join(words, ", ")
}

// nearestLevel returns the level that is nearest to a value on the dimension's scale, and whether the value lies within
// the dimension's range.
func (d *dimension) nearestLevel(want float64) (level int, within bool) {
	first, last := 0, d.n-1
	// A list of values may be in any order, and so is searched in full. A grid axis that is longer than any list is a
	// range, whose values are in order, so it is first narrowed down by bisection.
	const maxListLength = 1 << 20
	for rising := d.value(0) < d.value(last); d.axis >= 0 && last-first > maxListLength; {
		if middle := (first + last) / 2; d.value(middle) < want == rising {
			first = middle
		} else {
			last = middle
		}
	}
	minDistance, below, above := math.Inf(1), false, false
	for i := first; i <= last; i++ {
		value := d.value(i)
		distance := math.Abs(value - want)
		if d.log && want > 0 {
			distance = math.Abs(math.Log(value / want))
		}
		if below, above = below || value <= want, above || value >= want; distance < minDistance {
			level, minDistance = i, distance
		}
	}
	return level, below && above
}

// defaultLevel returns the level at which a dimension is sliced if it is not pinned. That is the level nearest to the
// model's default value, or the middle level if the default is outside the range.
func (d *dimension) defaultLevel() int {
	if d.param != nil && !schema.IsNull(d.param.Default) {
		if level, within := d.nearestLevel(d.param.Default); within {
			return level
		}
	}
	return (d.n - 1) / 2
}
