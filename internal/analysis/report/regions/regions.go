// Package regions turns classes that are known along parallel lines into the outlines of the areas that they cover. It
// is plain geometry in the unit square, where the lines run along x from 0 to 1. Read regions.go first, then join.go
// for how neighbouring lines are connected, and outline.go for how the pieces become outlines.
//
// # Terms
//
//   - A run is a stretch of a line that has one class.
//   - A cut is the place where one run ends and the next begins.
//   - A cut is exact if its place was searched for. Otherwise it is only known to lie between two points of a grid.
//   - A line's band is the part of the square that is nearer to it than to another line.
//   - A slab is the half of a band on one side of its line. The cuts cross it as straight edges.
package regions

import (
	"maps"
	"slices"
)

// Point is a place in the unit square.
type Point struct{ X, Y float64 }

// Cut is the end of a run.
type Cut struct {
	X     float64
	Exact bool
}

// Line is the runs at one value of y.
type Line struct {
	Y        float64
	From, To float64 // the values of y at which its band begins and ends
	Classes  []int   // the class of each run; neighbours differ
	Cuts     []Cut   // in rising order; there is one fewer than there are runs
}

// Region is the area that one class covers.
type Region struct {
	Class int
	// Outlines are closed, and repeat their first point at the end. They run anticlockwise around the area and
	// clockwise around its holes.
	Outlines [][]Point
}

// Map is the unit square, divided into regions that neither overlap nor leave gaps.
type Map struct {
	Regions    []Region  // in rising order of their class
	Boundaries [][]Point // the parts of the outlines that pass through exact cuts
}

// Trace returns the map of some lines, whose bands must follow each other in rising order. If continuous is set, the
// classes vary continuously with y, so exact cuts are joined from line to line. Every other cut runs straight across
// its band.
func Trace(lines []Line, continuous bool) Map {
	slabs := slabsOf(lines, continuous)
	var m Map
	edges := classEdges(slabs)
	for _, class := range slices.Sorted(maps.Keys(edges)) {
		m.Regions = append(m.Regions, Region{class, chain(edges[class])})
	}
	var exact []edge
	for _, s := range slabs {
		for k, cut := range s.line.Cuts {
			if cut.Exact {
				exact = append(exact, s.side(k+1))
			}
		}
	}
	m.Boundaries = chain(exact)
	return m
}

// Corners returns the number of points in the outlines of all regions.
func (m Map) Corners() (n int) {
	for _, r := range m.Regions {
		for _, outline := range r.Outlines {
			n += len(outline)
		}
	}
	return n
}
