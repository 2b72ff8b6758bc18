package report

import (
	"gonum.org/v1/plot/vg"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/internal/analysis/report/regions"
)

// drawClassMaps draws a map of the regime, and one of each choice or condition that the user named. If the user named
// no outputs, it draws one of the condition that the sweep refines.
func (b *builder) drawClassMaps() error {
	all := quantities{}.with(b.regime)
	for _, q := range b.outputs {
		all = all.with(q)
	}
	if !b.outputsNamed {
		all = all.with(b.refined)
	}
	for _, q := range all {
		if b.x == nil || !q.isClass() {
			continue
		}
		if err := b.drawClassMap(q); err != nil {
			return err
		}
	}
	return nil
}

// drawClassMap colours the plane of x and y by a quantity's class, with a panel for each slice of the remaining
// dimensions. If there is no y, the map is a horizontal band, with a row for each level of the overlay.
func (b *builder) drawClassMap(q *quantity) error {
	y, facetDims := b.y, b.freeDims()
	if y == nil {
		y = b.overlay
	} else if b.overlay != nil {
		facetDims = append(facetDims, b.overlay)
	}
	origins, complete := facets(b.anchor, 12, facetDims...)
	p, c, maps, err := b.traceClasses(q, y, origins)
	if err != nil || c.isEmpty() {
		return err
	}
	f := &chart.Figure{Heading: describeLevels(b.anchor, b.otherDims(append(facetDims, b.x, y)...)...)}
	f.Columns, f.Height = panelLayout(len(origins))
	if len(origins) == 1 {
		f.Width, f.Height = 430, 260
	} else if len(facetDims) > 1 {
		f.Columns = min(f.Columns, 2) // a title that names several levels needs a wide panel
	}
	if b.y == nil {
		f.Width, f.Height = 0, vg.Length(10+16*len(p.y.shown))
	}
	boundaries := make([]regions.Map, len(origins))
	if b.isRefined(c.along.dimension) {
		if boundaries = maps; q.Name != b.refined.Name {
			boundaries = c.trace(b.refined)
		}
	}
	palette, refined := newClassPalette(q), false
	for k, point := range origins {
		var fill chart.Regions
		for _, r := range maps[k].Regions {
			fill = append(fill, chart.Region{Color: palette.color(r.Class), Outlines: c.toChart(r.Outlines)})
		}
		panel := chart.Panel{Title: describeLevels(point, facetDims...), X: p.x.chartAxis, Y: p.y.chartAxis}
		panel.Add(fill)
		panel.Add(c.boundaryCurves(boundaries[k], boundaryStroke)...)
		refined = refined || boundaries[k].Boundaries != nil
		markers := statusMarkers{outputs: q.reads.Names()}
		b.collectMarkers(&markers, point, b.x, y, func(int) float64 { return 0.5 })
		markers.addTo(f, &panel)
		f.Panels = append(f.Panels, panel)
	}
	f.Legend = append(palette.legend(), f.Legend...)
	if palette.seen[noClass] {
		b.addNoDataLegendEntry(f)
	}
	title, caption := "Map of "+q.Name, "The value of "+q.Name+" at each point of the sweep."
	if b.regime != nil && q.Name == b.regime.Name {
		title, caption = "Regimes", "The "+q.Name+" at each point of the sweep."
	}
	caption += captionNotes(q.reads...) + p.thinningCaption()
	if refined {
		addLegendEntry(f, "refined boundary of "+b.refined.Name, boundaryStroke)
		caption += " The boundaries were found by bisection; a feature narrower than the grid can be missed."
	}
	if b.x.numeric() && (!refined || q.Name != b.refined.Name) {
		caption += " A point's colour reaches halfway to its neighbours."
	}
	if !complete {
		caption += " These are some of the slices; --at chooses others."
	}
	return b.addFigure(regimesFigure, title, caption, f)
}

// maxCorners is the largest number of corners that the regions of one figure may have, which bounds the size of its SVG
// file. Only classes that change from point to point, as noise does, come near it.
const maxCorners = 15_000

// traceClasses returns the regions of a quantity in the slices of x and y through some points, with the plane that they
// lie in and its rows. It thins the axes until the regions have at most [maxCorners].
func (b *builder) traceClasses(q *quantity, y *dimension, origins []int) (plane, *classPlane, []regions.Map, error) {
	const minLevels = 16
	for limit := maxMapLevels / min(len(origins), 2); ; limit = limit * 2 / 3 {
		p := newPlane(b.x, y, limit)
		c, err := b.readClassPlane(p, origins, quantities{q}.with(b.refined))
		if err != nil {
			return p, nil, nil, err
		}
		maps, corners := c.trace(q), 0
		for _, m := range maps {
			corners += m.Corners()
		}
		if corners <= maxCorners || limit <= minLevels {
			return p, c, maps, nil
		}
	}
}
