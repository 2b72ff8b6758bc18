package report

import (
	"cmp"
	"image/color"
	"slices"

	"gonum.org/v1/plot/vg"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/internal/analysis/sensitivity"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
)

// barGroup is one labelled row of a horizontal bar chart, with a bar for each estimate.
type barGroup struct {
	name      string
	estimates []sensitivity.Estimate
}

// addPanels adds a panel with one output's indices to a figure. If there are second-order indices, it adds another
// panel with the strongest of them.
func (style indexStyle) addPanels(f *chart.Figure, a *sensitivity.Analysis, indices [][]sensitivity.Estimate) {
	inputs, colors := make([]barGroup, len(a.Factors)), []color.RGBA{chart.Sky, chart.Orange}
	isGiven := func(statistic int) bool {
		return slices.ContainsFunc(indices, func(row []sensitivity.Estimate) bool { return row[statistic].Defined() })
	}
	var pairs []barGroup
	for i, name := range a.Factors {
		inputs[i].name = name
		for k, estimate := range indices[i] {
			if other := k - len(a.Statistics); other > i && estimate.Defined() {
				pairs = append(pairs, barGroup{name + " × " + a.Factors[other], []sensitivity.Estimate{estimate}})
			} else if other < 0 && style.legend[a.Statistics[k]] != "" && isGiven(k) {
				addLegendEntry(f, style.legend[a.Statistics[k]], chart.Swatch(colors[len(inputs[i].estimates)]))
				inputs[i].estimates = append(inputs[i].estimates, estimate)
			}
		}
	}
	x := chart.Axis{Label: style.axis, Max: 1}
	switch {
	case a.Sweep.Sample.Kind == sweep.Morris:
		x = chart.Axis{Label: withUnit(style.axis, a.Output.Unit)}
	case slices.Contains(a.Statistics, "PRCC"):
		x.Min = -1
	}
	f.Height = vg.Length(20 + 15*len(inputs))
	f.Panels = append(f.Panels, barPanel(a.Output.Name, x, inputs, colors))
	if pairs != nil {
		slices.SortStableFunc(pairs, func(p, q barGroup) int {
			return cmp.Compare(q.estimates[0].Value, p.estimates[0].Value)
		})
		addLegendEntry(f, "second order, S2", chart.Swatch(chart.Green))
		strongest := pairs[:min(len(pairs), len(inputs))]
		title := a.Output.Name + ", strongest pairs"
		f.Panels = append(f.Panels, barPanel(title, x, strongest, []color.RGBA{chart.Green}))
	}
}

// barPanel draws rows of horizontal bars, with whiskers for their confidence intervals. It widens the axis x to hold
// every interval.
func barPanel(title string, x chart.Axis, rows []barGroup, colors []color.RGBA) chart.Panel {
	p := chart.Panel{Title: title, X: x, Y: chart.Axis{Min: -0.6, Max: float64(len(rows)) - 0.4, Downward: true}}
	whisker := chart.Stroke{Color: chart.Black, Width: 0.8}
	for i, row := range rows {
		p.Y.Ticks = append(p.Y.Ticks, chart.Tick{Value: float64(i), Label: row.name})
		thickness := 0.76 / float64(len(row.estimates))
		for k, e := range row.estimates {
			if !e.Defined() {
				continue
			}
			top := float64(i) - 0.38 + float64(k)*thickness
			bar := zipXY([]float64{0, e.Value, e.Value, 0}, []float64{top, top, top + thickness, top + thickness})
			const capHalfLength = 0.1
			lo, hi, y := e.Value-e.Conf, e.Value+e.Conf, top+thickness/2
			interval := zipXY(
				[]float64{lo, lo, lo, hi, hi, hi},
				[]float64{y - capHalfLength, y + capHalfLength, y, y, y - capHalfLength, y + capHalfLength})
			p.Add(chart.Polygon{Color: colors[k], Corners: bar}, chart.Line{Stroke: whisker, Points: interval})
			p.X.Min, p.X.Max = min(p.X.Min, lo), max(p.X.Max, hi)
		}
	}
	p.X = p.X.PaddedBy(0.02)
	zeroLine := []chart.XY{{Y: p.Y.Min}, {Y: p.Y.Max}}
	p.Add(chart.Line{Stroke: chart.Stroke{Color: chart.Slate, Width: 0.5}, Points: zeroLine})
	return p
}
