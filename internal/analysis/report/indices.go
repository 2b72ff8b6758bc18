package report

import (
	"cmp"
	"errors"
	"image/color"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/internal/analysis/sensitivity"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/input"
)

// indexStyle holds the texts of a figure of sensitivity indices.
type indexStyle struct {
	title, axis, caption string
	legend               map[string]string // the legend's text for each statistic; those without one are not drawn
}

// indexStyles gives the style for each kind of sample.
var indexStyles = map[string]indexStyle{
	sweep.Sobol: {
		title:   "Sobol indices",
		axis:    "Share of the variance",
		caption: "The share of each output's variance that an input explains alone, and with its interactions.",
		legend:  map[string]string{"S1": "first order, S1", "ST": "total, ST"},
	},
	sweep.Morris: {
		title: "Morris effects",
		axis:  "Elementary effect",
		caption: "The mean size of an input's effect over its whole range, " +
			"and the spread that curvature and interactions give it.",
		legend: map[string]string{"mu_star": "mean size, μ*", "sigma": "spread, σ"},
	},
	sweep.Latin: {
		title:   "Partial rank correlations",
		axis:    "Partial rank correlation",
		caption: "How steadily each output rises or falls with an input, once the others are allowed for.",
		legend:  map[string]string{"PRCC": "PRCC"},
	},
}

// drawIndices draws the sensitivity indices of each output. A sample is repeated in every cell, which is a combination
// of a case and grid values, and each of a few cells gets a figure.
func (b *builder) drawIndices() error {
	if len(b.data.Damaged) > 0 || b.scanLimit() < b.sweep.Len() || b.report.Status.Missing > 0 {
		b.addCaveat("There are no sensitivity indices, because part of a sample gives biased ones. " +
			"Run the sweep again to finish it.")
		return nil
	}
	var analyses []*sensitivity.Analysis
	var refusals []string
	for _, o := range b.outputs {
		a, err := sensitivity.Analyse(b.sweep, b.data, o.Name)
		if refusal, refused := errors.AsType[*input.Error](err); refused {
			refusals = append(refusals, sentence(refusal.Message))
		} else if err != nil {
			return err
		} else {
			analyses = append(analyses, a)
		}
	}
	// A refusal is a caveat if the user asked for that output, or if there will be no figure. Otherwise it is enough to
	// mention it in the captions.
	if b.outputsNamed || analyses == nil {
		b.report.Caveats, refusals = append(b.report.Caveats, refusals...), nil
	}
	cells, complete := facets(b.anchor, maxOverlaid, b.freeDims()...)
	style := indexStyles[b.sweep.Sample.Kind]
	for _, point := range cells {
		f := &chart.Figure{Heading: describeLevels(point, b.dims...), Columns: 2}
		caption := joinNonEmpty(" ", style.caption, "Whiskers are 95% bootstrap intervals.",
			strings.Join(refusals, " "))
		if analyses != nil {
			caption += factorNotes(analyses[0])
		}
		for _, a := range analyses {
			one := *a // a copy that has only this cell, so that its caveats are only about this cell
			one.Cells = a.Cells[point/b.sweep.CellSize():][:1]
			for _, caveat := range one.Caveats() {
				caption += " " + sentence(caveat)
			}
			if one.Cells[0].Refusal == "" {
				style.addPanels(f, a, one.Cells[0].Indices)
			}
		}
		if !complete {
			caption += " This is one of many cells; --at chooses others."
		}
		if err := b.addFigure(indicesFigure, style.title, caption, f); err != nil {
			return err
		}
	}
	return nil
}

// factorNotes returns the part of a caption that explains the factors that are groups of inputs, or choices.
func factorNotes(a *sensitivity.Analysis) (notes string) {
	sample, unsigned := a.Sweep.Sample, false
	for i, factor := range sample.Factors {
		if members := a.Members(i); members != nil {
			notes += " The group " + factor.Name + " is " + strings.Join(members, ", ") + "."
		}
		unsigned = unsigned || !a.IsOrdered(i)
	}
	if unsigned && sample.Kind != sweep.Sobol {
		notes += " A group, or a choice among several, has no direction, so only the size of its effect is shown."
	}
	return notes
}

// barGroup is one labelled row of a horizontal bar chart, with a bar for each estimate.
type barGroup struct {
	name      string
	estimates []sensitivity.Estimate
}

// addPanels adds a panel with one output's indices to a figure. If there are second-order indices, it adds another
// panel with the strongest of them.
func (style indexStyle) addPanels(f *chart.Figure, a *sensitivity.Analysis, indices [][]sensitivity.Estimate) {
	inputs, colors := make([]barGroup, len(a.Factors)), []color.RGBA{chart.Sky, chart.Orange}
	var pairs []barGroup
	for i, name := range a.Factors {
		inputs[i].name = name
		for k, estimate := range indices[i] {
			if other := k - len(a.Statistics); other > i && estimate.Defined() {
				pairs = append(pairs, barGroup{name + " × " + a.Factors[other], []sensitivity.Estimate{estimate}})
			} else if other < 0 && style.legend[a.Statistics[k]] != "" {
				addLegendEntry(f, style.legend[a.Statistics[k]], chart.Swatch(colors[len(inputs[i].estimates)]))
				inputs[i].estimates = append(inputs[i].estimates, estimate)
			}
		}
	}
	x := chart.Axis{Label: style.axis, Max: 1}
	switch a.Sweep.Sample.Kind {
	case sweep.Morris:
		x = chart.Axis{Label: withUnit(style.axis, a.Output.Unit)}
	case sweep.Latin:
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
