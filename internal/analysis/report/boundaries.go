package report

import (
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/refine"
	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
)

var boundaryStroke = chart.Stroke{Color: chart.Black, Width: 1.1}

// boundaryLayers is what the refined boundaries add to a map.
type boundaryLayers struct {
	tiles chart.Tiles   // drawn over the map's own tiles, so that each regime's colour ends at its boundary
	lines []chart.Layer // the boundary curves
}

// traceBoundaries returns the refined boundaries in the plane through a point. A refinement finds boundaries on each
// line along the refined dimension. Those on neighbouring lines are joined into a curve if they separate the same two
// classes. palette is nil unless the map is coloured by regime.
func (b *builder) traceBoundaries(p plane, point int, palette *regimePalette) (layers boundaryLayers, err error) {
	if b.sweep.Refine == nil {
		return layers, nil
	}
	// The refined dimension may be either side of the plane. xy turns a position along and across it into a point of
	// the chart.
	along, across, xy := p.x, p.y, func(u, v float64) chart.XY { return chart.XY{X: u, Y: v} }
	if along.axis != b.sweep.Refine.Axis {
		along, across, xy = p.y, p.x, func(u, v float64) chart.XY { return chart.XY{X: v, Y: u} }
	}
	// curveID identifies a curve from one line to the next.
	type curveID struct {
		below, above string
		nth          int // tells apart the boundaries of one line that separate the same classes
	}
	recolour := palette != nil && b.sweep.Refine.Where.Text == palette.Name
	var curves []*chart.Line
	var slopeTiles chart.Tiles           // these colour the areas beside the sloping parts of the curves
	var previous map[curveID]*chart.Line // the curves that reached the previous line
	for i, level := range across.shown {
		m, err := b.boundaries(along.dimension, across.withLevel(point, level))
		if m == nil || err != nil {
			return layers, err
		}
		from, to := across.edges[i], across.edges[i+1]
		if recolour {
			along.paintNearBoundaries(m, func(lo, hi float64, regime string) {
				tile := chart.Tile{From: xy(lo, from), To: xy(hi, to), Color: palette.color(regime)}
				layers.tiles = append(layers.tiles, tile)
			})
		}
		continued := map[curveID]*chart.Line{}
		for _, boundary := range m.Boundaries {
			id, value := curveID{boundary.Below, boundary.Above, 0}, m.Value(boundary)
			if !along.chartAxis.Contains(value) {
				continue
			}
			for continued[id] != nil {
				id.nth++
			}
			// A curve's last point is a provisional end at the far edge of its latest line, which is replaced if the
			// curve continues. Curves are not continued between lines whose levels have no order.
			curve, centre := previous[id], to
			if across.dimension != nil && across.numeric() {
				centre = across.position(level)
			} else {
				curve = nil
			}
			if curve == nil {
				curve = &chart.Line{Stroke: boundaryStroke, Points: []chart.XY{xy(value, from), {}}}
				curves = append(curves, curve)
			} else if recolour {
				// The curve slopes between two lines, and tiles are rectangles. So cut the gap into thin strips, each
				// of which changes colour where the curve crosses it.
				const steps = 16
				last := curve.Points[len(curve.Points)-2]
				last = xy(last.X, last.Y) // xy is its own inverse, so X is now along and Y across
				for n := range steps {
					u, v := float64(n)/steps, float64(n+1)/steps
					split := along.chartAxis.Interpolate(last.X, value, (u+v)/2)
					near := across.chartAxis.Interpolate(last.Y, centre, u)
					far := across.chartAxis.Interpolate(last.Y, centre, v)
					lo, hi := min(last.X, value), max(last.X, value)
					slopeTiles = append(slopeTiles,
						chart.Tile{From: xy(lo, near), To: xy(split, far), Color: palette.color(id.below)},
						chart.Tile{From: xy(split, near), To: xy(hi, far), Color: palette.color(id.above)})
				}
			}
			curve.Points = append(curve.Points[:len(curve.Points)-1], xy(value, centre), xy(value, to))
			continued[id] = curve
		}
		previous = continued
	}
	layers.tiles = append(layers.tiles, slopeTiles...)
	for _, curve := range curves {
		if palette == nil { // a heat map has dark colours, on which a black line needs a white outline
			outline := chart.Stroke{Color: chart.White, Width: 2.1}
			layers.lines = append(layers.lines, chart.Line{Stroke: outline, Points: curve.Points})
		}
		layers.lines = append(layers.lines, *curve)
	}
	return layers, nil
}

// paintNearBoundaries calls paint for the interval on each side of each boundary, with the class on that side. An
// interval reaches from the boundary to the nearest level that is shown, or to the previous boundary if that is nearer.
func (s levelAxis) paintNearBoundaries(m *refine.Map, paint func(lo, hi float64, class string)) {
	previous := s.edges[0]
	for _, boundary := range m.Boundaries {
		value := m.Value(boundary)
		isAbove := func(level int) bool { return s.position(level) >= boundary.Upper }
		if i := slices.IndexFunc(s.shown, isAbove); i > 0 {
			paint(max(previous, s.position(s.shown[i-1])), value, boundary.Below)
			paint(value, s.position(s.shown[i]), boundary.Above)
		}
		previous = value
	}
}

// boundaryLines returns a vertical line for each refined boundary on the line along x through a point.
func (b *builder) boundaryLines(point int) (lines []chart.Layer, err error) {
	m, err := b.boundaries(b.x, point)
	if m != nil {
		for _, boundary := range m.Boundaries {
			lines = append(lines, chart.ReferenceLine{Value: m.Value(boundary), Vertical: true})
		}
	}
	return lines, err
}

// boundaryCaption returns the part of a caption that explains the result of [builder.boundaryLines].
func (b *builder) boundaryCaption(lines []chart.Layer) string {
	if lines == nil {
		return ""
	}
	return " Dashed lines are the refined boundaries of " + b.sweep.Refine.Where.Text + "."
}
