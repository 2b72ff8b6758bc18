package report

import (
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/schema"
)

// drawEquilibriumPlot draws a plot of [equilibriumStyle], in the manner of Gabriel and Thomas. A panel has a payoff
// curve for each of several levels of x, with the equilibria marked on it. There is a panel for each of a few levels of
// y.
func (b *builder) drawEquilibriumPlot(p listPlot) error {
	const maxCurves = 12
	declared, lists := p.panels[0], p.lists()
	payoff := declared.curves[0]
	origins := newCurveFamily(b.y, b.anchor, 4).points
	f := &chart.Figure{Heading: describeLevels(b.anchor, b.otherDims(b.x, b.y)...), Columns: 2, Height: 200}
	if len(origins) == 1 {
		f.Width, f.Height = 430, 240
	}
	for _, point := range origins {
		family := newCurveFamily(b.x, point, maxCurves)
		s, err := b.read(family.points, columnsFor(lists)...)
		if err != nil {
			return err
		}
		if !s.hasLists(payoff.Name) {
			continue
		}
		panel := s.emptyPanel(declared)
		values := sortedFinite(append([]float64{0}, s.table.Column(payoff.Name).Numbers...))
		y := chart.Axis{Label: panel.Y.Label, Description: declared.title, Min: values[0], Max: values[len(values)-1]}
		if isConstant(values) {
			y.Min, y.Max = rangeAround(0)
		}
		panel.Title, panel.Y = describeLevels(point, b.y), y.Padded()
		panel.X = panel.X.PaddedBy(0.02)
		panel.Add(chart.ReferenceLine{})
		var markers []chart.Layer
		for k := range family.points {
			list := func(role schema.Role) []float64 {
				if found := withRole(declared.equilibria, role); len(found) > 0 {
					return s.list(k, found[0].Name)
				}
				return nil
			}
			curve, stroke := s.curve(k, payoff), family.stroke(k)
			panel.Add(chart.Line{Stroke: stroke, Points: curve})
			positions, stable := list(schema.Equilibria), list(schema.Stability)
			markers = append(markers, equilibriumMarkers(curve, positions, stable, stroke)...)
		}
		panel.Add(markers...)
		for _, entry := range s.legend(family, b.warningOutputs(lists...)) {
			addLegendEntry(f, entry.Text, entry.Symbol)
		}
		f.Panels = append(f.Panels, panel)
	}
	f.Legend = slices.Concat(f.Legend, []chart.LegendEntry{
		{Text: "stable state", Symbol: chart.Markers{Shape: chart.Disc, Color: chart.Black}},
		{Text: "unstable mixture", Symbol: chart.Markers{Shape: chart.Ring, Color: chart.Black}},
	})
	return b.addFigure(p.kind, p.title, p.caption+captionNotes(lists...)+b.x.layOut(maxCurves).thinningCaption(), f)
}

// equilibriumMarkers returns a disc for each stable equilibrium, and a ring for each unstable mixed one. A mixed
// equilibrium lies on the zero line. A pure one is at an end of the curve, and is marked only if it is stable.
func equilibriumMarkers(curve []chart.XY, positions, stable []float64, stroke chart.Stroke) []chart.Layer {
	filled := chart.Markers{Shape: chart.Disc, Color: stroke.Color}
	open := chart.Markers{Shape: chart.Ring, Color: stroke.Color}
	for i, position := range positions[:min(len(positions), len(stable))] {
		at, pure := chart.XY{X: position}, false
		for _, end := range []int{0, len(curve) - 1} {
			if len(curve) > 0 && curve[end].X == position {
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
