package report

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/rows"
)

// drawScatter plots an output against each input of a sample, with the dots coloured by regime, or by the output if
// that is a class. It draws a figure for the first output that varies, or for each output that the user named.
func (b *builder) drawScatter() error {
	const maxPoints, maxInputs = 2000, 24
	sample := b.sweep.Sample
	// The points of a sample group differ in one input at a time, so the first point of each group stands for the rest.
	points := make([]int, min(sample.N, maxPoints))
	for group := range points {
		points[group] = b.anchor + group*sample.Design.GroupSize()
	}
	s, err := b.read(points, b.outputs.with(b.regime).reads().Names()...)
	if err != nil || s.isEmpty() {
		return err
	}
	outputs, _ := b.varyingOutputs(s, b.outputs)
	if !b.outputsNamed {
		outputs = outputs[:min(1, len(outputs))]
	}
	inputs := sample.Vary[:min(len(sample.Vary), maxInputs)]
	for _, q := range outputs {
		f := &chart.Figure{Heading: describeLevels(b.anchor, b.dims...)}
		f.Columns, f.Height = panelLayout(len(inputs))
		y, heights := s.scatterAxis(q)
		palette, reads := newClassPalette(b.regime), q.reads.Names()
		if q.isClass() {
			palette = newClassPalette(q)
		}
		classes := s.reliableClasses(palette.quantity)
		for _, in := range inputs {
			x, position := b.inputAxis(&in)
			var dots chart.Scatter
			markers := statusMarkers{outputs: reads}
			for i, point := range points {
				if at := (chart.XY{X: position(i, point), Y: heights[i]}); s.unreliable(i, reads...) {
					markers.add(rows.ParseStatus(s.text(i, rows.Status)), s.warnedOutputs(i), at)
				} else if !math.IsNaN(at.Y) {
					dots = append(dots, chart.ScatterPoint{XY: at, Color: palette.dotColor(classes[i])})
				}
			}
			panel := chart.Panel{X: x.Padded(), Y: y, Layers: []chart.Layer{dots}}
			markers.addTo(f, &panel)
			f.Panels = append(f.Panels, panel)
		}
		f.Legend = append(palette.legend(), f.Legend...)
		caption := q.Name + " against each input, at the first point of " + formatCount(len(points)) +
			" sample groups." + captionNotes(q.reads...)
		if err := b.addFigure(scatterFigure, "The sample", caption, f); err != nil {
			return err
		}
	}
	return nil
}

// reliableClasses returns the class of q at each entry, or noClass where it is unreliable or q is nil.
func (s *pointTable) reliableClasses(q *quantity) []int {
	classes := slices.Repeat([]int{noClass}, len(s.rows))
	if q != nil {
		for i, v := range s.values(q) {
			if !s.unreliable(i, q.reads.Names()...) {
				classes[i] = classOf(v)
			}
		}
	}
	return classes
}

// jitter returns the distance by which the ith dot is moved from its category, so that the dots do not hide each other.
// It is random, because a regular sequence would form patterns with that of the sample, but the same in every report.
func jitter(i int, direction uint64) float64 {
	return 0.6 * (rand.New(rand.NewPCG(uint64(i), direction)).Float64() - 0.5)
}

// The directions in which a dot can be jittered.
const sideways, upwards = 1, 2

// categoryAxis returns an axis with some names at the positions 0, 1 and so on.
func categoryAxis(label string, names []string) chart.Axis {
	a := chart.Axis{Label: label, Min: -0.4, Max: float64(len(names)) - 0.6}
	for k, name := range names {
		a.Ticks = append(a.Ticks, chart.Tick{Value: float64(k), Label: name})
	}
	return a
}

// scatterAxis returns the vertical axis for a quantity, and the position on it of each entry.
func (s *pointTable) scatterAxis(q *quantity) (chart.Axis, []float64) {
	values := s.values(q)
	if !q.isClass() {
		return outputAxis(q.Output, values).Padded(), values
	}
	for i := range values {
		values[i] += jitter(i, upwards)
	}
	return categoryAxis(q.Name, q.Choices).Padded(), values
}

// inputAxis returns the axis of a sampled input, and a function that gives the position on it of the ith dot, which
// shows the given point.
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
	var names []string
	for _, choice := range in.Choices {
		names = append(names, param.Format(choice))
	}
	return categoryAxis(withUnit(param.Name, param.Unit), names), func(i, point int) float64 {
		return float64(slices.Index(in.Choices, value(i, point))) + jitter(i, sideways)
	}
}
