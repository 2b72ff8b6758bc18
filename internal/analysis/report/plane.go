package report

import (
	"image/color"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
)

// plane is two dimensions laid out as the axes of a map. Its points are numbered along x first.
type plane struct{ x, y levelAxis }

// maxMapLevels is the largest number of levels that a map shows in each direction.
const maxMapLevels = 300

// newPlane lays out at most limit levels of each dimension. y may be nil, which gives a map of one row.
func newPlane(x, y *dimension, limit int) plane {
	p := plane{x.layOut(limit), y.layOut(limit)}
	p.y.chartAxis.Downward = y != nil && !y.numeric() // a list of names is read from the top down
	return p
}

// size returns the number of points that the plane shows.
func (p plane) size() int { return len(p.x.shown) * len(p.y.shown) }

// points returns the points of the plane through a point.
func (p plane) points(origin int) (points []int) {
	for _, row := range p.y.pointsAt(origin, p.y.shown) {
		points = append(points, p.x.pointsAt(row, p.x.shown)...)
	}
	return points
}

// tiles returns a tile for each point of the plane, whose ith point has the colour colorOf(i).
func (p plane) tiles(colorOf func(i int) color.RGBA) chart.Tiles {
	tiles := make(chart.Tiles, p.size())
	for i := range tiles {
		column, row := i%len(p.x.shown), i/len(p.x.shown)
		tiles[i] = chart.Tile{
			From:  chart.XY{X: p.x.edges[column], Y: p.y.edges[row]},
			To:    chart.XY{X: p.x.edges[column+1], Y: p.y.edges[row+1]},
			Color: colorOf(i),
		}
	}
	return tiles
}

// thinningCaption returns the part of a caption that says which of the two axes are thinned.
func (p plane) thinningCaption() string { return p.x.thinningCaption() + p.y.thinningCaption() }
