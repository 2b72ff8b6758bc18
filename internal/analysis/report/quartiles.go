package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/internal/analysis/views"
	"github.com/dielsweep/dielsweep/schema"
)

// quartilesAmong returns the medians and quartiles in a group of lists that share their axes, if that is the time of
// day alone.
func quartilesAmong(group views.Outputs) views.Outputs {
	if axes := group[0].Axes; len(axes) != 1 || axes[0].Role != schema.Hour {
		return nil
	}
	return group.Where((*views.Output).IsQuartile)
}

// isBandEdge reports whether o is a lower or an upper quartile whose median is among the lists. It is then drawn as
// an edge of that median's band, and not as a curve of its own.
func isBandEdge(o *views.Output, lists views.Outputs) bool {
	return o.IsQuartile() && o.Role != schema.Median && ofSpecies(lists, schema.Median, o) != nil
}

// quartileBand draws the median o as a line in a shaded band between its quartiles, with a gap wherever the median is
// NaN. curve returns the points of a list. If a quartile is not among the lists, the median is used in its place.
func quartileBand(
	stroke chart.Stroke, lists views.Outputs, o *views.Output, curve func(*views.Output) []chart.XY,
) (layers []chart.Layer) {
	lower := curve(cmp.Or(ofSpecies(lists, schema.LowerQuartile, o), o))
	upper := curve(cmp.Or(ofSpecies(lists, schema.UpperQuartile, o), o))
	median := curve(o)
	for from, to := 0, 0; to <= len(median) && len(lower) == len(median) && len(upper) == len(median); to++ {
		if to == len(median) || math.IsNaN(median[to].Y) {
			// The outline runs back along the upper quartile, and then forward along the lower one.
			corners := slices.Clone(upper[from:to])
			slices.Reverse(corners)
			corners = append(corners, lower[from:to]...)
			layers, from = append(layers, chart.Polygon{Color: stroke.Color, Translucent: true, Corners: corners}), to+1
		}
	}
	return append(layers, chart.Line{Stroke: stroke, Points: median})
}

// drawQuartiles shows where the animals are along x, for a model that gives quartiles of depth over the day.
func (b *builder) drawQuartiles() error {
	if b.x == nil || !b.x.numeric() {
		return nil
	}
	for _, group := range b.declared.ByAxes() {
		lists := quartilesAmong(group)
		if len(lists) == 0 {
			continue
		}
		for _, point := range b.overlayPoints() {
			if err := b.drawNoonAndMidnight(point, lists); err != nil {
				return err
			}
		}
	}
	return nil
}

// atHour returns the value of a list over the day at entry i. It takes the first time that is not before the hour, or
// else the last time. It returns NaN if the entry has no list.
func (s *pointTable) atHour(i int, o *views.Output, hour float64) float64 {
	values := s.list(i, o.Name)
	if len(values) == 0 {
		return math.NaN()
	}
	t, _ := slices.BinarySearch(s.list(i, o.Axes[0].Name), hour)
	return values[min(t, len(values)-1)]
}

// drawNoonAndMidnight draws a panel for each species, with its quartile bands at noon and at midnight, on the line
// along x through a point.
func (b *builder) drawNoonAndMidnight(point int, lists views.Outputs) error {
	x := b.x.layOut(maxCurveLevels / 2)
	s, err := b.read(x.pointsAt(point, x.shown), columnsFor(lists)...)
	if err != nil || !s.hasLists(lists.Names()...) {
		return err
	}
	var maxDepth float64 // the greatest depth that at has returned so far
	at := func(o *views.Output, hour float64) (points []chart.XY) {
		for i, level := range x.shown {
			depth := s.atHour(i, o, hour)
			if s.unreliable(i, o.Name) {
				depth = math.NaN()
			} else if depth > maxDepth {
				maxDepth = depth
			}
			points = append(points, chart.XY{X: x.position(level), Y: depth})
		}
		return points
	}
	f := &chart.Figure{Heading: describeLevels(point, b.otherDims(b.x)...), Columns: 2, Height: 160}
	for _, median := range withRole(lists, schema.Median) {
		panel := chart.Panel{Title: median.Title(), X: x.chartAxis}
		for _, moment := range []struct {
			name   string
			hour   float64
			stroke chart.Stroke
		}{
			{"Noon", hoursPerDay / 2, chart.Stroke{Color: chart.Orange}},
			{"Midnight", 0, chart.Stroke{Color: chart.Blue, Dash: chart.Dashed}},
		} {
			curve := func(o *views.Output) []chart.XY { return at(o, moment.hour) }
			panel.Add(quartileBand(moment.stroke, lists, median, curve)...)
			addLegendEntry(f, moment.name, moment.stroke)
		}
		markers := statusMarkers{outputs: b.warningOutputs(median)}
		b.collectMarkers(&markers, point, b.x, nil, nil)
		markers.addTo(f, &panel)
		f.Panels = append(f.Panels, panel)
	}
	for k := range f.Panels {
		f.Panels[k].Y = depthAxis(1.05 * max(maxDepth, 1))
	}
	caption := "The median depth of each population, in a band that holds its middle half." + captionNotes(lists...) +
		x.thinningCaption()
	return b.addFigure(depthsFigure, "Depth distributions along "+b.x.name, caption, f)
}
