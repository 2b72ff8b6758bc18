package report

import (
	"slices"

	"github.com/dielsweep/dielsweep/internal/report/chart"
)

// payoffs draws the ΔS curves of the two-layer game with their equilibria, as Gabriel and Thomas do.
func (b *builder) payoffs() error {
	if !b.data.Has("delta_s") {
		return nil
	}
	const mostCurves = 12
	cuts := newFamily(b.y, b.anchor, 4).points
	f := &chart.Figure{Heading: settings(b.anchor, b.others(b.x, b.y)...), Columns: 2, Height: 200}
	if len(cuts) == 1 {
		f.Width, f.Height = 430, 240
	}
	var equilibria []chart.Key
	for _, point := range cuts {
		family := newFamily(b.x, point, mostCurves)
		s, err := b.read(family.points, "x", "delta_s", "equilibria", "stable")
		if err != nil {
			return err
		}
		if !s.lists("delta_s") {
			continue
		}
		values := finite(append([]float64{0}, s.table.Column("delta_s").Numbers...))
		y := chart.Axis{Label: withUnit("ΔS", b.output("delta_s").Unit), Meaning: "Advantage of staying", Min: values[0], Max: values[len(values)-1]}
		if constant(values) {
			y.Min, y.Max = around(0)
		}
		panel := chart.Panel{Title: settings(point, b.y), X: chart.Axis{Label: "Share that stays at the surface, x", Min: -0.02, Max: 1.02}, Y: y.Padded()}
		panel.Add(chart.Rule{})
		var marks []chart.Layer
		for k := range family.points {
			curve, stroke := pairs(s.list(k, "x"), s.list(k, "delta_s")), family.stroke(k)
			panel.Add(chart.Line{Stroke: stroke, Points: curve})
			marks = append(marks, equilibriumMarks(curve, s.list(k, "equilibria"), s.list(k, "stable"), stroke)...)
		}
		panel.Add(marks...)
		for _, key := range s.legend(family) {
			explain(f, key.Text, key.Sample)
		}
		f.Panels = append(f.Panels, panel)
		equilibria = []chart.Key{
			{Text: "stable state", Sample: chart.Marks{Shape: chart.Disc, Color: chart.Black}},
			{Text: "unstable mixture", Sample: chart.Marks{Shape: chart.Ring, Color: chart.Black}},
		}
	}
	f.Legend = slices.Concat(f.Legend, equilibria)
	caption := "The payoff of staying at the surface less that of migrating. Where it is above 0 the share that stays grows." + b.x.lay(mostCurves).thinned()
	return b.add(payoffsFigure, "Payoff difference", caption, f)
}

// equilibriumMarks puts a mixture on the zero line, and a stable pure state at its end of the curve.
func equilibriumMarks(curve []chart.XY, shares, stable []float64, stroke chart.Stroke) []chart.Layer {
	filled, open := chart.Marks{Shape: chart.Disc, Color: stroke.Color}, chart.Marks{Shape: chart.Ring, Color: stroke.Color}
	for i, share := range shares {
		at, pure := chart.XY{X: share}, share == 0 || share == 1
		if pure && len(curve) > 0 {
			at = curve[int(share)*(len(curve)-1)]
		}
		if stable[i] != 0 {
			filled.Points = append(filled.Points, at)
		} else if !pure {
			open.Points = append(open.Points, at)
		}
	}
	return []chart.Layer{filled, open}
}
