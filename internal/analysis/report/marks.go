package report

import (
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/schema"
)

const noValues = chart.Note("no values")

// flawMarks gathers, for one panel, the marks of the points that are not ok, and of those whose
// warning names an output that the panel shows.
type flawMarks struct {
	outputs                     []string
	unconverged, failed, warned []chart.XY
}

func (m *flawMarks) add(status schema.Status, warning string, at chart.XY) {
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

// put draws the marks on a panel and explains them in the figure's legend.
func (m *flawMarks) put(f *chart.Figure, p *chart.Panel) {
	draw := func(meaning string, shape chart.Shape, points []chart.XY) {
		if len(points) > 0 {
			marks := chart.Marks{Shape: shape, Color: chart.Black, Points: points}
			p.Add(marks)
			explain(f, meaning, marks)
		}
	}
	draw(schema.NotConverged.String(), chart.Diamond, m.unconverged)
	draw(schema.Failed.String(), chart.Cross, m.failed)
	draw(rows.Warning, chart.Square, m.warned)
}

// explain adds a key to the legend, once.
func explain(f *chart.Figure, text string, sample chart.Sample) {
	if !slices.ContainsFunc(f.Legend, func(k chart.Key) bool { return k.Text == text }) {
		f.Legend = append(f.Legend, chart.Key{Text: text, Sample: sample})
	}
}

func (src *source) explainBlank(f *chart.Figure) {
	text := "no value"
	if src.sweep.Excludes() {
		text = "excluded, or no value"
	}
	explain(f, text, chart.Swatch(chart.Blank))
}

// flawsOn marks every flawed point on the line or plane through a point, those between the levels
// of a thinned axis too. With no y the marks are at the height that the callback gives.
func (src *source) flawsOn(m *flawMarks, point int, x, y *dimension, height func(level int) float64) {
	origin := y.move(x.move(point, 0), 0)
	for _, f := range src.flaws {
		if y.move(x.move(f.point, 0), 0) != origin {
			continue
		}
		at := chart.XY{X: x.position(x.of(f.point)), Y: math.NaN()}
		if y != nil {
			at.Y = y.position(y.of(f.point))
		} else if height != nil {
			at.Y = height(x.of(f.point))
		}
		m.add(src.statuses[f.row], src.warnings.of(f.row), at)
	}
}

// title names the point of a panel or curve that shows some outputs of just one, and says so if
// they are in doubt. That comes first, where shortening cannot remove it.
func (s *sheet) title(i int, outputs []string, dims ...*dimension) string {
	title := settings(s.points[i], dims...)
	switch {
	case s.flawed(i):
		return join(": ", s.text(i, rows.Status), title)
	case s.doubtful(i, outputs...):
		return join(": ", rows.Warning, title)
	}
	return title
}
