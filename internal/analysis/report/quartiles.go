package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/internal/analysis/views"
	"github.com/dielsweep/dielsweep/schema"
)

// band draws a median within its quartiles, with a gap wherever the median is NaN. The median
// stands in for a quartile that is not among the lists.
func band(stroke chart.Stroke, lists views.Outputs, o *views.Output, curve func(*views.Output) []chart.XY) (layers []chart.Layer) {
	lower := curve(cmp.Or(ofSpecies(lists, schema.LowerQuartile, o), o))
	upper := curve(cmp.Or(ofSpecies(lists, schema.UpperQuartile, o), o))
	median := curve(o)
	for from, to := 0, 0; to <= len(median) && len(lower) == len(median) && len(upper) == len(median); to++ {
		if to == len(median) || math.IsNaN(median[to].Y) {
			back := slices.Clone(upper[from:to])
			slices.Reverse(back)
			layers, from = append(layers, chart.Area{Color: stroke.Color, Faint: true, Corners: append(back, lower[from:to]...)}), to+1
		}
	}
	return append(layers, chart.Line{Stroke: stroke, Points: median})
}

// quartilesAlong shows where the animals are at noon and at midnight, along the first axis.
func (b *builder) quartilesAlong() error {
	if b.x == nil || !b.x.numeric() {
		return nil
	}
	for _, group := range b.declared.ByAxes() {
		if axes := group[0].Axes; len(axes) != 1 || axes[0].Role != schema.Hour {
			continue
		}
		for _, point := range b.overlaid() {
			if err := b.noonAndMidnight(point, group.Where((*views.Output).IsQuartile)); err != nil {
				return err
			}
		}
	}
	return nil
}

// atHour returns the value of a list over the day, or NaN for none.
func (s *sheet) atHour(i int, o *views.Output, hour float64) float64 {
	values := s.list(i, o.Name)
	if len(values) == 0 {
		return math.NaN()
	}
	t, _ := slices.BinarySearch(s.list(i, o.Axes[0].Name), hour)
	return values[min(t, len(values)-1)]
}

func (b *builder) noonAndMidnight(point int, lists views.Outputs) error {
	x := b.x.lay(lineLevels / 2)
	s, err := b.read(x.through(point, x.shown), needed(lists)...)
	if err != nil || !s.lists(lists.Names()...) {
		return err
	}
	var deepest float64
	at := func(o *views.Output, hour float64) (points []chart.XY) {
		for i, level := range x.shown {
			depth := s.atHour(i, o, hour)
			if s.doubtful(i, o.Name) {
				depth = math.NaN()
			} else if depth > deepest {
				deepest = depth
			}
			points = append(points, chart.XY{X: x.position(level), Y: depth})
		}
		return points
	}
	f := &chart.Figure{Heading: settings(point, b.others(b.x)...), Columns: 2, Height: 160}
	for _, median := range withRole(lists, schema.Median) {
		panel := chart.Panel{Title: median.Title(), X: x.scale}
		for _, moment := range []struct {
			name   string
			hour   float64
			stroke chart.Stroke
		}{
			{"Noon", hoursPerDay / 2, chart.Stroke{Color: chart.Orange}},
			{"Midnight", 0, chart.Stroke{Color: chart.Blue, Dash: chart.Dashed}},
		} {
			panel.Add(band(moment.stroke, lists, median, func(o *views.Output) []chart.XY { return at(o, moment.hour) })...)
			explain(f, moment.name, moment.stroke)
		}
		marks := flawMarks{outputs: b.vouching(median)}
		b.flawsOn(&marks, point, b.x, nil, nil)
		marks.put(f, &panel)
		f.Panels = append(f.Panels, panel)
	}
	for k := range f.Panels {
		f.Panels[k].Y = depthAxis(1.05 * max(deepest, 1))
	}
	caption := "The median depth of each population, in a band that holds its middle half." + notes(lists...) + x.thinned()
	return b.add(depthsFigure, "Depth distributions along "+b.x.name, caption, f)
}
