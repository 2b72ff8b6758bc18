package report

import (
	"cmp"
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/internal/analysis/views"
	"github.com/dielsweep/dielsweep/schema"
)

// zipXY zips two lists, as far as both go.
func zipXY(x, y []float64) []chart.XY {
	points := make([]chart.XY, min(len(x), len(y)))
	for i := range points {
		points[i] = chart.XY{X: x[i], Y: y[i]}
	}
	return points
}

// legend names the curves of a sheet of the family's points, and says which are in doubt.
func (s *pointTable) legend(f curveFamily, outputs []string) (entries []chart.LegendEntry) {
	for k := range f.points {
		if text := s.title(k, outputs, f.by); text != "" {
			entries = append(entries, chart.LegendEntry{Text: text, Symbol: f.stroke(k)})
		}
	}
	return entries
}

// coordinates returns the values of a list's axis at entry i. Without an axis they count from 1.
func (s *pointTable) coordinates(i int, o *views.Output) []float64 {
	if len(o.Axes) > 0 && o.Axes[0].Stored {
		return s.list(i, o.Axes[0].Name)
	}
	positions := make([]float64, len(s.list(i, o.Name)))
	for k := range positions {
		positions[k] = float64(k + 1)
	}
	return positions
}

// isVertical reports whether a list runs down the water column, and so is drawn with its values across.
func isVertical(o *views.Output) bool {
	return len(o.Axes) > 0 && o.Axes[0].Stored && o.Axes[0].IsDepth()
}

// curve returns a list at entry i, with no more points than a panel can show.
func (s *pointTable) curve(i int, o *views.Output) []chart.XY {
	points := zipXY(s.coordinates(i, o), s.list(i, o.Name))
	if len(o.Axes) > 0 && o.Axes[0].Role == schema.Hour || o.IsQuartile() {
		points = everyNth(points, strideFor(len(points)/3))
	} else {
		points = envelope(points)
	}
	if isVertical(o) {
		for k, p := range points {
			points[k] = chart.XY{X: p.Y, Y: p.X}
		}
	}
	return points
}

func everyNth(points []chart.XY, stride int) (kept []chart.XY) {
	for i := 0; i < len(points); i += stride {
		kept = append(kept, points[i])
	}
	return kept
}

// envelope keeps the extremes of each stretch of a very long curve, where a stride could hide an oscillation.
func envelope(points []chart.XY) (kept []chart.XY) {
	const maxBins = 2000
	if len(points) <= 2*maxBins {
		return points
	}
	byValue := func(a, b chart.XY) int { return cmp.Compare(a.Y, b.Y) }
	for bin := range slices.Chunk(points, len(points)/maxBins+1) {
		first, second := slices.MinFunc(bin, byValue), slices.MaxFunc(bin, byValue)
		if second.X < first.X {
			first, second = second, first
		}
		kept = append(kept, first, second)
	}
	return kept
}

// emptyPanel returns an empty panel whose axes hold the curves of every entry.
func (s *pointTable) emptyPanel(p listPanel) chart.Panel {
	var coordinates, values []float64
	for _, o := range p.curves {
		for i := range s.points {
			coordinates, values = append(coordinates, s.coordinates(i, o)...), append(values, s.list(i, o.Name)...)
		}
	}
	first := p.curves[0]
	axis := &views.Output{Output: schema.Output{Name: views.Position, Kind: schema.Int}}
	if len(first.Axes) > 0 && first.Axes[0].Stored {
		axis = first.Axes[0]
	}
	panel := chart.Panel{Title: p.title, X: listAxis(axis, coordinates), Y: outputAxis(first, values).Padded()}
	if values = sortedFinite(values); len(values) == 0 {
		panel.Add(cmp.Or(chart.Message(p.emptyText), noValues))
	} else if first.IsDepth() {
		panel.Y = depthAxis(1.05 * values[len(values)-1])
	}
	if panel.Y.Label = first.Unit; p.label != "" {
		panel.Y.Label = withUnit(p.label, first.Unit)
	}
	if isVertical(first) {
		panel.X, panel.Y = panel.Y, panel.X
		panel.X.Downward = false
	}
	return panel
}

func (p listPlot) newFigure(heading string) *chart.Figure {
	f := &chart.Figure{Heading: heading}
	if f.Columns, f.Height = panelLayout(len(p.panels)); len(p.panels) > 1 {
		f.Height = 130
	}
	return f
}

// overlayStyle draws each list at a few points along an axis.
func (b *builder) drawOverlayPlot(p listPlot) error {
	family, lists := newCurveFamily(cmp.Or(b.overlay, b.x), b.anchor, maxOverlaid), p.lists()
	s, err := b.read(family.points, columnsFor(lists)...)
	if err != nil || !s.hasLists(lists.Names()...) {
		return err
	}
	f := p.newFigure(describeLevels(b.anchor, b.otherDims(family.by)...))
	f.Legend = s.legend(family, b.warningOutputs(lists...))
	for _, declared := range p.panels {
		panel := s.emptyPanel(declared)
		for k := range family.points {
			panel.Add(chart.Line{Stroke: family.stroke(k), Points: s.curve(k, declared.curves[0])})
		}
		f.Panels = append(f.Panels, panel)
	}
	return b.addFigure(p.kind, p.title, p.caption+captionNotes(lists...), f)
}

// onePointStyle draws the lists of one point. A species has the same stroke in every panel.
func (b *builder) drawOnePointPlot(p listPlot) error {
	lists := p.lists()
	s, err := b.read([]int{b.anchor}, columnsFor(lists)...)
	if err != nil || !s.hasLists(lists.Names()...) {
		return err
	}
	f := p.newFigure(s.title(0, b.warningOutputs(lists...), b.dims...))
	var strokeTitles []string // the titles that have one
	for _, declared := range p.panels {
		panel := s.emptyPanel(declared)
		hasSpecies := slices.ContainsFunc(declared.curves, func(o *views.Output) bool { return o.Species != "" })
		for _, o := range declared.curves {
			if o.Role != schema.Median && o.IsQuartile() && ofSpecies(declared.curves, schema.Median, o) != nil {
				continue
			}
			stroke, title := chart.Stroke{Color: chart.Black, Width: 1.2}, o.Title()+phaseSuffix(o.Phase)
			if len(declared.curves) > 1 {
				if hasSpecies && o.Species == "" { // a guide beside the animals' curves
					stroke = chart.Stroke{Color: chart.Slate, Dash: chart.Dotted, Width: 0.8}
				} else {
					if !slices.Contains(strokeTitles, title) {
						strokeTitles = append(strokeTitles, title)
					}
					stroke = speciesStroke(slices.Index(strokeTitles, title))
				}
				addLegendEntry(f, title, stroke)
			}
			if o.Role == schema.Median {
				panel.Add(quartileBand(stroke, declared.curves, o, func(o *views.Output) []chart.XY { return s.curve(0, o) })...)
			} else {
				panel.Add(chart.Line{Stroke: stroke, Points: s.curve(0, o)})
			}
		}
		f.Panels = append(f.Panels, panel)
	}
	return b.addFigure(p.kind, p.title, p.caption+captionNotes(lists...), f)
}
