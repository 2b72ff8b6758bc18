package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/internal/analysis/views"
	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/schema"
)

// maxStations is the largest number of casts that get a row of panels each.
const maxStations = 4

// transect holds the measured water and the model's predictions at some points, each of which is in a different cast.
type transect struct {
	*pointTable
	stations   []*water.Station // the station of each entry
	quantities []water.Quantity // those that the model uses and that at least one station measured

	// A model says where its animals are by one of these two. Both are empty for a sample, whose points have
	// arbitrary parameter values.
	distributions views.Outputs // the distributions over depth, in each phase
	quartiles     views.Outputs // the quartiles of depth over the day

	bottom float64 // the depth at which the panels end
}

// readTransect reads the water and the predictions at some points. The panels reach as deep as the predictions do, or,
// if there are none, a little deeper than the casts.
func (b *builder) readTransect(points []int) (t *transect, err error) {
	t = new(transect)
	for _, group := range b.declared.ByAxes() {
		if b.sweep.Sample != nil || len(t.distributions)+len(t.quartiles) > 0 {
			break
		}
		t.distributions, t.quartiles = distributionsAmong(group), quartilesAmong(group)
	}
	if t.pointTable, err = b.read(points, columnsFor(slices.Concat(t.distributions, t.quartiles))...); err != nil {
		return nil, err
	}
	p, castDepth := b.sweep.NewPoint(), 0.0
	for _, point := range points {
		b.sweep.Point(point, p)
		station := b.sweep.Water.Station(p)
		t.stations, castDepth = append(t.stations, station), max(castDepth, castAxisDepth(station.Cast))
	}
	for _, q := range water.Quantities {
		has := func(s *water.Station) bool { return s.Profile(q).Measured() }
		if b.sweep.Water.Uses(q) && slices.ContainsFunc(t.stations, has) {
			t.quantities = append(t.quantities, q)
		}
	}
	t.bottom, _ = t.maxDepthAndDensity(t.distributions)
	for i := range points {
		for _, o := range t.quartiles {
			t.bottom = max(t.bottom, 1.1*slices.Max(append([]float64{0}, t.list(i, o.Name)...)))
		}
	}
	t.bottom = cmp.Or(t.bottom, castDepth)
	return t, nil
}

// shownPercent is the least percentage of each population that lies within the panels of the water figure.
const shownPercent = 99

// cutToAnimals raises the bottom of the panels to a little below the deepest animals, and returns the part of a caption
// that says so.
func (t *transect) cutToAnimals() string {
	var depths []float64
	for i := range t.points {
		for _, o := range t.distributions {
			depths = append(depths, t.profile(i, o).percentile(shownPercent))
		}
	}
	const margin = 1.15
	if depths = sortedFinite(depths); len(depths) == 0 || margin*slices.Max(depths) >= t.bottom {
		return ""
	}
	floor := t.bottom
	t.bottom = margin * slices.Max(depths)
	return fmt.Sprintf(" The water column reaches to %s, and the depths shown hold at least %d%% of each population.",
		formatQuantity(floor, "m"), shownPercent)
}

// drawStations draws a row of panels for each of a few casts: the profiles of the water, and then the predicted
// distributions of the animals.
func (b *builder) drawStations() error {
	casts, points := b.dims[0], []int{b.anchor}
	if _, pinned := b.pinned[casts]; !pinned {
		points = casts.pointsAt(b.anchor, casts.selectLevels(maxStations))
	}
	t, err := b.readTransect(points)
	if err != nil {
		return err
	}
	f, depthCaption := &chart.Figure{Height: 130, Width: 680}, t.cutToAnimals()
	if len(t.quantities) > 0 {
		f.Legend = castLegend()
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
		setTitle(&row[0], casts.formatLevel(casts.levelOf(points[i])), ", ", row[0].Title+row[0].TitleEnd)
		f.Columns, f.Panels = len(row), append(f.Panels, row...)
	}
	caption := "Water of " + truncate(b.sweep.Water.Summary()) + "."
	if len(t.distributions)+len(t.quartiles) > 0 {
		f.Heading = describeLevels(b.anchor, b.otherDims(casts)...)
		caption = "Where the animals are predicted to be, beside the cleaned profiles and their measurements. " +
			caption + depthCaption
	}
	if hasManySpecies(t.distributions) {
		caption, f.Width = caption+" "+kitesCaption, 800
	}
	if len(points) < casts.n {
		caption += fmt.Sprintf(" It shows %d of %s; --at %s=NAME chooses one.", len(points), formatCount(casts.n),
			casts.name)
	}
	return b.addFigure(waterFigure, "The water and its animals", caption, f)
}

// predictionPanels draws where the animals are at entry i. Distributions get a panel for each phase, and quartiles get
// one panel for the whole day.
func (b *builder) predictionPanels(f *chart.Figure, t *transect, i int) (panels []chart.Panel) {
	for _, phase := range distinct(t.distributions, phaseOf) {
		shown := t.distributions.Where(func(o *views.Output) bool { return o.Phase == phase })
		panel := chart.Panel{Y: depthAxis(t.bottom)}
		setTitle(&panel, t.title(i, b.warningOutputs(shown...)), ": ", phase)
		maxDensity := t.drawDistributions(f, &panel, i, shown, t.distributions)
		panel.X.Max = cmp.Or(panel.X.Max, 1.05*maxDensity, 1)
		panels = append(panels, panel)
	}
	if len(t.quartiles) > 0 {
		hours := t.quartiles[0].Axes[0]
		panel := chart.Panel{
			Title: t.title(i, b.warningOutputs(t.quartiles...)), X: listAxis(hours, nil), Y: depthAxis(t.bottom),
		}
		curve := func(o *views.Output) []chart.XY { return zipXY(t.list(i, hours.Name), t.list(i, o.Name)) }
		for k, median := range withRole(t.quartiles, schema.Median) {
			panel.Add(quartileBand(speciesStroke(k), t.quartiles, median, curve)...)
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
