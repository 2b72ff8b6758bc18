package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/internal/analysis/views"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/schema"
)

// maxStations is how many casts get a row of panels each.
const maxStations = 4

func castDimension(s *sweep.Sweep) *dimension {
	casts := s.Water.Casts
	return &dimension{
		name: water.Label, axis: -1, n: len(casts), stride: s.Len() / len(casts),
		label: func(level int) string { return casts[level].Label },
	}
}

// transect is the water and the predictions at some casts.
type transect struct {
	*pointTable
	stations   []*water.Station
	quantities []water.Quantity // that the model uses and some station has

	// A model says where its animals are by one of these. A sample's points are arbitrary, and show none.
	distributions views.Outputs // over depth, in each phase
	quartiles     views.Outputs // over the day

	bottom float64 // of the figures
}

func (b *builder) readTransect(points []int) (t *transect, err error) {
	t = new(transect)
	for _, group := range b.declared.ByAxes() {
		if b.sweep.Sample != nil || len(t.distributions)+len(t.quartiles) > 0 {
			break
		}
		t.distributions = distributionsAmong(group)
		if axes := group[0].Axes; len(axes) == 1 && axes[0].Role == schema.Hour {
			t.quartiles = group.Where((*views.Output).IsQuartile)
		}
	}
	if t.pointTable, err = b.read(points, columnsFor(slices.Concat(t.distributions, t.quartiles))...); err != nil {
		return nil, err
	}
	p, measuredTo := b.sweep.NewPoint(), 0.0
	for _, point := range points {
		b.sweep.Point(point, p)
		t.stations = append(t.stations, b.sweep.Water.Station(p))
	}
	for _, q := range water.Quantities {
		has := func(s *water.Station) bool { return s.Profile(q).Measured() }
		if b.sweep.Water.Uses(q) && slices.ContainsFunc(t.stations, has) {
			t.quantities = append(t.quantities, q)
		}
		for _, s := range t.stations {
			measuredTo = max(measuredTo, s.Profile(q).End)
		}
	}
	t.bottom, _ = t.maxDepthAndDensity(t.distributions)
	for i := range points {
		for _, o := range t.quartiles {
			t.bottom = max(t.bottom, 1.1*slices.Max(append([]float64{0}, t.list(i, o.Name)...)))
		}
	}
	t.bottom = cmp.Or(t.bottom, min(1000, 1.25*measuredTo+25))
	return t, nil
}

// drawStations sets the predicted distributions beside the profiles of their water, in a row for each cast.
func (b *builder) drawStations() error {
	casts, points := b.dims[0], []int{b.anchor}
	if _, pinned := b.pinned[casts]; !pinned {
		points = casts.pointsAt(b.anchor, casts.selectLevels(maxStations))
	}
	t, err := b.readTransect(points)
	if err != nil {
		return err
	}
	f := &chart.Figure{Height: 130, Width: 680}
	if len(t.quantities) > 0 {
		f.Legend = CastFigure(nil).Legend
	}
	for i, station := range t.stations {
		var row []chart.Panel
		for _, q := range t.quantities {
			row = append(row, castPanel(station.Cast, q, t.bottom))
		}
		if row = append(row, b.predictionPanels(f, t, i)...); len(row) == 0 {
			return nil
		}
		for k := range row[1:] {
			row[k+1].Y.Label = ""
		}
		row[0].Title = casts.formatLevel(casts.levelOf(points[i]))
		f.Columns, f.Panels = len(row), append(f.Panels, row...)
	}
	caption := "Water of " + truncate(b.sweep.Water.Summary()) + "."
	if len(t.distributions)+len(t.quartiles) > 0 {
		f.Heading = describeLevels(b.anchor, b.otherDims(casts)...)
		caption = "Where the animals are predicted to be, beside the cleaned profiles and their measurements. " + caption
	}
	if len(points) < casts.n {
		caption += fmt.Sprintf(" It shows %d of %s; --at %s=NAME chooses one.", len(points), formatCount(casts.n), casts.name)
	}
	return b.addFigure(waterFigure, "The water and its animals", caption, f)
}

