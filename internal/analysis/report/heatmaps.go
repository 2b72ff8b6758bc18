package report

import (
	"image/color"
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
)

// heatMaps shows each output over the plane of the two axes.
func (b *builder) heatMaps() error {
	if b.y == nil {
		return nil
	}
	p := newPlane(b.x, b.y, mapLevels)
	for _, point := range b.overlaid() {
		s, err := b.read(p.points(point), b.outputs.Names()...)
		if err != nil {
			return err
		}
		outputs, remark := b.telling(s)
		if s.empty() || len(outputs) == 0 {
			continue
		}
		edges, err := b.trace(p, point, nil)
		if err != nil {
			return err
		}
		f := &chart.Figure{Heading: settings(point, b.others(b.x, b.y)...), Columns: 2, Height: 135}
		if len(outputs) == 1 {
			f.Width, f.Height = 430, 260
		}
		caption := "Each output over " + b.x.name + " and " + b.y.name + "." + p.x.thinned() + p.y.thinned()
		pointed := false
		for _, o := range outputs {
			values := s.numbers(o.Name)
			bar := outputBar(o, values)
			panel := chart.Panel{Title: bar.Label, X: p.x.scale, Y: p.y.scale, Bar: bar}
			bar.Label, pointed = "", pointed || bar.Under || bar.Over
			panel.Add(p.tiles(func(i int) color.RGBA { return bar.Color(values[i]) }))
			panel.Add(edges.lines...)
			marks := flawMarks{outputs: []string{o.Name}}
			b.flawsOn(&marks, point, b.x, b.y, nil)
			marks.put(f, &panel)
			if slices.ContainsFunc(values, math.IsNaN) {
				b.explainBlank(f)
			}
			f.Panels = append(f.Panels, panel)
		}
		if edges.lines != nil {
			caption += " Black lines are the refined boundaries of " + b.sweep.Refine.Where.Text + "."
		}
		if pointed {
			caption += " A pointed colour bar means that some values lie beyond that end."
		}
		if err := b.add(mapsFigure, "Outputs over two axes", caption+remark+notes(outputs...), f); err != nil {
			return err
		}
	}
	return nil
}
