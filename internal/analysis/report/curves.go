package report

import (
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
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

// curveSet is a family of curves along x, with the rows that they pass through.
type curveSet struct {
	curveFamily
	x     levelAxis
	lines []line // one for each curve
	table *pointTable
}

// readCurves reads some quantities along x, for each curve of a family.
func (b *builder) readCurves(x levelAxis, family curveFamily, all quantities) (c curveSet, err error) {
	c = curveSet{curveFamily: family, x: x}
	c.lines, c.table, err = b.readLines(x, family.points, all.reads().Names()...)
	return c, err
}

// boundaryLines returns the refined boundaries as vertical lines. Each curve has boundaries of its own, so there are
// none unless the set is a single curve.
func (c curveSet) boundaryLines() []chart.Layer {
	if c.by != nil {
		return nil
	}
	return c.lines[0].boundaryLines()
}

// drawCurves plots each numeric output along x. A panel has a curve for each level of the overlay, or else for a few
// levels of y.
func (b *builder) drawCurves() error {
	numeric := b.outputs.numeric()
	if b.x == nil || len(numeric) == 0 {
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
	c, err := b.readCurves(x, family, numeric)
	if err != nil || c.table.isEmpty() {
		return err
	}
	outputs, omitted := b.varyingOutputs(c.table, numeric)
	f := &chart.Figure{Heading: describeLevels(b.anchor, b.otherDims(b.x, by)...), Legend: c.legend()}
	f.Columns, f.Height = panelLayout(len(outputs))
	for _, q := range outputs {
		f.Panels = append(f.Panels, b.curvePanel(f, c, q))
	}
	caption := "Each output against " + b.x.name + "." + x.thinningCaption() + b.boundaryCaption(c.boundaryLines())
	return b.addFigure(curvesFigure, "Outputs along "+b.x.name, caption+omitted+captionNotes(outputs.reads()...), f)
}

// legend returns an entry for each curve, or none if the family has no dimension.
func (c curveSet) legend() (entries []chart.LegendEntry) {
	for k, point := range c.points {
		entry := chart.LegendEntry{Text: describeLevels(point, c.by), Symbol: c.stroke(k)}
		if !c.x.numeric() {
			entry.Symbol = chart.Markers{Shape: chart.Disc, Color: c.stroke(k).Color}
		}
		if c.by != nil {
			entries = append(entries, entry)
		}
	}
	return entries
}

// valueAxis returns the axis for a quantity, given its value at each entry. The refined points crowd around the
// boundaries, where values are often extreme. So the grid alone decides the scale, and the refined points only widen
// it, by at most half at either end.
func (c curveSet) valueAxis(q *quantity, values []float64) chart.Axis {
	var onGrid, added []float64
	for _, l := range c.lines {
		for _, s := range l.vertices {
			if s.level == addedLevel {
				added = append(added, values[s.entry])
			} else {
				onGrid = append(onGrid, values[s.entry])
			}
		}
	}
	if finite := sortedFinite(onGrid); len(finite) == 0 || isConstant(finite) {
		return outputAxis(q.Output, values)
	}
	a := outputAxis(q.Output, onGrid)
	widest := a.PaddedBy(0.5)
	for _, v := range added {
		if widest.Contains(v) {
			a.Min, a.Max = min(a.Min, v), max(a.Max, v)
		}
	}
	return a
}

// curvePanel draws one quantity as a family of curves, and adds what it needs to the legend of f. A curve passes only
// through points that are ok and have no warning about the quantity. The others get a marker.
func (b *builder) curvePanel(f *chart.Figure, c curveSet, q *quantity) chart.Panel {
	values, reads := c.table.values(q), q.reads.Names()
	panel := chart.Panel{X: c.x.chartAxis, Y: c.valueAxis(q, values).Padded(), Layers: c.boundaryLines()}
	if panel.Y.Downward {
		panel.Y.Min = max(panel.Y.Min, 0)
	}
	if len(sortedFinite(values)) == 0 {
		panel.Add(noValues)
	}
	markers := statusMarkers{outputs: reads}
	for k, l := range c.lines {
		curve := chart.Line{Stroke: c.stroke(k)}
		dots := chart.Markers{Color: curve.Color}
		heights := map[int]float64{} // the value at each level, even if it is unreliable, for placing markers
		for _, s := range l.vertices {
			at := chart.XY{X: s.position, Y: values[s.entry]}
			if heights[s.level] = at.Y; c.table.unreliable(s.entry, reads...) {
				at.Y = math.NaN()
			}
			curve.Points = append(curve.Points, at)
			if !panel.Y.Contains(at.Y) && !math.IsNaN(at.Y) {
				addLegendEntry(f, "off the scale", chart.Markers{Shape: chart.ArrowUp, Color: chart.Slate})
			} else if !math.IsNaN(at.Y) && s.level != addedLevel {
				dots.Points = append(dots.Points, at)
			}
		}
		const maxDots = 25 // a curve of more levels than this is drawn without a dot at each
		if !c.x.numeric() {
			// Nothing lies between two choices, casts or cases, so they are not joined. The curve keeps only the
			// values that are off the scale, for their arrowheads.
			curve.Points = slices.DeleteFunc(curve.Points, func(p chart.XY) bool { return panel.Y.Contains(p.Y) })
			if len(c.x.shown) <= maxDots {
				dots.Shape = chart.Disc
			}
		} else if len(c.x.shown) > maxDots {
			dots.Points = nil
		}
		panel.Add(curve, dots)
		b.collectMarkers(&markers, l.point, c.x.dimension, nil, func(level int) float64 {
			if height, shown := heights[level]; shown {
				return height
			}
			return math.NaN()
		})
	}
	markers.addTo(f, &panel)
	return panel
}
