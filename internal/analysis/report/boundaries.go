package report

import (
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/refine"
	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
)

var boundaryStroke = chart.Stroke{Color: chart.Black, Width: 1.1}

// outline is a refinement drawn over a plane.
type outline struct {
	tiles chart.Tiles // carry each regime up to its boundary
	lines []chart.Layer
}

// trace joins the boundaries of neighbouring lines of a plane, where they part the same two classes.
// The key is nil unless the plane is coloured by regime.
func (b *builder) trace(p plane, point int, key *regimeKey) (o outline, err error) {
	if b.sweep.Refine == nil {
		return o, nil
	}
	along, across, xy := p.x, p.y, func(u, v float64) chart.XY { return chart.XY{X: u, Y: v} }
	if along.axis != b.sweep.Refine.Axis {
		along, across, xy = p.y, p.x, func(u, v float64) chart.XY { return chart.XY{X: v, Y: u} }
	}
	type kind struct {
		below, above string
		nth          int // of those between the same classes on one line
	}
	recolour := key != nil && b.sweep.Refine.Where.Text == key.Name
	var curves []*chart.Line
	var slopes chart.Tiles
	var open map[kind]*chart.Line
	for i, level := range across.shown {
		m, err := b.boundaries(along.dimension, across.move(point, level))
		if m == nil || err != nil {
			return o, err
		}
		from, to := across.edges[i], across.edges[i+1]
		if recolour {
			along.recolour(m, func(lo, hi float64, regime string) {
				o.tiles = append(o.tiles, chart.Tile{From: xy(lo, from), To: xy(hi, to), Color: key.color(regime)})
			})
		}
		continued := map[kind]*chart.Line{}
		for _, boundary := range m.Boundaries {
			k, value := kind{boundary.Below, boundary.Above, 0}, m.Value(boundary)
			if !along.scale.Holds(value) {
				continue
			}
			for continued[k] != nil {
				k.nth++
			}
			// A curve ends at the far edge of its latest line, and that end gives way when it goes on.
			curve, centre := open[k], to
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
				const slivers = 16
				last := curve.Points[len(curve.Points)-2]
				last = xy(last.X, last.Y) // back to along, across
				for n := range slivers {
					u, v := float64(n)/slivers, float64(n+1)/slivers
					cut := along.scale.Between(last.X, value, (u+v)/2)
					near, far := across.scale.Between(last.Y, centre, u), across.scale.Between(last.Y, centre, v)
					slopes = append(slopes,
						chart.Tile{From: xy(min(last.X, value), near), To: xy(cut, far), Color: key.color(k.below)},
						chart.Tile{From: xy(cut, near), To: xy(max(last.X, value), far), Color: key.color(k.above)})
				}
			}
			curve.Points = append(curve.Points[:len(curve.Points)-1], xy(value, centre), xy(value, to))
			continued[k] = curve
		}
		open = continued
	}
	o.tiles = append(o.tiles, slopes...)
	for _, curve := range curves {
		if key == nil { // a heat map has dark colours, on which black needs a rim
			o.lines = append(o.lines, chart.Line{Stroke: chart.Stroke{Color: chart.White, Width: 2.1}, Points: curve.Points})
		}
		o.lines = append(o.lines, *curve)
	}
	return o, nil
}

// recolour calls paint for the stretches on both sides of each boundary, as far as the next level.
func (s strip) recolour(m *refine.Map, paint func(lo, hi float64, class string)) {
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

// rules returns an upright line at each refined boundary on the line through a point.
func (b *builder) rules(point int) (rules []chart.Layer, err error) {
	m, err := b.boundaries(b.x, point)
	if m != nil {
		for _, boundary := range m.Boundaries {
			rules = append(rules, chart.Rule{Value: m.Value(boundary), Upright: true})
		}
	}
	return rules, err
}

// ruled explains the rules in a caption.
func (b *builder) ruled(rules []chart.Layer) string {
	if rules == nil {
		return ""
	}
	return " Dashed lines are the refined boundaries of " + b.sweep.Refine.Where.Text + "."
}
