package report

import (
	"image/color"

	"gonum.org/v1/plot/vg"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
)

// drawRegimeMap colours the plane of x and y by regime, with a panel for each slice of the remaining dimensions. If
// there is no y, the map is a horizontal band, with a row for each level of the overlay.
func (b *builder) drawRegimeMap() error {
	if b.x == nil || b.regime == nil {
		return nil
	}
	y, facetDims := b.y, b.freeDims()
	if y == nil {
		y = b.overlay
	} else if b.overlay != nil {
		facetDims = append(facetDims, b.overlay)
	}
	origins, complete := facets(b.anchor, 12, facetDims...)
	p := newPlane(b.x, y, maxMapLevels/min(len(origins), 2))
	s, err := b.read(p.points(origins...), b.regime.Name)
	if err != nil || s.isEmpty() {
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
	palette, refined := b.newRegimePalette(), false
	for k, point := range origins {
		tiles := p.tiles(func(i int) color.RGBA { return palette.color(s.text(k*p.size()+i, b.regime.Name)) })
		boundaries, err := b.traceBoundaries(p, point, palette)
		if err != nil {
			return err
		}
		panel := chart.Panel{Title: describeLevels(point, facetDims...), X: p.x.chartAxis, Y: p.y.chartAxis}
		panel.Add(append(tiles, boundaries.tiles...))
		panel.Add(boundaries.lines...)
		refined = refined || boundaries.lines != nil
		markers := statusMarkers{outputs: []string{b.regime.Name}}
		b.collectMarkers(&markers, point, b.x, y, func(int) float64 { return 0.5 })
		markers.addTo(f, &panel)
		f.Panels = append(f.Panels, panel)
	}
	f.Legend = append(palette.legend(), f.Legend...)
	if palette.seen[""] {
		b.addNoDataLegendEntry(f)
	}
	caption := "The " + b.regime.Name + " at each point of the sweep." + captionNotes(b.regime) + p.thinningCaption()
	if refined {
		addLegendEntry(f, "refined boundary of "+b.sweep.Refine.Where.Text, boundaryStroke)
		caption += " The boundaries were found by bisection; a feature narrower than the grid can be missed."
	} else if b.x.numeric() {
		caption += " A point's colour reaches halfway to its neighbours."
	}
	if !complete {
		caption += " These are some of the slices; --at chooses others."
	}
	return b.addFigure(regimesFigure, "Regimes", caption, f)
}
