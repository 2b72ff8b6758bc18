package report

import (
	"cmp"
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/refine"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
)

// line is the points along one dimension that a figure draws. They are the levels that are shown and, if the dimension
// is the refined one, the points that the refinement added between them.
type line struct {
	point    int      // a point of the grid on the line
	vertices []vertex // in order of their position
}

// vertex is one point of a [line].
type vertex struct {
	position float64
	level    int // the level of the dimension, or addedLevel
	entry    int // its entry in the table of the lines

	// If endsBracket is set, this vertex and the one before it are the ends of a refined boundary's bracket.
	endsBracket bool
	boundary    float64 // the position of that boundary
}

// addedLevel is the level of a vertex that is on a line only because of the refinement.
const addedLevel = -1

// isRefined reports whether the figures can use a refinement along d. They cannot if d has more levels than are worth
// scanning.
func (src *source) isRefined(d *dimension) bool {
	return src.sweep.Refine != nil && d != nil && d.axis == src.sweep.Refine.Axis && d.n <= src.scanLimit()
}

// readLines returns the lines along x through some points, and a table of their vertices with the named columns.
func (src *source) readLines(x levelAxis, points []int, columns ...string) ([]line, *pointTable, error) {
	lines := make([]line, len(points))
	var gridPoints []int // for an added vertex, a point of the grid on its line
	var positions []float64
	for k, point := range points {
		vertices, err := src.vertices(x, point)
		if err != nil {
			return nil, nil, err
		}
		for i := range vertices {
			vertices[i].entry = len(positions)
			positions = append(positions, vertices[i].position)
			gridPoints = append(gridPoints, x.withLevel(point, max(vertices[i].level, 0)))
		}
		lines[k] = line{point, vertices}
	}
	var design sweep.Design = designSubset{src.sweep, gridPoints}
	if src.isRefined(x.dimension) {
		design = &sweep.Midpoints{Sweep: src.sweep, Lines: gridPoints, Values: positions}
	}
	s, err := src.readDesign(design, columns...)
	return lines, s, err
}

// vertices returns the vertices of the line along x through a point, without their entries.
func (src *source) vertices(x levelAxis, point int) (vertices []vertex, err error) {
	for _, level := range x.shown {
		vertices = append(vertices, vertex{position: x.position(level), level: level})
	}
	if !src.isRefined(x.dimension) {
		return vertices, nil
	}
	m, added, err := src.search(x.dimension, point)
	if err != nil {
		return nil, err
	}
	for _, b := range m.Boundaries {
		added = append(added, b.Lower, b.Upper) // either may be a level that a thinned axis does not show
	}
	compare := func(s vertex, position float64) int { return cmp.Compare(s.position, position) }
	for _, position := range added {
		if i, found := slices.BinarySearchFunc(vertices, position, compare); !found && i > 0 && i < len(vertices) {
			vertices = slices.Insert(vertices, i, vertex{position: position, level: addedLevel})
		}
	}
	for _, b := range m.Boundaries {
		if i, found := slices.BinarySearchFunc(vertices, b.Upper, compare); found && i > 0 {
			vertices[i].endsBracket, vertices[i].boundary = true, m.Value(b)
		}
	}
	return vertices, nil
}

// search repeats the refinement of the line along d through a point, on the stored rows. It also returns the positions
// between the levels of d at which the refinement found a class.
func (src *source) search(d *dimension, point int) (m *refine.Map, added []float64, err error) {
	isLevel := make(map[float64]bool, d.n)
	for level := range d.n {
		isLevel[d.value(level)] = true
	}
	p, param := src.sweep.NewPoint(), src.sweep.Grid[d.axis].Param
	m, err = refine.SearchLine(src.sweep, point, func(design sweep.Design) ([]string, error) {
		classes, err := src.refinement.Classify(design)
		for i, class := range classes {
			if design.Point(i, p); class != "" && !isLevel[p[param]] {
				added = append(added, p[param])
			}
		}
		return classes, err
	})
	return m, added, err
}
