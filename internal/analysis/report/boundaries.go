package report

import (
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/refine"
	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
)

var boundaryStroke = chart.Stroke{Color: chart.Black, Width: 1.1}

// boundaryLayers is a refinement drawn over a plane.
type boundaryLayers struct {
	tiles chart.Tiles // carry each regime up to its boundary
	lines []chart.Layer
}

// traceBoundaries joins the boundaries of neighbouring lines of a plane, where they part the same two classes.
// The key is nil unless the plane is coloured by regime.
func (b *builder) traceBoundaries(p plane, point int, palette *regimePalette) (o boundaryLayers, err error) {
	if b.sweep.Refine == nil {
		return o, nil
	}
	along, across, xy := p.x, p.y, func(u, v float64) chart.XY { return chart.XY{X: u, Y: v} }
	if along.axis != b.sweep.Refine.Axis {
		along, across, xy = p.y, p.x, func(u, v float64) chart.XY { return chart.XY{X: v, Y: u} }
	}
	type curveID struct {
		below, above string
		nth          int // of those between the same classes on one line
	}
	recolour := palette != nil && b.sweep.Refine.Where.Text == palette.Name
	var curves []*chart.Line
	var slopeTiles chart.Tiles
	var previous map[curveID]*chart.Line
	for i, level := range across.shown {
		m, err := b.boundaries(along.dimension, across.withLevel(point, level))
		if m == nil || err != nil {
			return o, err
		}
		from, to := across.edges[i], across.edges[i+1]
		if recolour {
			along.paintNearBoundaries(m, func(lo, hi float64, regime string) {
				o.tiles = append(o.tiles, chart.Tile{From: xy(lo, from), To: xy(hi, to), Color: palette.color(regime)})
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
			// A curve ends at the far edge of its latest line, and that end gives way when it goes on.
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
				// The step between two lines is cut into slivers, so that the colours follow the curve.
				const steps = 16
				last := curve.Points[len(curve.Points)-2]
				last = xy(last.X, last.Y) // back to along, across
				for n := range steps {
					u, v := float64(n)/steps, float64(n+1)/steps
					split := along.chartAxis.Interpolate(last.X, value, (u+v)/2)
					near, far := across.chartAxis.Interpolate(last.Y, centre, u), across.chartAxis.Interpolate(last.Y, centre, v)
					slopeTiles = append(slopeTiles,
						chart.Tile{From: xy(min(last.X, value), near), To: xy(split, far), Color: palette.color(id.below)},
						chart.Tile{From: xy(split, near), To: xy(max(last.X, value), far), Color: palette.color(id.above)})
				}
			}
			curve.Points = append(curve.Points[:len(curve.Points)-1], xy(value, centre), xy(value, to))
			continued[id] = curve
		}
		previous = continued
	}
	o.tiles = append(o.tiles, slopeTiles...)
	for _, curve := range curves {
		if palette == nil { // a heat map has dark colours, on which black needs a rim
			o.lines = append(o.lines, chart.Line{Stroke: chart.Stroke{Color: chart.White, Width: 2.1}, Points: curve.Points})
		}
		o.lines = append(o.lines, *curve)
	}
	return o, nil
}

// paintNearBoundaries calls paint for the stretches on both sides of each boundary, as far as the next level.
func (s levelAxis) paintNearBoundaries(m *refine.Map, paint func(lo, hi float64, class string)) {
	previous := s.edges[0]
	for _, boundary := range m.Boundaries {
		value := m.Value(boundary)
		if i := slices.IndexFunc(s.shown, func(level int) bool { return s.position(level) >= boundary.Upper }); i > 0 {
			paint(max(previous, s.position(s.shown[i-1])), value, boundary.Below)
			paint(value, s.position(s.shown[i]), boundary.Above)
		}
		previous = value
	}
}

// boundaryLines returns an upright line at each refined boundary on the line through a point.
func (b *builder) boundaryLines(point int) (lines []chart.Layer, err error) {
	m, err := b.boundaries(b.x, point)
	if m != nil {
		for _, boundary := range m.Boundaries {
			lines = append(lines, chart.ReferenceLine{Value: m.Value(boundary), Vertical: true})
		}
	}
	return lines, err
}

// boundaryCaption explains the rules in a caption.
func (b *builder) boundaryCaption(lines []chart.Layer) string {
	if lines == nil {
		return ""
	}
	return " Dashed lines are the refined boundaries of " + b.sweep.Refine.Where.Text + "."
}
