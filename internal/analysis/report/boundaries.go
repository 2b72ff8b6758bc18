package report

import (
	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/internal/analysis/report/regions"
)

var boundaryStroke = chart.Stroke{Color: chart.Black, Width: 1.1}

// boundaryCurves draws the refined boundaries of a traced map, once with each stroke.
func (c *classPlane) boundaryCurves(m regions.Map, strokes ...chart.Stroke) (layers []chart.Layer) {
	curves := c.toChart(m.Boundaries)
	for _, stroke := range strokes {
		for _, curve := range curves {
			layers = append(layers, chart.Line{Stroke: stroke, Points: curve})
		}
	}
	return layers
}

// heatMapBoundaries returns the refined boundaries in the plane through a point. They are outlined in white, because a
// heat map has dark colours.
func (b *builder) heatMapBoundaries(p plane, point int) ([]chart.Layer, error) {
	if !b.isRefined(p.x.dimension) && !b.isRefined(p.y.dimension) {
		return nil, nil
	}
	c, err := b.readClassPlane(p, []int{point}, quantities{b.refined})
	if err != nil {
		return nil, err
	}
	return c.boundaryCurves(c.trace(b.refined)[0], chart.Stroke{Color: chart.White, Width: 2.1}, boundaryStroke), nil
}

// boundaryLines returns a vertical line for each refined boundary on a line.
func (l line) boundaryLines() (lines []chart.Layer) {
	for _, s := range l.vertices {
		if s.endsBracket {
			lines = append(lines, chart.ReferenceLine{Value: s.boundary, Vertical: true})
		}
	}
	return lines
}

// boundaryCaption returns the part of a caption that explains the result of [line.boundaryLines].
func (b *builder) boundaryCaption(lines []chart.Layer) string {
	if lines == nil {
		return ""
	}
	return " Dashed lines are the refined boundaries of " + b.refined.Name + "."
}
