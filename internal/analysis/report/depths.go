package report

import (
	"cmp"
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/internal/analysis/views"
	"github.com/dielsweep/dielsweep/schema"
)

// maxProfiles is the largest number of points whose distributions are drawn side by side as profiles.
const maxProfiles = 4

func phaseOf(o *views.Output) string { return o.Phase }

// distributionsAmong returns the distributions over depth in a group of lists that share their axes. They are ordered
// by phase, with the day first. Those of many species are ordered by species instead, so that each species' day and
// night are neighbours in a figure that has no row for each phase.
func distributionsAmong(group views.Outputs) (ordered views.Outputs) {
	if axes := group[0].Axes; len(axes) != 1 || axes[0].Role != schema.Depth {
		return nil
	}
	lists := withRole(group, schema.Distribution)
	phases := distinct(lists, phaseOf)
	if i := slices.Index(phases, schema.Day); i > 0 {
		phases = slices.Insert(slices.Delete(phases, i, i+1), 0, schema.Day)
	}
	for _, phase := range phases {
		ordered = append(ordered, lists.Where(func(o *views.Output) bool { return o.Phase == phase })...)
	}
	if species := distinct(lists, speciesOrName); hasManySpecies(lists) {
		slices.SortStableFunc(ordered, func(a, b *views.Output) int {
			return slices.Index(species, speciesOrName(a)) - slices.Index(species, speciesOrName(b))
		})
	}
	return ordered
}

// wideColumns and wideWidth lay out the maps of many species.
const wideColumns, wideWidth = 4, 720

// drawDepths shows where the animals are in each phase. It draws a profile for each level of x if there are only a few,
// and otherwise a map over x and depth.
func (b *builder) drawDepths() error {
	draw := b.drawDepthMaps
	if b.x == nil || b.x.n <= maxProfiles {
		draw = b.drawProfiles
	}
	for _, group := range b.declared.ByAxes() {
		lists := distributionsAmong(group)
		if lists == nil {
			continue
		}
		for _, point := range b.overlayPoints() {
			if err := draw(point, lists); err != nil {
				return err
			}
		}
	}
	return nil
}

// drawDepthMaps draws each distribution as a map over x and depth, on the line through a point, and the species'
// fitness below the maps. The layout is that of Pinti and Visser's Figs. 2, 4 and 5.
func (b *builder) drawDepthMaps(point int, lists views.Outputs) error {
	x := b.x.layOut(maxCurveLevels)
	s, err := b.read(x.pointsAt(point, x.shown), columnsFor(lists)...)
	if err != nil || !s.hasLists(lists.Names()...) {
		return err
	}
	var fitness quantities
	for _, o := range withRole(b.declared, schema.Fitness) {
		fitness = append(fitness, outputQuantity(o))
	}
	curves, err := b.readCurves(x, newCurveFamily(nil, point, 1), fitness)
	if err != nil {
		return err
	}
	boundaries := curves.boundaryLines()
	maxDepth, maxDensity := s.maxDepthAndDensity(lists)
	bar := densityColorBar(densityLabel, maxDensity)
	f := &chart.Figure{
		Heading: describeLevels(point, b.otherDims(b.x)...), Columns: len(distinct(lists, speciesOrName)), Height: 115,
	}
	if hasManySpecies(lists) {
		f.Columns, f.Width = wideColumns, wideWidth
	}
	for k, o := range lists {
		var tiles chart.Tiles
		for i := range x.shown {
			p := s.profile(i, o)
			if tiles = p.appendTiles(tiles, x.edges[i], x.edges[i+1], bar); p.bottom() < 0.999*maxDepth {
				b.addNoDataLegendEntry(f) // this column ends above the bottom of the panel, or is missing
			}
		}
		panel := chart.Panel{Title: o.Title(), TitleEnd: phaseSuffix(o.Phase), X: x.chartAxis, Y: depthAxis(maxDepth)}
		if (k+1)%f.Columns == 0 || k == len(lists)-1 {
			panel.ColorBar = bar
		}
		panel.Add(tiles)
		panel.Add(boundaries...)
		markers := statusMarkers{outputs: b.warningOutputs(o)}
		b.collectMarkers(&markers, point, b.x, nil, nil)
		markers.addTo(f, &panel)
		f.Panels = append(f.Panels, panel)
	}
	caption := "The share of each population in a metre of depth, on a square-root colour scale."
	// The fitness of a species that is at a steady state is 0 at every point, and is not worth a panel.
	isNonzero := func(v float64) bool { return v != 0 }
	fitness = slices.DeleteFunc(fitness, func(q *quantity) bool {
		return !slices.ContainsFunc(sortedFinite(curves.table.values(q)), isNonzero)
	})
	if len(fitness) > 0 {
		for _, q := range fitness {
			panel := b.curvePanel(f, curves, q)
			panel.Title = q.Name
			if distribution := ofSpecies(lists, schema.Distribution, q.Output); distribution != nil {
				panel.Title = distribution.Title()
			}
			panel.Y.Label = withUnit("Fitness", q.Unit)
			f.Panels = append(f.Panels, panel)
		}
		caption += " Below it, the mean fitness."
	}
	caption += captionNotes(lists...) + x.thinningCaption() + b.boundaryCaption(boundaries)
	return b.addFigure(depthsFigure, "Depth distributions along "+b.x.name, caption, f)
}

// drawProfiles draws the distributions on the line through a point, with a column for each level of x and a row for
// each phase.
func (b *builder) drawProfiles(point int, lists views.Outputs) error {
	points := b.x.pointsAt(point, b.x.selectLevels(maxProfiles))
	s, err := b.read(points, columnsFor(lists)...)
	if err != nil || !s.hasLists(lists.Names()...) {
		return err
	}
	maxDepth, maxDensity := s.maxDepthAndDensity(lists)
	f := &chart.Figure{Heading: describeLevels(point, b.otherDims(b.x)...), Columns: max(2, len(points)), Height: 150}
	for _, phase := range distinct(lists, phaseOf) {
		shown := lists.Where(func(o *views.Output) bool { return o.Phase == phase })
		for i := range points {
			panel := chart.Panel{Y: depthAxis(maxDepth)}
			setTitle(&panel, s.title(i, b.warningOutputs(shown...), b.x), ", ", phase)
			s.drawDistributions(f, &panel, i, shown, lists)
			panel.X.Max = cmp.Or(panel.X.Max, 1.05*maxDensity)
			if panel.Layers == nil {
				panel.Add(noValues)
			}
			f.Panels = append(f.Panels, panel)
		}
	}
	caption := "The share of each population in a metre of depth."
	if hasManySpecies(lists) {
		caption = kitesCaption
	}
	return b.addFigure(depthsFigure, "Depth distributions", caption+captionNotes(lists...), f)
}
