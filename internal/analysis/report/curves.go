package report

import (
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/internal/analysis/views"
)

// maxCurveLevels is the largest number of levels that a figure along one dimension shows.
const maxCurveLevels = 400

// curveFamily is a set of curves that share a panel, one for each of some levels of a dimension.
type curveFamily struct {
	by     *dimension // the dimension that tells the curves apart, or nil if there is only one curve
	points []int      // a point on each curve
}

// newCurveFamily returns a family of at most limit curves, whose points differ from point only in their level of by.
func newCurveFamily(by *dimension, point, limit int) curveFamily {
	return curveFamily{by, by.pointsAt(point, by.selectLevels(limit))}
}

// stroke returns the stroke of curve k. Curves that have an order, or are too many for distinct strokes, get shades of
// one ramp. Others differ in both colour and dash.
func (f curveFamily) stroke(k int) chart.Stroke {
	n := len(f.points)
	switch {
	case n == 1:
		return chart.Stroke{Color: chart.Blue}
	case f.by.numeric() || n > maxOverlaid:
		return chart.Stroke{Color: chart.Viridis.At(0.88 * float64(k) / float64(n-1))}
	case f.by.param != nil: // go by the choice itself, so that it has the same stroke in every report
		k = int(f.by.value(f.by.levelOf(f.points[k])))
	}
	dashes := []chart.Dash{chart.Dotted, chart.Dashed, chart.Solid, chart.DashDotted}
	return chart.Stroke{Color: chart.Categorical(k), Dash: dashes[k%len(dashes)]}
}

// legend returns an entry for each curve, or none if the family has no dimension.
func (f curveFamily) legend() (entries []chart.LegendEntry) {
	for k, point := range f.points {
		if f.by != nil {
			entries = append(entries, chart.LegendEntry{Text: describeLevels(point, f.by), Symbol: f.stroke(k)})
		}
	}
	return entries
}

// pointsAlong returns the points of the first curve at each level that x shows, then those of the second curve, and so
// on.
func (f curveFamily) pointsAlong(x levelAxis) (points []int) {
	for _, point := range f.points {
		points = append(points, x.pointsAt(point, x.shown)...)
	}
	return points
}

// drawCurves plots each output along x. A panel has a curve for each level of the overlay, or else for a few levels of
// y.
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
	// Each curve has boundaries of its own, so they are drawn only if there is a single curve.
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
	caption := "Each output against " + b.x.name + "." + x.thinningCaption() + b.boundaryCaption(boundaries)
	return b.addFigure(curvesFigure, "Outputs along "+b.x.name, caption+omitted+captionNotes(outputs...), f)
}

// curvePanel draws one output as a family of curves, and adds what it needs to the legend of f. The table must hold the
// points of [curveFamily.pointsAlong]. A curve passes only through points that are ok and have no warning about the
// output. The others get a marker.
func (b *builder) curvePanel(
	f *chart.Figure, s *pointTable, x levelAxis, family curveFamily, o *views.Output, boundaries []chart.Layer,
) chart.Panel {
	values := s.numbers(o.Name)
	panel := chart.Panel{X: x.chartAxis, Y: outputAxis(o, values).Padded(), Layers: slices.Clone(boundaries)}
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
		heights := map[int]float64{} // the value at each level, even if it is unreliable, for placing markers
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
		if x.param != nil && !x.numeric() {
			// Nothing lies between two choices, so they are not joined. The line keeps only the values that are off
			// the scale, for their arrowheads.
			dots.Shape = chart.Disc
			line.Points = slices.DeleteFunc(line.Points, func(p chart.XY) bool { return panel.Y.Contains(p.Y) })
		}
		const maxDots = 25 // a curve of more points than this is drawn without a dot at each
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
