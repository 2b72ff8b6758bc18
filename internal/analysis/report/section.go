package report

import (
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/internal/analysis/views"
	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/schema"
)

// drawSection draws maps over the casts and depth, with the casts in the order of the sweep. There is a map of each
// measured quantity, marked with the median depths of the first species, and a map of each distribution.
func (b *builder) drawSection() error {
	casts := b.dims[0]
	if casts.n < 2 {
		return nil
	}
	x := casts.layOut(maxMapLevels)
	t, err := b.readTransect(x.pointsAt(b.anchor, x.shown))
	if err != nil {
		return err
	}
	f := &chart.Figure{Columns: 2, Height: 130, Width: 620}
	if hasManySpecies(t.distributions) {
		f.Columns, f.Width = wideColumns, 900
	}
	for _, q := range t.quantities {
		f.Panels = append(f.Panels, t.waterSection(f, x, q))
	}
	caption := "The cleaned water at each cast, in the order of the sweep."
	if animals := slices.Concat(t.distributions, t.quartiles); len(animals) > 0 {
		first := animals.Where(func(o *views.Output) bool { return speciesOrName(o) == speciesOrName(animals[0]) })
		addStatusMarkers := func(panel *chart.Panel, lists ...*views.Output) {
			markers := statusMarkers{outputs: b.warningOutputs(lists...)}
			b.collectMarkers(&markers, b.anchor, casts, nil, nil)
			markers.addTo(f, panel)
		}
		for k := range f.Panels {
			t.markMedians(f, &f.Panels[k], x, first)
			addStatusMarkers(&f.Panels[k], first...)
		}
		panels := t.animalSections(x)
		for k := range panels {
			addStatusMarkers(&panels[k], t.distributions[k])
		}
		f.Panels = append(f.Panels, panels...)
		f.Heading = describeLevels(b.anchor, b.otherDims(casts)...)
		caption += " The marks are predicted median depths, left out where the row is not ok."
	}
	return b.addFigure(sectionFigure, "Section across the casts", caption+x.thinningCaption(), f)
}

// waterSection draws one measured quantity as a map over the casts and depth. A dashed line shows where the
// measurements of each cast end.
func (t *transect) waterSection(f *chart.Figure, x levelAxis, q water.Quantity) chart.Panel {
	const layers = 150
	height := t.bottom / layers
	bar := &chart.ColorBar{Axis: chart.Axis{Min: math.Inf(1), Max: math.Inf(-1)}, Ramp: chart.Viridis}
	depths := make([]float64, layers)
	for k := range depths {
		depths[k] = (float64(k) + 0.5) * height
	}
	values := make([][]float64, len(t.stations))
	for i, s := range t.stations {
		if !s.Profile(q).Measured() {
			addLegendEntry(f, "not measured", chart.Swatch(chart.NoData))
			continue
		}
		var sampled [len(water.Quantities)][]float64
		s.Sample(depths, &sampled)
		values[i] = sampled[q]
		bar.Min, bar.Max = min(bar.Min, slices.Min(values[i])), max(bar.Max, slices.Max(values[i]))
	}
	switch {
	case q == water.Light:
		bar.Scale, bar.Under, bar.Min, bar.Max = chart.Log, bar.Min < minLight, minLight, 1
	case bar.Min == bar.Max:
		bar.Min, bar.Max = rangeAround(bar.Min)
	case q == water.Food:
		bar.Scale, bar.Min = chart.Sqrt, 0 // so that a station with little food shows beside one with much
	}
	var tiles chart.Tiles
	var ends []chart.XY
	for i, column := range values {
		for k, v := range column {
			tiles = append(tiles, chart.Tile{
				From:  chart.XY{X: x.edges[i], Y: float64(k) * height},
				To:    chart.XY{X: x.edges[i+1], Y: float64(k+1) * height},
				Color: bar.Color(max(v, bar.Min)),
			})
		}
		if end := t.stations[i].Profile(q).End; column != nil && end < t.bottom {
			gap := chart.XY{Y: math.NaN()}
			ends = append(ends, chart.XY{X: x.edges[i], Y: end}, chart.XY{X: x.edges[i+1], Y: end}, gap)
		}
	}
	panel := chart.Panel{
		Title: castLabels[q], X: x.chartAxis, Y: depthAxis(t.bottom), ColorBar: bar, Layers: []chart.Layer{tiles},
	}
	if ends != nil {
		stroke := chart.Stroke{Color: rawColor, Dash: chart.Dashed}
		panel.Add(chart.Line{Stroke: stroke, Points: ends})
		addLegendEntry(f, "end of the measurements", stroke)
	}
	return panel
}

// markMedians marks the median depth of one species at each cast. Distributions get a marker for each phase, and
// quartiles get one for noon and one for midnight.
func (t *transect) markMedians(f *chart.Figure, panel *chart.Panel, x levelAxis, lists views.Outputs) {
	mark := func(name string, daytime bool, depth func(i int) float64) {
		markers := chart.Markers{Shape: chart.Disc, Color: chart.Vermilion}
		if daytime {
			markers = chart.Markers{Shape: chart.Ring, Color: chart.Black}
		}
		for i, level := range x.shown {
			if z := depth(i); !t.notOK(i) && !math.IsNaN(z) {
				markers.Points = append(markers.Points, chart.XY{X: x.position(level), Y: z})
			}
		}
		panel.Add(markers)
		addLegendEntry(f, name, markers)
	}
	for _, o := range withRole(lists, schema.Distribution) {
		median := func(i int) float64 { return t.profile(i, o).median() }
		mark(o.Title()+phaseSuffix(o.Phase), o.Phase == schema.Day, median)
	}
	for _, o := range withRole(lists, schema.Median) {
		mark(o.Title()+" at noon", true, func(i int) float64 { return t.atHour(i, o, hoursPerDay/2) })
		mark(o.Title()+" at midnight", false, func(i int) float64 { return t.atHour(i, o, 0) })
	}
}

// animalSections draws each distribution as a map over the casts and depth.
func (t *transect) animalSections(x levelAxis) (panels []chart.Panel) {
	_, maxDensity := t.maxDepthAndDensity(t.distributions)
	bar := densityColorBar(densityLabel, maxDensity)
	for _, o := range t.distributions {
		var tiles chart.Tiles
		for i := range x.shown {
			tiles = t.profile(i, o).appendTiles(tiles, x.edges[i], x.edges[i+1], bar)
		}
		panels = append(panels, chart.Panel{
			Title: o.Title(), TitleEnd: phaseSuffix(o.Phase), X: x.chartAxis, Y: depthAxis(t.bottom),
			ColorBar: bar, Layers: []chart.Layer{tiles},
		})
	}
	return panels
}
