package report

import (
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/internal/analysis/views"
	"github.com/dielsweep/dielsweep/schema"
)

// every returns the stride that leaves no more of n values than a figure can show.
func every(n int) int { return 1 + n/(2*mapLevels) }

// fields shows each matrix over its two axes, at a few points. Distributions over time and depth
// look as in Thygesen and Patterson's Fig. 2.
func (b *builder) fields() error {
	for _, group := range b.declared.ByAxes() {
		axes := group[0].Axes
		if len(axes) != 2 {
			continue
		}
		spread := func(o *views.Output) bool { return o.Role == schema.Distribution && axes[1].Role == schema.Depth }
		title, span := "Densities over "+axes[0].Title(), "over "+axes[0].Title()
		if axes[0].Role == schema.Hour {
			title, span = "Densities over the day", "over one day"
		}
		caption := "The share of each population in a metre of depth " + span + ", on a square-root colour scale."
		if err := b.matrices(group.Where(spread), title, caption, densityPanels); err != nil {
			return err
		}
		plain := group.Where(func(o *views.Output) bool { return !spread(o) && o.Role != schema.Strategy })
		span = axes[0].Title() + " and " + axes[1].Title()
		if err := b.matrices(plain, "Outputs over "+span, "Each matrix over "+span+".", matrixPanels); err != nil {
			return err
		}
	}
	return nil
}

// matrices draws a row of panels, one for each list, at each of a few points.
func (b *builder) matrices(lists views.Outputs, title, caption string, panels func(*sheet, int, views.Outputs) []chart.Panel) error {
	if len(lists) == 0 {
		return nil
	}
	for _, point := range b.overlaid() {
		s, err := b.read(b.x.through(point, b.x.levels(3)), needed(lists)...)
		if err != nil {
			return err
		}
		f := &chart.Figure{Heading: settings(point, b.others(b.x)...), Columns: min(len(lists), 3), Height: 200}
		if len(s.points) > 1 {
			f.Height = 130
		}
		for i := range s.points {
			if len(s.list(i, lists[0].Axes[0].Name)) == 0 || len(s.list(i, lists[0].Axes[1].Name)) == 0 {
				continue
			}
			for k, panel := range panels(s, i, lists) {
				panel.Title = join(", ", panel.Title, s.title(i, b.vouching(lists[k]), b.x))
				f.Panels = append(f.Panels, panel)
			}
		}
		if err := b.add(fieldsFigure, title, caption+notes(lists...), f); err != nil {
			return err
		}
	}
	return nil
}

// cells lays at most a figure's worth of an axis's values along a panel's side. It returns the
// stride between them and their edges.
func cells(o *views.Output, values []float64) (a chart.Axis, stride int, edges []float64) {
	stride = every(len(values))
	var centres []float64
	for i := 0; i < len(values); i += stride {
		centres = append(centres, values[i])
	}
	a, edges = listAxis(o, values), cellEdges(centres)
	if o.Role == schema.Hour {
		edges[0], edges[len(centres)] = 0, hoursPerDay
	}
	return a, stride, edges
}

func densityPanels(s *sheet, i int, lists views.Outputs) []chart.Panel {
	times, depths := s.list(i, lists[0].Axes[0].Name), s.list(i, lists[0].Axes[1].Name)
	x, stride, edges := cells(lists[0].Axes[0], times)
	columns := make([][]profile, len(lists))
	var densest float64
	for k, o := range lists {
		field := s.list(i, o.Name)
		for t := 0; t < len(times) && len(field) == len(times)*len(depths); t += stride {
			p := newProfile(depths, field[t*len(depths):][:len(depths)])
			columns[k], densest = append(columns[k], p), max(densest, p.densest())
		}
	}
	bar, deepest := densityBar(densityLabel, densest), 1.05*layerEdges(slices.Sorted(slices.Values(depths)))[len(depths)]
	panels := make([]chart.Panel, len(lists))
	for k, o := range lists {
		tiles := chart.Tiles{{From: chart.XY{X: x.Min}, To: chart.XY{X: x.Max, Y: deepest}, Color: bar.Color(0)}}
		for c, p := range columns[k] {
			tiles = p.paint(tiles, edges[c], edges[c+1], bar)
		}
		panels[k] = chart.Panel{Title: o.Title() + phaseWords(o.Phase), X: x, Y: depthAxis(deepest), Layers: []chart.Layer{tiles}}
		if columns[k] == nil {
			panels[k].Add(noValues)
		}
	}
	panels[len(panels)-1].Bar = bar
	return panels
}

// matrixPanels puts the rows across and the columns upright, unless the rows are the depths.
func matrixPanels(s *sheet, i int, lists views.Outputs) (panels []chart.Panel) {
	axes := lists[0].Axes
	rows, columns := s.list(i, axes[0].Name), s.list(i, axes[1].Name)
	x, rowStride, rowEdges := cells(axes[0], rows)
	y, columnStride, columnEdges := cells(axes[1], columns)
	xy := func(row, column int) chart.XY { return chart.XY{X: rowEdges[row], Y: columnEdges[column]} }
	if x.Down && !y.Down {
		x, y = y, x
		xy = func(row, column int) chart.XY { return chart.XY{X: columnEdges[column], Y: rowEdges[row]} }
	}
	x.Down = false
	for _, o := range lists {
		values := s.list(i, o.Name)
		panel := chart.Panel{Title: withUnit(o.Title()+phaseWords(o.Phase), o.Unit), X: x, Y: y, Bar: outputBar(o, values)}
		panel.Bar.Label = ""
		if len(values) != len(rows)*len(columns) {
			panel.Add(noValues)
			panels = append(panels, panel)
			continue
		}
		var tiles chart.Tiles
		for row := range len(rowEdges) - 1 {
			for column := range len(columnEdges) - 1 {
				value := values[row*rowStride*len(columns)+column*columnStride]
				tiles = append(tiles, chart.Tile{From: xy(row, column), To: xy(row+1, column+1), Color: panel.Bar.Color(value)})
			}
		}
		panel.Add(tiles)
		panels = append(panels, panel)
	}
	return panels
}
