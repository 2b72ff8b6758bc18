package regions

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// stack spreads some lines evenly from y = 0 to y = 1.
func stack(lines ...Line) []Line {
	step := 1 / float64(len(lines)-1)
	for i := range lines {
		y := float64(i)
		lines[i].From, lines[i].Y, lines[i].To = max(y-0.5, 0)*step, y*step, min((y+0.5)*step, 1)
	}
	return lines
}

func exactLine(classes []int, cuts ...float64) Line {
	l := Line{Classes: classes}
	for _, x := range cuts {
		l.Cuts = append(l.Cuts, Cut{x, true})
	}
	return l
}

// classesAt returns the class of each region that covers a point.
func classesAt(m Map, at Point) (classes []int) {
	for _, r := range m.Regions {
		winding := 0
		for _, outline := range r.Outlines {
			for i, q := range outline[1:] {
				if p := outline[i]; (p.Y <= at.Y) != (q.Y <= at.Y) && p.X+(q.X-p.X)*(at.Y-p.Y)/(q.Y-p.Y) > at.X {
					winding += int(math.Copysign(1, q.Y-p.Y))
				}
			}
		}
		if winding != 0 {
			classes = append(classes, r.Class)
		}
	}
	return classes
}

func TestRegionsCoverTheSquareOnceAndAgreeWithTheirLines(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		lines := make([]Line, 2+random.IntN(6))
		for i := range lines {
			l := &lines[i]
			l.Classes = []int{random.IntN(3)}
			for x := random.Float64(); x < 1; x += 0.6 * random.Float64() {
				l.Cuts = append(l.Cuts, Cut{x, random.IntN(5) > 0})
				l.Classes = append(l.Classes, (l.Classes[len(l.Classes)-1]+1+random.IntN(2))%3)
			}
		}
		m := Trace(stack(lines...), true)
		for range 200 {
			if at := (Point{random.Float64(), random.Float64()}); len(classesAt(m, at)) != 1 {
				t.Fatalf("%v has the classes %v in the map of %v", at, classesAt(m, at), lines)
			}
		}
		for _, l := range lines {
			for k, class := range l.Classes {
				at := Point{(l.sides()[k] + l.sides()[k+1]) / 2, min(l.Y, 1-1e-12)}
				if got := classesAt(m, at); !slices.Equal(got, []int{class}) {
					t.Fatalf("%v has the classes %v, want %d, in the map of %v", at, got, class, lines)
				}
			}
		}
	}
}

func TestNarrowSlantingRegionStaysInOnePiece(t *testing.T) {
	classes := []int{0, 1, 0}
	lines := stack(exactLine(classes, 0.1, 0.12), exactLine(classes, 0.4, 0.42), exactLine(classes, 0.7, 0.72))
	m := Trace(lines, true)
	if len(m.Regions[1].Outlines) != 1 || !slices.Equal(classesAt(m, Point{0.26, 0.25}), []int{1}) {
		t.Errorf("the region has the outlines %v", m.Regions[1].Outlines)
	}
	if want := []Point{{0.1, 0}, {0.7, 1}}; len(m.Boundaries) != 2 || !slices.Equal(m.Boundaries[0], want) {
		t.Errorf("the boundaries are %v, want two straight lines", m.Boundaries)
	}
	if m = Trace(lines, false); len(m.Boundaries) != 6 {
		t.Errorf("lines without an order have the boundaries %v, want two for each", m.Boundaries)
	}
}

func TestBoundariesEndAtJunctionsTipsAndSides(t *testing.T) {
	for name, c := range map[string]struct {
		lower, upper Line
		end          Point // where all the boundaries meet or end
	}{
		"junction": {exactLine([]int{0, 1, 2}, 0.25, 0.75), exactLine([]int{0, 2}, 0.5), Point{0.5, 0.5}},
		"tip":      {exactLine([]int{0, 1, 0}, 0.25, 0.5), exactLine([]int{0}), Point{0.375, 0.5}},
		"side":     {exactLine([]int{0, 1}, 0.75), exactLine([]int{0}), Point{1, 0.5}},
	} {
		for _, boundary := range Trace(stack(c.lower, c.upper), true).Boundaries {
			if !slices.Contains(boundary, c.end) {
				t.Errorf("%s: the boundary %v misses %v", name, boundary, c.end)
			}
		}
	}
}

func TestEqualLinesMergeIntoRectangles(t *testing.T) {
	m := Trace(stack(slices.Repeat([]Line{{Classes: []int{0, 1}, Cuts: []Cut{{X: 0.5}}}}, 1000)...), true)
	if m.Corners() > 12 || m.Boundaries != nil {
		t.Errorf("two rectangles have %d corners and the boundaries %v", m.Corners(), m.Boundaries)
	}
}
