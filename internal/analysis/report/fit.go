package report

import (
	"fmt"
	"path/filepath"

	"github.com/dielsweep/dielsweep/internal/analysis/fit"
	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
)

// maxComparisons is the largest number of a fit's profiles that are drawn, and of its warnings that are quoted.
const maxComparisons = 12

// drawFit draws the observed profiles of the directory's last fit, with those that its best point predicts. If the fit
// cannot be read or is of another design, it adds a caveat instead.
func (b *builder) drawFit() error {
	summary, err := fit.Load(b.data.Dir)
	if err != nil {
		b.addCaveat(fmt.Sprintf("The fit is not drawn: %v. Run `coordinator fit` again.", err))
		return nil
	}
	if summary == nil {
		return nil
	}
	if summary.Design != b.sweep.Digest() {
		b.addCaveat("The fit is not drawn, because the sweep has changed since it was fitted. " +
			"Run `coordinator fit` again.")
		return nil
	}
	if summary.Rows != b.data.Rows() {
		b.addCaveat("The rows have changed since the fit, so the best fit may be another by now. " +
			"Run `coordinator fit` again.")
	}
	shown := summary.Profiles[:min(len(summary.Profiles), maxComparisons)]
	f := &chart.Figure{Columns: 2, Height: 150}
	if len(shown) > 6 {
		f.Columns, f.Height = 4, 130
	}
	predicted := chart.Stroke{Color: chart.Vermilion}
	addLegendEntry(f, "observed", chart.Swatch(chart.Sky))
	addLegendEntry(f, "predicted by the best point", predicted)
	var maxDepth, misfit float64
	for _, c := range summary.Profiles {
		maxDepth = max(maxDepth, c.Strata[len(c.Strata)-1].Bottom)
		misfit += c.Distance / float64(len(summary.Profiles))
	}
	for _, c := range shown {
		f.Panels = append(f.Panels, comparisonPanel(c, maxDepth, predicted))
	}
	caption := fmt.Sprintf("The strata of %s beside the best of %s points, whose misfit is %.3g m. "+
		"Each is a share of what the strata hold, per metre.",
		truncate(filepath.Base(summary.Observed)), formatCount(summary.Ranked), misfit)
	if len(shown) < len(summary.Profiles) {
		caption += fmt.Sprintf(" These are the first %d of %d profiles.", len(shown), len(summary.Profiles))
	}
	for _, warning := range summary.Warnings[:min(len(summary.Warnings), maxComparisons)] {
		if warning != "" {
			caption += " " + sentence(truncate(warning))
		}
	}
	return b.addFigure(fitFigure, "Observed and predicted", caption, f)
}

// comparisonPanel draws one observed profile as filled bars, and its prediction as outlines. A bar is a stratum's share
// of the animals divided by its thickness.
func comparisonPanel(c fit.Comparison, maxDepth float64, predicted chart.Stroke) chart.Panel {
	p := chart.Panel{X: chart.Axis{Label: "Share (%/m)"}, Y: depthAxis(maxDepth)}
	setTitle(&p, c.Cast, ": ", c.Species+", "+c.Phase)
	var outlines []chart.Layer
	for i, s := range c.Strata {
		observed, model := 100*s.Share/(s.Bottom-s.Top), 100*c.Predicted[i]/(s.Bottom-s.Top)
		depths := []float64{s.Top, s.Top, s.Bottom, s.Bottom}
		p.Add(chart.Polygon{Color: chart.Sky, Corners: zipXY([]float64{0, observed, observed, 0}, depths)})
		outlines = append(outlines, chart.Line{Stroke: predicted, Points: zipXY([]float64{0, model, model, 0}, depths)})
		p.X.Max = max(p.X.Max, 1.05*observed, 1.05*model)
	}
	p.Add(outlines...)
	return p
}
