package report

import (
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/rows"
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
		values, key := s.numbers(o.Name), b.newRegimeKey()
		y := outputAxis(o, values).Padded()
		for _, in := range inputs {
			x, place := b.inputAxis(&in)
			var cloud chart.Cloud
			marks := flawMarks{outputs: []string{o.Name}}
			for i, point := range points {
				if at := (chart.XY{X: place(i, point), Y: values[i]}); s.doubtful(i, o.Name) {
					marks.add(rows.ParseStatus(s.text(i, rows.Status)), s.warning(i), at)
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
		caption := o.Name + " against each input, at the first point of " + count(len(points)) + " sample groups." + notes(o)
		if err := b.add(scatterFigure, "The sample", caption, f); err != nil {
			return err
		}
	}
	return nil
}

// inputAxis returns the axis of a sampled input, and the place on it of the ith of some points.
// The points of one choice are spread over a strip, or they would hide each other.
func (b *builder) inputAxis(in *sweep.Input) (x chart.Axis, place func(i, point int) float64) {
	param, p := &b.sweep.Spec().Params[in.Param], b.sweep.NewPoint()
	value := func(_, point int) float64 {
		b.sweep.Point(point, p)
		return p[in.Param]
	}
	if in.Choices == nil {
		x = paramAxis(param, in.Log)
		x.Min, x.Max = in.From, in.To
		return x, value
	}
	x = chart.Axis{Label: withUnit(param.Name, param.Unit), Min: -0.4, Max: float64(len(in.Choices)) - 0.6}
	for k, choice := range in.Choices {
		x.Ticks = append(x.Ticks, chart.Tick{Value: float64(k), Label: param.Format(choice)})
	}
	return x, func(i, point int) float64 {
		_, evenly := math.Modf(float64(i) * math.Phi)
		return float64(slices.Index(in.Choices, value(i, point))) + 0.6*(evenly-0.5)
	}
}
