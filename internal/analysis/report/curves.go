package report

import (
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/internal/analysis/views"
)

// maxCurveLevels is the most levels that a figure along one axis shows.
const maxCurveLevels = 400

// curveFamily is the curves that share a panel: one for each of some levels of a dimension, or just one.
type curveFamily struct {
	by     *dimension
	points []int
}

func newCurveFamily(by *dimension, point, limit int) curveFamily {
	return curveFamily{by, by.pointsAt(point, by.selectLevels(limit))}
}

// stroke tells curve k from the others: by shade if they have an order, else by colour and dash.
func (f curveFamily) stroke(k int) chart.Stroke {
	n := len(f.points)
	switch {
	case n == 1:
		return chart.Stroke{Color: chart.Blue}
	case f.by.numeric() || n > maxOverlaid:
		return chart.Stroke{Color: chart.Viridis.At(0.88 * float64(k) / float64(n-1))}
	case f.by.param != nil: // a choice looks the same in every report
		k = int(f.by.value(f.by.levelOf(f.points[k])))
	}
	return chart.Stroke{Color: chart.Categorical(k), Dash: []chart.Dash{chart.Dotted, chart.Dashed, chart.Solid, chart.DashDotted}[k%4]}
}

func (f curveFamily) legend() (entries []chart.LegendEntry) {
	for k, point := range f.points {
		if f.by != nil {
			entries = append(entries, chart.LegendEntry{Text: describeLevels(point, f.by), Symbol: f.stroke(k)})
		}
	}
	return entries
}

// pointsAlong returns the points of each curve in turn.
func (f curveFamily) pointsAlong(x levelAxis) (points []int) {
	for _, point := range f.points {
		points = append(points, x.pointsAt(point, x.shown)...)
	}
	return points
}

// drawCurves plots each output along the first axis.
func (b *builder) drawCurves() error {
	if b.x == nil {
		return nil
	}
	by := b.overlay
	if by == nil {
		by = b.y
	}
	x, family := b.x.layOut(maxCurveLevels), newCurveFamily(by, b.anchor, maxOverlaid-1)
	if by == b.overlay {
		family.points = b.overlayPoints()
	}
	s, err := b.read(family.pointsAlong(x), b.outputs.Names()...)
	if err != nil || s.isEmpty() {
		return err
	}
	var boundaries []chart.Layer
	if by == nil {
		if boundaries, err = b.boundaryLines(b.anchor); err != nil {
			return err
		}
	}
	outputs, omitted := b.varyingOutputs(s)
	f := &chart.Figure{Heading: describeLevels(b.anchor, b.otherDims(b.x, by)...), Legend: family.legend()}
	f.Columns, f.Height = panelLayout(len(outputs))
	for _, o := range outputs {
		f.Panels = append(f.Panels, b.curvePanel(f, s, x, family, o, boundaries))
	}
	return b.addFigure(curvesFigure, "Outputs along "+b.x.name, "Each output against "+b.x.name+"."+x.thinningCaption()+b.boundaryCaption(boundaries)+omitted+captionNotes(outputs...), f)
}

// curvePanel draws an output from a sheet of [curveFamily.pointsAlong]. Curves join only the ok points
// that have no warning of it.
func (b *builder) curvePanel(f *chart.Figure, s *pointTable, x levelAxis, family curveFamily, o *views.Output, boundaries []chart.Layer) chart.Panel {
	values := s.numbers(o.Name)
	panel := chart.Panel{X: x.chartAxis, Y: outputAxis(o, values).Padded(), Layers: slices.Clone(boundaries)}
	panel.Title, panel.Y.Label = o.Name, o.Unit
	if panel.Y.Downward {
		panel.Y.Min = max(panel.Y.Min, 0)
	}
	if len(sortedFinite(values)) == 0 {
		panel.Add(noValues)
	}
	markers := statusMarkers{outputs: []string{o.Name}}
	for k, point := range family.points {
		line := chart.Line{Stroke: family.stroke(k)}
		dots := chart.Markers{Color: line.Color}
		heights := map[int]float64{}
		for i, level := range x.shown {
			entry := k*len(x.shown) + i
			at := chart.XY{X: x.position(level), Y: values[entry]}
			if heights[level] = at.Y; s.unreliable(entry, o.Name) {
				at.Y = math.NaN()
			}
			if line.Points = append(line.Points, at); panel.Y.Contains(at.Y) {
				dots.Points = append(dots.Points, at)
			} else if !math.IsNaN(at.Y) {
				addLegendEntry(f, "off the scale", chart.Markers{Shape: chart.ArrowUp, Color: chart.Slate})
			}
		}
		const maxDots = 25
		if x.param != nil && !x.numeric() { // nothing lies between two choices
			dots.Shape, line.Points = chart.Disc, slices.DeleteFunc(line.Points, func(p chart.XY) bool { return panel.Y.Contains(p.Y) })
		}
		if panel.Add(line); len(x.shown) <= maxDots {
			panel.Add(dots)
		}
		b.collectMarkers(&markers, point, x.dimension, nil, func(level int) float64 {
			if height, shown := heights[level]; shown {
				return height
			}
			return math.NaN()
		})
	}
	markers.addTo(f, &panel)
	return panel
}
