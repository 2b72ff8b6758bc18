package regions

import "math"

// edge is a straight, directed piece of an outline.
type edge struct{ from, to Point }

// classEdges returns the edges around the area of each class, directed so that the area lies on their left.
func classEdges(slabs []slab) map[int][]edge {
	const outside = math.MinInt // the class of what lies below and above the square
	edges := map[int][]edge{}
	// addBorder adds the horizontal edges at which the class below differs from the class above.
	addBorder := func(y float64, below, above []int, belowSides, aboveSides []float64) {
		for i, j, x := 0, 0, 0.0; i < len(below) && j < len(above); {
			next := min(belowSides[i+1], aboveSides[j+1])
			if left, right := (Point{x, y}), (Point{next, y}); next > x && below[i] != above[j] {
				edges[below[i]] = append(edges[below[i]], edge{right, left})
				edges[above[j]] = append(edges[above[j]], edge{left, right})
			}
			if x = next; belowSides[i+1] == next {
				i++
			} else {
				j++
			}
		}
	}
	classes, top := []int{outside}, crossSection{sides: []float64{0, 1}}
	for _, s := range slabs {
		addBorder(s.bottom.y, classes, s.line.Classes, top.sides, s.bottom.sides)
		for k, class := range s.line.Classes {
			left := s.side(k)
			edges[class] = append(edges[class], edge{left.to, left.from}, s.side(k+1))
		}
		classes, top = s.line.Classes, s.top
	}
	addBorder(top.y, classes, []int{outside}, top.sides, []float64{0, 1})
	delete(edges, outside)
	return edges
}

// chain joins edges end to start into paths, and leaves out the points at which a path goes straight on. Each path
// starts with the first edge that is still unused.
func chain(edges []edge) (paths [][]Point) {
	unused := map[Point][]Point{} // the ends of the unused edges that start at each point, in order
	for _, e := range edges {
		unused[e.from] = append(unused[e.from], e.to)
	}
	for _, e := range edges {
		path := []Point{e.from}
		for at := e.from; len(unused[at]) > 0; {
			next := unused[at][0]
			unused[at] = unused[at][1:]
			if n := len(path); n > 1 && isStraight(path[n-2], at, next) {
				path = path[:n-1]
			}
			path, at = append(path, next), next
		}
		if len(path) > 1 {
			paths = append(paths, path)
		}
	}
	return paths
}

// isStraight reports whether a path from a through b to c keeps its direction at b, allowing for rounding error.
func isStraight(a, b, c Point) bool {
	ux, uy, vx, vy := b.X-a.X, b.Y-a.Y, c.X-b.X, c.Y-b.Y
	return math.Abs(ux*vy-uy*vx) < 1e-9*(ux*vx+uy*vy)
}
