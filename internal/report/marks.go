package report

import (
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/report/chart"
	"github.com/dielsweep/dielsweep/internal/rows"
	"github.com/dielsweep/dielsweep/schema"
)

// flawMarks gathers the marks of the points that are not ok, for one panel.
type flawMarks struct{ unconverged, failed []chart.XY }

func (m *flawMarks) add(status schema.Status, at chart.XY) {
	switch status {
	case schema.NotConverged:
		m.unconverged = append(m.unconverged, at)
	case schema.Failed:
		m.failed = append(m.failed, at)
	}
}

// put draws the marks on a panel and explains them in the figure's legend.
func (m *flawMarks) put(f *chart.Figure, p *chart.Panel) {
	for i, marks := range []chart.Marks{
		{Shape: chart.Diamond, Color: chart.Black, Points: m.unconverged},
		{Shape: chart.Cross, Color: chart.Black, Points: m.failed},
	} {
		if len(marks.Points) > 0 {
			p.Add(marks)
			explain(f, (schema.NotConverged + schema.Status(i)).String(), marks)
		}
	}
}

// explain adds a key to the legend, once.
func explain(f *chart.Figure, text string, sample chart.Sample) {
	if !slices.ContainsFunc(f.Legend, func(k chart.Key) bool { return k.Text == text }) {
		f.Legend = append(f.Legend, chart.Key{Text: text, Sample: sample})
	}
}

func explainBlank(f *chart.Figure) { explain(f, "no value", chart.Swatch(chart.Blank)) }

// flawsOn marks every point that is not ok on the line or plane through a point, those between the
// levels of a thinned axis too. With no y the marks are at the height that the callback gives.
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
		m.add(src.statuses[f.row], at)
	}
}

// title names the point of a panel that shows just one, and says so if it is not ok.
func (s *sheet) title(i int, dims ...*dimension) string {
	title := settings(s.points[i], dims...)
	if s.flawed(i) {
		return join(": ", s.text(i, rows.Status), title) // first, where shortening cannot remove it
	}
	return title
}
