package report

import (
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/internal/analysis/views"
	"github.com/dielsweep/dielsweep/schema"
)

// strideFor returns the stride at which n values must be sampled to leave at most twice [maxMapLevels] of them.
func strideFor(n int) int { return 1 + n/(2*maxMapLevels) }

// drawFields draws each matrix, which is a list along two axes, as a map at a few points. Distributions over time and
// depth look as in Thygesen and Patterson's Fig. 2. Strategy matrices are left to [builder.drawStrategies].
func (b *builder) drawFields() error {
	for _, group := range b.declared.ByAxes() {
		axes := group[0].Axes
		if len(axes) != 2 {
			continue
		}
		isDensity := func(o *views.Output) bool { return o.Role == schema.Distribution && axes[1].Role == schema.Depth }
		title, span := "Densities over "+axes[0].Title(), "over "+axes[0].Title()
		if axes[0].Role == schema.Hour {
			title, span = "Densities over the day", "over one day"
		}
		caption := "The share of each population in a metre of depth " + span + ", on a square-root colour scale."
		if err := b.drawMatrices(group.Where(isDensity), title, caption, densityPanels); err != nil {
			return err
		}
		others := group.Where(func(o *views.Output) bool { return !isDensity(o) && o.Role != schema.Strategy })
		span = axes[0].Title() + " and " + axes[1].Title()
		if err := b.drawMatrices(others, "Outputs over "+span, "Each matrix over "+span+".", matrixPanels); err != nil {
			return err
		}
	}
	return nil
}

// A matrixDrawer returns one panel for each of some matrices with the same axes, at entry i of a table.
type matrixDrawer func(s *pointTable, i int, lists views.Outputs) []chart.Panel

// drawMatrices draws a figure with a row of panels for each of a few levels of x, and a panel for each matrix.
func (b *builder) drawMatrices(lists views.Outputs, title, caption string, panels matrixDrawer) error {
	if len(lists) == 0 {
		return nil
	}
	for _, point := range b.overlayPoints() {
		s, err := b.read(b.x.pointsAt(point, b.x.selectLevels(3)), columnsFor(lists)...)
		if err != nil {
			return err
		}
		f := &chart.Figure{
			Heading: describeLevels(point, b.otherDims(b.x)...), Columns: min(len(lists), 3), Height: 200,
		}
		if len(s.points) > 1 {
			f.Height = 130
		}
		for i := range s.points {
			if len(s.list(i, lists[0].Axes[0].Name)) == 0 || len(s.list(i, lists[0].Axes[1].Name)) == 0 {
				continue
			}
			for k, panel := range panels(s, i, lists) {
				setTitle(&panel, s.title(i, b.warningOutputs(lists[k]), b.x), ", ", panel.Title)
				f.Panels = append(f.Panels, panel)
			}
		}
		if err := b.addFigure(fieldsFigure, title, caption+captionNotes(lists...), f); err != nil {
			return err
		}
	}
	return nil
}

// matrixAxis lays out one axis of a matrix along a side of a panel. Only every stride-th value is drawn, and edges
// bounds the intervals of those that are.
func matrixAxis(o *views.Output, values []float64) (a chart.Axis, stride int, edges []float64) {
	stride = strideFor(len(values))
	var centres []float64
	for i := 0; i < len(values); i += stride {
		centres = append(centres, values[i])
	}
	a, edges = listAxis(o, values), intervalEdges(centres)
	if o.Role == schema.Hour {
		edges[0], edges[len(centres)] = 0, hoursPerDay
	}
	return a, stride, edges
}

// densityPanels is the [matrixDrawer] for distributions whose second axis is depth. The panels share a colour bar.
func densityPanels(s *pointTable, i int, lists views.Outputs) []chart.Panel {
	times, depths := s.list(i, lists[0].Axes[0].Name), s.list(i, lists[0].Axes[1].Name)
	x, stride, edges := matrixAxis(lists[0].Axes[0], times)
	columns := make([][]profile, len(lists))
	var maxDensity float64
	for k, o := range lists {
		field := s.list(i, o.Name)
		for t := 0; t < len(times) && len(field) == len(times)*len(depths); t += stride {
			p := newProfile(depths, field[t*len(depths):][:len(depths)])
			columns[k], maxDensity = append(columns[k], p), max(maxDensity, p.maxDensity())
		}
	}
	bar := densityColorBar(densityLabel, maxDensity)
	maxDepth := 1.05 * layerEdges(slices.Sorted(slices.Values(depths)))[len(depths)]
	panels := make([]chart.Panel, len(lists))
	for k, o := range lists {
		// Start with a background of zero density, so that the margin below the last layer does not look like missing
		// data.
		tiles := chart.Tiles{{From: chart.XY{X: x.Min}, To: chart.XY{X: x.Max, Y: maxDepth}, Color: bar.Color(0)}}
		for c, p := range columns[k] {
			tiles = p.appendTiles(tiles, edges[c], edges[c+1], bar)
		}
		panels[k] = chart.Panel{
			Title: o.Title() + phaseSuffix(o.Phase), X: x, Y: depthAxis(maxDepth), Layers: []chart.Layer{tiles},
		}
		if columns[k] == nil {
			panels[k].Add(noValues)
		}
	}
	panels[len(panels)-1].ColorBar = bar
	return panels
}

// matrixPanels is the [matrixDrawer] for any other matrices. The first axis runs across and the second upwards, unless
// only the first is a depth, which is then the vertical one. Each panel has a colour bar of its own.
func matrixPanels(s *pointTable, i int, lists views.Outputs) (panels []chart.Panel) {
	axes := lists[0].Axes
	rows, columns := s.list(i, axes[0].Name), s.list(i, axes[1].Name)
	x, rowStride, rowEdges := matrixAxis(axes[0], rows)
	y, columnStride, columnEdges := matrixAxis(axes[1], columns)
	xy := func(row, column int) chart.XY { return chart.XY{X: rowEdges[row], Y: columnEdges[column]} }
	if x.Downward && !y.Downward {
		x, y = y, x
		xy = func(row, column int) chart.XY { return chart.XY{X: columnEdges[column], Y: rowEdges[row]} }
	}
	x.Downward = false
	for _, o := range lists {
		values := s.list(i, o.Name)
		panel := chart.Panel{
			Title: withUnit(o.Title()+phaseSuffix(o.Phase), o.Unit), X: x, Y: y, ColorBar: outputColorBar(o, values),
		}
		panel.ColorBar.Label = ""
		if len(values) != len(rows)*len(columns) {
			panel.Add(noValues)
			panels = append(panels, panel)
			continue
		}
		var tiles chart.Tiles
		for row := range len(rowEdges) - 1 {
			for column := range len(columnEdges) - 1 {
				value := values[row*rowStride*len(columns)+column*columnStride]
				tile := chart.Tile{From: xy(row, column), To: xy(row+1, column+1), Color: panel.ColorBar.Color(value)}
				tiles = append(tiles, tile)
			}
		}
		panel.Add(tiles)
		panels = append(panels, panel)
	}
	return panels
}
