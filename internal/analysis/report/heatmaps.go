package report

import (
	"image/color"
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
)

// drawHeatMaps draws each output as a heat map over x and y, in a figure for each level of the overlay.
func (b *builder) drawHeatMaps() error {
	if b.y == nil {
		return nil
	}
	p := newPlane(b.x, b.y, maxMapLevels)
	for _, point := range b.overlayPoints() {
		s, err := b.read(p.points(point), b.outputs.Names()...)
		if err != nil {
			return err
		}
		outputs, omitted := b.varyingOutputs(s)
		if s.isEmpty() || len(outputs) == 0 {
			continue
		}
		boundaries, err := b.traceBoundaries(p, point, nil)
		if err != nil {
			return err
		}
		f := &chart.Figure{Heading: describeLevels(point, b.otherDims(b.x, b.y)...), Columns: 2, Height: 135}
		if len(outputs) == 1 {
			f.Width, f.Height = 430, 260
		}
		caption := "Each output over " + b.x.name + " and " + b.y.name + "." + p.thinningCaption()
		clipped := false
		for _, o := range outputs {
			values := s.numbers(o.Name)
			bar := outputColorBar(o, values)
			panel := chart.Panel{Title: bar.Label, X: p.x.chartAxis, Y: p.y.chartAxis, ColorBar: bar}
			bar.Label, clipped = "", clipped || bar.Under || bar.Over
			panel.Add(p.tiles(func(i int) color.RGBA { return bar.Color(values[i]) }))
			panel.Add(boundaries.lines...)
			markers := statusMarkers{outputs: []string{o.Name}}
			b.collectMarkers(&markers, point, b.x, b.y, nil)
			markers.addTo(f, &panel)
			if slices.ContainsFunc(values, math.IsNaN) {
				b.addNoDataLegendEntry(f)
			}
			f.Panels = append(f.Panels, panel)
		}
		if boundaries.lines != nil {
			caption += " Black lines are the refined boundaries of " + b.sweep.Refine.Where.Text + "."
		}
		if clipped {
			caption += " A pointed colour bar means that some values lie beyond that end."
		}
		caption += omitted + captionNotes(outputs...)
		if err := b.addFigure(mapsFigure, "Outputs over two axes", caption, f); err != nil {
			return err
		}
	}
	return nil
}
