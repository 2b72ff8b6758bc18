package report

import (
	"math"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/internal/analysis/report/regions"
)

// noClass is the class of a point at which a quantity has no value.
const noClass = math.MinInt32

func classOf(value float64) int {
	if math.IsNaN(value) {
		return noClass
	}
	return int(value)
}

// classPlane is a plane that has been read line by line, so that its classes can be traced. The lines run along y if
// that is the refined dimension, and otherwise along x.
type classPlane struct {
	*pointTable
	along, across levelAxis
	transposed    bool   // the lines run along y
	lines         []line // those of each slice in turn
}

// readClassPlane reads some quantities in the slices of a plane through some points.
func (b *builder) readClassPlane(p plane, origins []int, all quantities) (c *classPlane, err error) {
	c = &classPlane{along: p.x, across: p.y}
	if b.isRefined(p.y.dimension) {
		c.along, c.across, c.transposed = p.y, p.x, true
	}
	var points []int
	for _, origin := range origins {
		points = append(points, c.across.pointsAt(origin, c.across.shown)...)
	}
	c.lines, c.pointTable, err = b.readLines(c.along, points, all.reads().Names()...)
	return c, err
}

// trace returns the regions of a quantity's classes in each slice.
func (c *classPlane) trace(q *quantity) (maps []regions.Map) {
	values, axis := c.values(q), &c.across.chartAxis
	continuous := c.across.dimension != nil && c.across.numeric()
	for first := 0; first < len(c.lines); first += len(c.across.shown) {
		lines := make([]regions.Line, len(c.across.shown))
		for i, level := range c.across.shown {
			l := &lines[i]
			l.Classes, l.Cuts = c.runs(c.lines[first+i], q, values)
			l.From, l.To = axis.Fraction(c.across.edges[i]), axis.Fraction(c.across.edges[i+1])
			if l.Y = l.From; continuous {
				l.Y = axis.Fraction(c.across.position(level))
			}
		}
		maps = append(maps, regions.Trace(lines, continuous))
	}
	return maps
}

// runs returns the classes that a quantity passes through on a line, and the places where it changes. A change within a
// refined bracket is put at that boundary, and any other halfway between two vertices. A point that the refinement added
// gets no marker if it is unreliable, so it is then left out.
func (c *classPlane) runs(l line, q *quantity, values []float64) (classes []int, cuts []regions.Cut) {
	axis, reads := &c.along.chartAxis, q.reads.Names()
	var previous vertex
	for _, s := range l.vertices {
		if s.level == addedLevel && c.unreliable(s.entry, reads...) {
			continue
		}
		class := classOf(values[s.entry])
		if classes == nil {
			classes = []int{class}
		} else if class != classes[len(classes)-1] {
			cut := regions.Cut{X: (axis.Fraction(previous.position) + axis.Fraction(s.position)) / 2}
			if s.endsBracket && previous.entry == s.entry-1 {
				cut = regions.Cut{X: axis.Fraction(s.boundary), Exact: true}
			}
			classes, cuts = append(classes, class), append(cuts, cut)
		}
		previous = s
	}
	return classes, cuts
}

// toChart converts paths of a traced map to the units of the panel's axes.
func (c *classPlane) toChart(paths [][]regions.Point) [][]chart.XY {
	along, across := &c.along.chartAxis, &c.across.chartAxis
	converted := make([][]chart.XY, len(paths))
	for i, path := range paths {
		for _, p := range path {
			x, y := along.Interpolate(along.Min, along.Max, p.X), across.Interpolate(across.Min, across.Max, p.Y)
			if c.transposed {
				x, y = y, x
			}
			converted[i] = append(converted[i], chart.XY{X: x, Y: y})
		}
	}
	return converted
}
