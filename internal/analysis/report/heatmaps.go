package report

import (
	"image/color"
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
)

// drawHeatMaps draws each numeric output as a heat map over x and y, in a figure for each level of the overlay.
func (b *builder) drawHeatMaps() error {
	numeric := b.outputs.numeric()
	if b.y == nil || len(numeric) == 0 {
		return nil
	}
	p := newPlane(b.x, b.y, maxMapLevels)
	for _, point := range b.overlayPoints() {
		s, err := b.read(p.points(point), numeric.reads().Names()...)
		if err != nil {
			return err
		}
		outputs, omitted := b.varyingOutputs(s, numeric)
		if s.isEmpty() || len(outputs) == 0 {
			continue
		}
		boundaries, err := b.heatMapBoundaries(p, point)
		if err != nil {
			return err
		}
		f := &chart.Figure{Heading: describeLevels(point, b.otherDims(b.x, b.y)...), Columns: 2, Height: 135}
		if len(outputs) == 1 {
			f.Width, f.Height = 430, 260
		}
		caption := "Each output over " + b.x.name + " and " + b.y.name + "." + p.thinningCaption()
		clipped := false
		for _, q := range outputs {
			values := s.values(q)
			bar := outputColorBar(q.Output, values)
			panel := chart.Panel{Title: bar.Label, X: p.x.chartAxis, Y: p.y.chartAxis, ColorBar: bar}
			bar.Label, clipped = "", clipped || bar.Under || bar.Over
			panel.Add(p.tiles(func(i int) color.RGBA { return bar.Color(values[i]) }))
			panel.Add(boundaries...)
			markers := statusMarkers{outputs: q.reads.Names()}
			b.collectMarkers(&markers, point, b.x, b.y, nil)
			markers.addTo(f, &panel)
			if slices.ContainsFunc(values, math.IsNaN) {
				b.addNoDataLegendEntry(f)
			}
			f.Panels = append(f.Panels, panel)
		}
		if boundaries != nil {
			caption += " Black lines are the refined boundaries of " + b.refined.Name + "."
		}
		if clipped {
			caption += " A pointed colour bar means that some values lie beyond that end."
		}
		caption += omitted + captionNotes(outputs.reads()...)
		if err := b.addFigure(mapsFigure, "Outputs over two axes", caption, f); err != nil {
			return err
		}
	}
	return nil
}
