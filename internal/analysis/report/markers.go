package report

import (
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/schema"
)

// noValues is written in a panel that has nothing to draw.
const noValues = chart.Message("no values")

// statusMarkers collects the positions of the flagged points in one panel. A warning is marked only if it names an
// output that the panel shows.
type statusMarkers struct {
	outputs                     []string // the outputs that the panel shows
	unconverged, failed, warned []chart.XY
}

// add records a point's position, if it needs a marker. warnedOutputs are the outputs that its warning names.
func (m *statusMarkers) add(status schema.Status, warnedOutputs []string, at chart.XY) {
	switch {
	case status == schema.NotConverged:
		m.unconverged = append(m.unconverged, at)
	case status == schema.Failed:
		m.failed = append(m.failed, at)
	case containsAny(warnedOutputs, m.outputs):
		m.warned = append(m.warned, at)
	}
}

// containsAny reports whether names contains any of the wanted ones.
func containsAny(names, wanted []string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return slices.Contains(wanted, name) })
}

// addTo draws the markers on a panel, and explains them in the figure's legend.
func (m *statusMarkers) addTo(f *chart.Figure, p *chart.Panel) {
	draw := func(meaning string, shape chart.Shape, points []chart.XY) {
		if len(points) > 0 {
			markers := chart.Markers{Shape: shape, Color: chart.Black, Points: points}
			p.Add(markers)
			addLegendEntry(f, meaning, markers)
		}
	}
	draw(schema.NotConverged.String(), chart.Diamond, m.unconverged)
	draw(schema.Failed.String(), chart.Cross, m.failed)
	draw(rows.Warning, chart.Square, m.warned)
}

// addLegendEntry adds an entry to a figure's legend, unless it has one with the same text.
func addLegendEntry(f *chart.Figure, text string, symbol chart.Symbol) {
	if !slices.ContainsFunc(f.Legend, func(k chart.LegendEntry) bool { return k.Text == text }) {
		f.Legend = append(f.Legend, chart.LegendEntry{Text: text, Symbol: symbol})
	}
}

// addNoDataLegendEntry explains the grey that a map has where there is no value.
func (src *source) addNoDataLegendEntry(f *chart.Figure) {
	text := "no value"
	if src.sweep.Excludes() {
		text = "excluded, or no value"
	}
	addLegendEntry(f, text, chart.Swatch(chart.NoData))
}

// collectMarkers adds every flagged point on the line along x, or in the plane of x and y, through a point. That
// includes the points at levels that a thinned axis does not show. If y is nil, height gives the vertical position of a
// marker from its level of x. If height is nil too, the markers are at the bottom of the frame.
func (src *source) collectMarkers(m *statusMarkers, point int, x, y *dimension, height func(level int) float64) {
	origin := y.withLevel(x.withLevel(point, 0), 0)
	for _, f := range src.flagged {
		if y.withLevel(x.withLevel(f.point, 0), 0) != origin {
			continue
		}
		at := chart.XY{X: x.position(x.levelOf(f.point)), Y: math.NaN()}
		if y != nil {
			at.Y = y.position(y.levelOf(f.point))
		} else if height != nil {
			at.Y = height(x.levelOf(f.point))
		}
		m.add(src.statuses[f.row], src.warnings.of(f.row), at)
	}
}

// title names entry i by its levels in some dimensions, for a panel or a curve that shows only that point. If the row
// is not ok, or has a warning about any of the outputs, the title says so. That word comes first, where truncation
// cannot remove it.
func (s *pointTable) title(i int, outputs []string, dims ...*dimension) string {
	title := describeLevels(s.points[i], dims...)
	switch {
	case s.notOK(i):
		return joinNonEmpty(": ", s.text(i, rows.Status), title)
	case s.unreliable(i, outputs...):
		return joinNonEmpty(": ", rows.Warning, title)
	}
	return title
}
