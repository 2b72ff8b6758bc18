package report

import (
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/rows"
)

// drawScatter plots an output against each input of a sample, with the dots coloured by regime. It draws a figure for
// the first output that varies, or for each output that the user named.
func (b *builder) drawScatter() error {
	const maxPoints, maxInputs = 2000, 24
	sample := b.sweep.Sample
	// The points of a sample group differ in one input at a time, so the first point of each group stands for the rest.
	points := make([]int, min(sample.N, maxPoints))
	for group := range points {
		points[group] = b.anchor + group*sample.Design.GroupSize()
	}
	regime := b.newRegimePalette().Name
	s, err := b.read(points, append(b.outputs.Names(), regime)...)
	if err != nil || s.isEmpty() {
		return err
	}
	outputs, _ := b.varyingOutputs(s)
	if !b.outputsNamed {
		outputs = outputs[:min(1, len(outputs))]
	}
	inputs := sample.Vary[:min(len(sample.Vary), maxInputs)]
	for _, o := range outputs {
		f := &chart.Figure{Heading: describeLevels(b.anchor, b.dims...)}
		f.Columns, f.Height = panelLayout(len(inputs))
		values, palette := s.numbers(o.Name), b.newRegimePalette()
		y := outputAxis(o, values).Padded()
		for _, in := range inputs {
			x, position := b.inputAxis(&in)
			var dots chart.Scatter
			markers := statusMarkers{outputs: []string{o.Name}}
			for i, point := range points {
				if at := (chart.XY{X: position(i, point), Y: values[i]}); s.unreliable(i, o.Name) {
					markers.add(rows.ParseStatus(s.text(i, rows.Status)), s.warnedOutputs(i), at)
				} else if !math.IsNaN(at.Y) {
					class := s.text(i, regime)
					if s.unreliable(i, regime) {
						class = ""
					}
					dots = append(dots, chart.ScatterPoint{XY: at, Color: palette.dotColor(class)})
				}
			}
			panel := chart.Panel{X: x.Padded(), Y: y, Layers: []chart.Layer{dots}}
			markers.addTo(f, &panel)
			f.Panels = append(f.Panels, panel)
		}
		f.Legend = append(palette.legend(), f.Legend...)
		caption := o.Name + " against each input, at the first point of " + formatCount(len(points)) +
			" sample groups." + captionNotes(o)
		if err := b.addFigure(scatterFigure, "The sample", caption, f); err != nil {
			return err
		}
	}
	return nil
}

// inputAxis returns the axis of a sampled input, and a function that gives the position on it of the ith dot, which
// shows the given point. The dots of one choice are jittered sideways, because they would otherwise hide each other.
func (b *builder) inputAxis(in *sweep.Input) (x chart.Axis, position func(i, point int) float64) {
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
		_, jitter := math.Modf(float64(i) * math.Phi) // multiples of the golden ratio spread evenly over 0 to 1
		return float64(slices.Index(in.Choices, value(i, point))) + 0.6*(jitter-0.5)
	}
}