// predictionPanels draws entry i with a panel for each phase, or one for the whole day.
func (b *builder) predictionPanels(f *chart.Figure, t *transect, i int) (panels []chart.Panel) {
	species := distinct(t.distributions, speciesOrName)
	for _, phase := range distinct(t.distributions, phaseOf) {
		shown := t.distributions.Where(func(o *views.Output) bool { return o.Phase == phase })
		panel := chart.Panel{Title: joinNonEmpty(": ", t.title(i, b.warningOutputs(shown...)), phase), X: chart.Axis{Label: densityLabel}, Y: depthAxis(t.bottom)}
		for _, o := range shown {
			p := t.profile(i, o)
			p.draw(f, &panel, o, speciesStroke(slices.Index(species, speciesOrName(o))))
			panel.X.Max = max(panel.X.Max, 1.05*p.maxDensity())
		}
		panel.X.Max = cmp.Or(panel.X.Max, 1)
		panels = append(panels, panel)
	}
	if len(t.quartiles) > 0 {
		hours := t.quartiles[0].Axes[0]
		panel := chart.Panel{Title: t.title(i, b.warningOutputs(t.quartiles...)), X: listAxis(hours, nil), Y: depthAxis(t.bottom)}
		for k, median := range withRole(t.quartiles, schema.Median) {
			panel.Add(quartileBand(speciesStroke(k), t.quartiles, median, func(o *views.Output) (points []chart.XY) {
				for at, depth := range t.list(i, o.Name) {
					points = append(points, chart.XY{X: t.list(i, hours.Name)[at], Y: depth})
				}
				return points
			})...)
			addLegendEntry(f, median.Title(), speciesStroke(k))
		}
		panels = append(panels, panel)
	}
	for k := range panels {
		if !t.hasRow(i) || len(panels[k].Layers) == 0 {
			panels[k].Add(noValues)
		}
	}
	return panels
}

// drawSection lays the casts side by side, in the order of the sweep.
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

// waterSection colours one quantity over casts and depth.
func (t *transect) waterSection(f *chart.Figure, x levelAxis, q water.Quantity) chart.Panel {
	const cells = 150
	height := t.bottom / cells
	bar := &chart.ColorBar{Axis: chart.Axis{Min: math.Inf(1), Max: math.Inf(-1)}, Ramp: chart.Viridis}
	depths := make([]float64, cells)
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
		bar.Scale, bar.Min = chart.Sqrt, 0 // so that a poor station shows beside a rich one
	}
	var tiles chart.Tiles
	var ends []chart.XY
	for i, column := range values {
		for k, v := range column {
			tiles = append(tiles, chart.Tile{
				From: chart.XY{X: x.edges[i], Y: float64(k) * height}, To: chart.XY{X: x.edges[i+1], Y: float64(k+1) * height},
				Color: bar.Color(max(v, bar.Min)),
			})
		}
		if end := t.stations[i].Profile(q).End; column != nil && end < t.bottom {
			ends = append(ends, chart.XY{X: x.edges[i], Y: end}, chart.XY{X: x.edges[i+1], Y: end}, chart.XY{Y: math.NaN()})
		}
	}
	panel := chart.Panel{Title: castStyles[q].label, X: x.chartAxis, Y: depthAxis(t.bottom), ColorBar: bar, Layers: []chart.Layer{tiles}}
	if ends != nil {
		stroke := chart.Stroke{Color: rawColor, Dash: chart.Dashed}
		panel.Add(chart.Line{Stroke: stroke, Points: ends})
		addLegendEntry(f, "end of the measurements", stroke)
	}
	return panel
}

// markMedians marks one species' median depth at each cast: in each phase, or at noon and midnight.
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
		mark(o.Title()+phaseSuffix(o.Phase), o.Phase == schema.Day, func(i int) float64 { return t.profile(i, o).median() })
	}
	for _, o := range withRole(lists, schema.Median) {
		mark(o.Title()+" at noon", true, func(i int) float64 { return t.atHour(i, o, hoursPerDay/2) })
		mark(o.Title()+" at midnight", false, func(i int) float64 { return t.atHour(i, o, 0) })
	}
}

// animalSections colours each distribution over casts and depth.
func (t *transect) animalSections(x levelAxis) (panels []chart.Panel) {
	_, maxDensity := t.maxDepthAndDensity(t.distributions)
	bar := densityColorBar(densityLabel, maxDensity)
	for _, o := range t.distributions {
		var tiles chart.Tiles
		for i := range x.shown {
			tiles = t.profile(i, o).appendTiles(tiles, x.edges[i], x.edges[i+1], bar)
		}
		panels = append(panels, chart.Panel{
			Title: o.Title() + phaseSuffix(o.Phase), X: x.chartAxis, Y: depthAxis(t.bottom), ColorBar: bar, Layers: []chart.Layer{tiles},
		})
	}
	return panels
}
