package report

import (
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/schema"
)

const noValues = chart.Message("no values")

// statusMarkers gathers, for one panel, the marks of the points that are not ok, and of those whose
// warning names an output that the panel shows.
type statusMarkers struct {
	outputs                     []string
	unconverged, failed, warned []chart.XY
}

func (m *statusMarkers) add(status schema.Status, warning string, at chart.XY) {
	switch {
	case status == schema.NotConverged:
		m.unconverged = append(m.unconverged, at)
	case status == schema.Failed:
		m.failed = append(m.failed, at)
	case warnsAny(warning, m.outputs):
		m.warned = append(m.warned, at)
	}
}

func warnsAny(warning string, outputs []string) bool {
	return warning != "" && slices.ContainsFunc(outputs, func(name string) bool { return rows.Warns(warning, name) })
}

// addTo draws the marks on a panel and explains them in the figure's legend.
func (m *statusMarkers) addTo(f *chart.Figure, p *chart.Panel) {
	draw := func(meaning string, shape chart.Shape, points []chart.XY) {
		if len(points) > 0 {
			marks := chart.Markers{Shape: shape, Color: chart.Black, Points: points}
			p.Add(marks)
			addLegendEntry(f, meaning, marks)
		}
	}
	draw(schema.NotConverged.String(), chart.Diamond, m.unconverged)
	draw(schema.Failed.String(), chart.Cross, m.failed)
	draw(rows.Warning, chart.Square, m.warned)
}

// addLegendEntry adds a key to the legend, once.
func addLegendEntry(f *chart.Figure, text string, sample chart.Symbol) {
	if !slices.ContainsFunc(f.Legend, func(k chart.LegendEntry) bool { return k.Text == text }) {
		f.Legend = append(f.Legend, chart.LegendEntry{Text: text, Symbol: sample})
	}
}

func (src *source) addNoDataLegendEntry(f *chart.Figure) {
	text := "no value"
	if src.sweep.Excludes() {
		text = "excluded, or no value"
	}
	addLegendEntry(f, text, chart.Swatch(chart.NoData))
}

// collectMarkers marks every flawed point on the line or plane through a point, those between the levels
// of a thinned axis too. With no y the marks are at the height that the callback gives.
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

// title names the point of a panel or curve that shows some outputs of just one, and says so if
// they are in doubt. That comes first, where shortening cannot remove it.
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
