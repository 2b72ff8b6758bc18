package report

import (
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/internal/analysis/views"
)

// lineLevels is the most levels that a figure along one axis shows.
const lineLevels = 400

// family is the curves that share a panel: one for each of some levels of a dimension, or just one.
type family struct {
	by     *dimension
	points []int
}

func newFamily(by *dimension, point, limit int) family {
	return family{by, by.through(point, by.levels(limit))}
}

// stroke tells curve k from the others: by shade if they have an order, else by colour and dash.
func (f family) stroke(k int) chart.Stroke {
	n := len(f.points)
	switch {
	case n == 1:
		return chart.Stroke{Color: chart.Blue}
	case f.by.numeric() || n > mostOverlaid:
		return chart.Stroke{Color: chart.Viridis.At(0.88 * float64(k) / float64(n-1))}
	case f.by.param != nil: // a choice looks the same in every report
		k = int(f.by.value(f.by.of(f.points[k])))
	}
	return chart.Stroke{Color: chart.Distinct(k), Dash: []chart.Dash{chart.Dotted, chart.Dashed, chart.Solid, chart.DashDotted}[k%4]}
}

func (f family) legend() (keys []chart.Key) {
	for k, point := range f.points {
		if f.by != nil {
			keys = append(keys, chart.Key{Text: settings(point, f.by), Sample: f.stroke(k)})
		}
	}
	return keys
}

// along returns the points of each curve in turn.
func (f family) along(x strip) (points []int) {
	for _, point := range f.points {
		points = append(points, x.through(point, x.shown)...)
	}
	return points
}

// curves plots each output along the first axis.
func (b *builder) curves() error {
	if b.x == nil {
		return nil
	}
	by := b.overlay
	if by == nil {
		by = b.y
	}
	x, family := b.x.lay(lineLevels), newFamily(by, b.anchor, mostOverlaid-1)
	if by == b.overlay {
		family.points = b.overlaid()
	}
	s, err := b.read(family.along(x), b.outputs.Names()...)
	if err != nil || s.empty() {
		return err
	}
	var rules []chart.Layer
	if by == nil {
		if rules, err = b.rules(b.anchor); err != nil {
			return err
		}
	}
	outputs, remark := b.telling(s)
	f := &chart.Figure{Heading: settings(b.anchor, b.others(b.x, by)...), Legend: family.legend()}
	f.Columns, f.Height = arrange(len(outputs))
	for _, o := range outputs {
		f.Panels = append(f.Panels, b.curvePanel(f, s, x, family, o, rules))
	}
	return b.add(curvesFigure, "Outputs along "+b.x.name, "Each output against "+b.x.name+"."+x.thinned()+b.ruled(rules)+remark+notes(outputs...), f)
}

// curvePanel draws an output from a sheet of [family.along]. Curves join only the ok points
// that have no warning of it.
func (b *builder) curvePanel(f *chart.Figure, s *sheet, x strip, family family, o *views.Output, rules []chart.Layer) chart.Panel {
	values := s.numbers(o.Name)
	panel := chart.Panel{X: x.scale, Y: outputAxis(o, values).Padded(), Layers: slices.Clone(rules)}
	panel.Title, panel.Y.Label = o.Name, o.Unit
	if panel.Y.Down {
		panel.Y.Min = max(panel.Y.Min, 0)
	}
	if len(finite(values)) == 0 {
		panel.Add(noValues)
	}
	marks := flawMarks{outputs: []string{o.Name}}
	for k, point := range family.points {
		line := chart.Line{Stroke: family.stroke(k)}
		dots := chart.Marks{Color: line.Color}
		heights := map[int]float64{}
		for i, level := range x.shown {
			entry := k*len(x.shown) + i
			at := chart.XY{X: x.position(level), Y: values[entry]}
			if heights[level] = at.Y; s.doubtful(entry, o.Name) {
				at.Y = math.NaN()
			}
			if line.Points = append(line.Points, at); panel.Y.Holds(at.Y) {
				dots.Points = append(dots.Points, at)
			} else if !math.IsNaN(at.Y) {
				explain(f, "off the scale", chart.Marks{Shape: chart.Up, Color: chart.Slate})
			}
		}
		const countable = 25
		if x.param != nil && !x.numeric() { // nothing lies between two choices
			dots.Shape, line.Points = chart.Disc, slices.DeleteFunc(line.Points, func(p chart.XY) bool { return panel.Y.Holds(p.Y) })
		}
		if panel.Add(line); len(x.shown) <= countable {
			panel.Add(dots)
		}
		b.flawsOn(&marks, point, x.dimension, nil, func(level int) float64 {
			if height, shown := heights[level]; shown {
				return height
			}
			return math.NaN()
		})
	}
	marks.put(f, &panel)
	return panel
}
