package report

import (
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/schema"
)

// markedPlot draws a payoff curve at many points, with the equilibria on it, as Gabriel and Thomas do.
func (b *builder) markedPlot(p plot) error {
	const mostCurves = 12
	declared, lists := p.panels[0], p.lists()
	payoff := declared.curves[0]
	cuts := newFamily(b.y, b.anchor, 4).points
	f := &chart.Figure{Heading: settings(b.anchor, b.others(b.x, b.y)...), Columns: 2, Height: 200}
	if len(cuts) == 1 {
		f.Width, f.Height = 430, 240
	}
	for _, point := range cuts {
		family := newFamily(b.x, point, mostCurves)
		s, err := b.read(family.points, needed(lists)...)
		if err != nil {
			return err
		}
		if !s.lists(payoff.Name) {
			continue
		}
		panel := s.frame(declared)
		values := finite(append([]float64{0}, s.table.Column(payoff.Name).Numbers...))
		y := chart.Axis{Label: panel.Y.Label, Meaning: declared.title, Min: values[0], Max: values[len(values)-1]}
		if constant(values) {
			y.Min, y.Max = around(0)
		}
		panel.Title, panel.Y = settings(point, b.y), y.Padded()
		panel.X.Min, panel.X.Max = panel.X.Between(panel.X.Min, panel.X.Max, -0.02), panel.X.Between(panel.X.Min, panel.X.Max, 1.02)
		panel.Add(chart.Rule{})
		var marks []chart.Layer
		for k := range family.points {
			list := func(role schema.Role) []float64 {
				if found := withRole(declared.marks, role); len(found) > 0 {
					return s.list(k, found[0].Name)
				}
				return nil
			}
			curve, stroke := s.curve(k, payoff), family.stroke(k)
			panel.Add(chart.Line{Stroke: stroke, Points: curve})
			marks = append(marks, equilibriumMarks(curve, list(schema.Equilibria), list(schema.Stability), stroke)...)
		}
		panel.Add(marks...)
		for _, key := range s.legend(family, b.vouching(lists...)) {
			explain(f, key.Text, key.Sample)
		}
		f.Panels = append(f.Panels, panel)
	}
	f.Legend = slices.Concat(f.Legend, []chart.Key{
		{Text: "stable state", Sample: chart.Marks{Shape: chart.Disc, Color: chart.Black}},
		{Text: "unstable mixture", Sample: chart.Marks{Shape: chart.Ring, Color: chart.Black}},
	})
	return b.add(p.kind, p.title, p.caption+notes(lists...)+b.x.lay(mostCurves).thinned(), f)
}

// equilibriumMarks puts a mixture on the zero line, and a stable pure state at its end of the curve.
func equilibriumMarks(curve []chart.XY, places, stable []float64, stroke chart.Stroke) []chart.Layer {
	filled, open := chart.Marks{Shape: chart.Disc, Color: stroke.Color}, chart.Marks{Shape: chart.Ring, Color: stroke.Color}
	for i, place := range places[:min(len(places), len(stable))] {
		at, pure := chart.XY{X: place}, false
		for _, end := range []int{0, len(curve) - 1} {
			if len(curve) > 0 && curve[end].X == place {
				at, pure = curve[end], true
			}
		}
		if stable[i] != 0 {
			filled.Points = append(filled.Points, at)
		} else if !pure {
			open.Points = append(open.Points, at)
		}
	}
	return []chart.Layer{filled, open}
}
