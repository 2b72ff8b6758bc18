package report

import (
	"math"

	"github.com/dielsweep/dielsweep/internal/report/chart"
	"github.com/dielsweep/dielsweep/internal/rows"
)

// scatter plots an output against each input of a sample: the first output, or all that the user named.
func (b *builder) scatter() error {
	const mostPoints, mostInputs = 2000, 24
	sample := b.sweep.Sample
	// The points of a group differ in one input at a time, so its first stands for all.
	points := make([]int, min(sample.N, mostPoints))
	for group := range points {
		points[group] = b.anchor + group*sample.Design.GroupSize()
	}
	regime := b.newRegimeKey().Name
	s, err := b.read(points, append(b.outputs.Names(), regime)...)
	if err != nil || s.empty() {
		return err
	}
	outputs, _ := b.telling(s)
	if !b.named {
		outputs = outputs[:min(1, len(outputs))]
	}
	inputs := sample.Vary[:min(len(sample.Vary), mostInputs)]
	for _, o := range outputs {
		f := &chart.Figure{Heading: settings(b.anchor, b.dims...)}
		f.Columns, f.Height = arrange(len(inputs))
		values, key, p := s.numbers(o.Name), b.newRegimeKey(), b.sweep.NewPoint()
		y := outputAxis(o, values).Padded()
		for _, in := range inputs {
			x := paramAxis(&b.sweep.Spec().Params[in.Param], in.Log)
			x.Min, x.Max = in.From, in.To
			place := func(point int) float64 {
				b.sweep.Point(point, p)
				return p[in.Param]
			}
			var cloud chart.Cloud
			marks := flawMarks{outputs: []string{o.Name}}
			for i, point := range points {
				if at := (chart.XY{X: place(point), Y: values[i]}); s.doubtful(i, o.Name) {
					marks.add(rows.ParseStatus(s.text(i, rows.Status)), s.text(i, rows.Warning), at)
				} else if !math.IsNaN(at.Y) {
					class := s.text(i, regime)
					if s.doubtful(i, regime) {
						class = ""
					}
					cloud = append(cloud, chart.Speck{XY: at, Color: key.speck(class)})
				}
			}
			panel := chart.Panel{X: x.Padded(), Y: y, Layers: []chart.Layer{cloud}}
			marks.put(f, &panel)
			f.Panels = append(f.Panels, panel)
		}
		f.Legend = append(key.legend(), f.Legend...)
		caption := o.Name + " against each input, at the first point of " + count(len(points)) + " sample groups."
		if err := b.add(scatterFigure, "The sample", caption, f); err != nil {
			return err
		}
	}
	return nil
}
