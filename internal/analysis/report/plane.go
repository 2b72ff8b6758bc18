package report

import (
	"image/color"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
)

// plane is two strips at right angles. Its points run along x first.
type plane struct{ x, y levelAxis }

// maxMapLevels is the most levels that a map shows in each direction.
const maxMapLevels = 300

func newPlane(x, y *dimension, limit int) plane {
	p := plane{x.layOut(limit), y.layOut(limit)}
	p.y.chartAxis.Downward = y != nil && !y.numeric() // names read from the top
	return p
}

func (p plane) size() int { return len(p.x.shown) * len(p.y.shown) }

func (p plane) points(origins ...int) (points []int) {
	for _, point := range origins {
		for _, row := range p.y.pointsAt(point, p.y.shown) {
			points = append(points, p.x.pointsAt(row, p.x.shown)...)
		}
	}
	return points
}

func (p plane) tiles(colorOf func(i int) color.RGBA) chart.Tiles {
	tiles := make(chart.Tiles, p.size())
	for i := range tiles {
		column, row := i%len(p.x.shown), i/len(p.x.shown)
		tiles[i] = chart.Tile{
			From: chart.XY{X: p.x.edges[column], Y: p.y.edges[row]}, To: chart.XY{X: p.x.edges[column+1], Y: p.y.edges[row+1]},
			Color: colorOf(i),
		}
	}
	return tiles
}
