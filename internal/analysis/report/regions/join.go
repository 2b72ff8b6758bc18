package regions

import "slices"

// slab is half of a line's band. Run k of the line covers the trapezium between its sides k and k+1.
type slab struct {
	line        *Line
	bottom, top crossSection
}

// crossSection is where the sides of a slab meet its bottom or its top. The first side is at x = 0 and the last at x = 1.
type crossSection struct {
	y     float64
	sides []float64
}

// side returns side k of the slab, directed upwards.
func (s slab) side(k int) edge {
	return edge{Point{s.bottom.sides[k], s.bottom.y}, Point{s.top.sides[k], s.top.y}}
}

// sides returns the ends of the line's runs: 0, each cut, and 1.
func (l *Line) sides() []float64 {
	sides := make([]float64, 1, len(l.Cuts)+2)
	for _, cut := range l.Cuts {
		sides = append(sides, cut.X)
	}
	return append(sides, 1)
}

// slabsOf returns the slabs of some lines, from the bottom up. It leaves out those without height.
func slabsOf(lines []Line, continuous bool) []slab {
	var slabs []slab
	for i := range lines {
		l := &lines[i]
		lower := slab{l, crossSection{l.From, l.sides()}, crossSection{l.Y, l.sides()}}
		if i > 0 && continuous {
			slabs[len(slabs)-1].top.sides, lower.bottom.sides = join(&lines[i-1], l)
		}
		slabs = append(slabs, lower, slab{l, lower.top, crossSection{l.To, l.sides()}})
	}
	return slices.DeleteFunc(slabs, func(s slab) bool { return s.bottom.y >= s.top.y })
}

// link says that a run of one line and a run of the next line belong to the same region.
type link struct{ a, b int }

// join returns where the sides of two neighbouring lines are at the border between their bands.
//
// All the cuts between two consecutive links meet in one point there. One cut from each line makes a boundary that
// goes straight on. More make a junction of several regions, and two from the same line make the tip of a region. The
// cuts before the first link, or after the last, meet at the side of the square, where their boundaries leave it.
func join(a, b *Line) (sidesA, sidesB []float64) {
	sidesA, sidesB = a.sides(), b.sides()
	links := linksOf(a, b)
	if links == nil {
		return sidesA, sidesB
	}
	// meet moves the cuts between two links to x, if they are all exact.
	meet := func(from, to link, x float64) {
		isInexact := func(c Cut) bool { return !c.Exact }
		if slices.ContainsFunc(a.Cuts[from.a:to.a], isInexact) || slices.ContainsFunc(b.Cuts[from.b:to.b], isInexact) {
			return
		}
		for k := from.a; k < to.a; k++ {
			sidesA[k+1] = x
		}
		for k := from.b; k < to.b; k++ {
			sidesB[k+1] = x
		}
	}
	meet(link{}, links[0], 0)
	for i, to := range links[1:] {
		from := links[i]
		meet(from, to, middle(a.Cuts[from.a:to.a], b.Cuts[from.b:to.b]))
	}
	meet(links[len(links)-1], link{len(a.Cuts), len(b.Cuts)}, 1)
	// A cut that was moved may have passed one that was not, and the sides of a slab must not cross.
	for _, sides := range [][]float64{sidesA, sidesB} {
		for k := 1; k < len(sides); k++ {
			sides[k] = max(sides[k], sides[k-1])
		}
	}
	return sidesA, sidesB
}

// middle returns the x at which some cuts of two lines meet. Each line that has cuts has the same weight.
func middle(groups ...[]Cut) float64 {
	var sum, lines float64
	for _, cuts := range groups {
		if len(cuts) > 0 {
			sum, lines = sum+(cuts[0].X+cuts[len(cuts)-1].X)/2, lines+1
		}
	}
	return sum / lines
}

// linksOf returns the links between two lines, from left to right. Runs are linked if they have the same class and
// overlap. A narrow region that slants has no such overlap, so runs are also linked in turn wherever both lines pass
// through the same classes in the same order.
func linksOf(a, b *Line) (links []link) {
	// linkInTurn links the runs from one pair up to another, which it does not include, if their classes agree.
	linkInTurn := func(from, to link) bool {
		if from.a >= to.a || from.b >= to.b || !slices.Equal(a.Classes[from.a:to.a], b.Classes[from.b:to.b]) {
			return false
		}
		for k := range to.a - from.a {
			links = append(links, link{from.a + k, from.b + k})
		}
		return true
	}
	end := link{len(a.Classes), len(b.Classes)}
	if linkInTurn(link{}, end) {
		return links
	}
	sidesA, sidesB := a.sides(), b.sides()
	var unlinked link // the first runs after the latest link
	for at := (link{}); at.a < end.a && at.b < end.b; {
		if a.Classes[at.a] == b.Classes[at.b] {
			linkInTurn(unlinked, at)
			links, unlinked = append(links, at), link{at.a + 1, at.b + 1}
		}
		if sidesA[at.a+1] < sidesB[at.b+1] {
			at.a++
		} else {
			at.b++
		}
	}
	linkInTurn(unlinked, end)
	return links
}
