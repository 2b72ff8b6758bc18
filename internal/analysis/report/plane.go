package report

import (
	"image/color"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
)

// plane is two strips at right angles. Its points run along x first.
type plane struct{ x, y strip }

// mapLevels is the most levels that a map shows in each direction.
const mapLevels = 300

func newPlane(x, y *dimension, limit int) plane {
	p := plane{x.lay(limit), y.lay(limit)}
	p.y.scale.Down = y != nil && !y.numeric() // names read from the top
	return p
}

func (p plane) size() int { return len(p.x.shown) * len(p.y.shown) }

func (p plane) points(through ...int) (points []int) {
	for _, point := range through {
		for _, row := range p.y.through(point, p.y.shown) {
			points = append(points, p.x.through(row, p.x.shown)...)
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
