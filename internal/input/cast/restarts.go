package cast

import (
	"math"
	"slices"
)

// A pass is rows that go one way through the water, as a cast's do.
type pass struct {
	start       int       // its first place among the rows
	depths      []float64 // negated if the table runs upwards, so that they rise
	top, bottom float64
}

// splitPasses parts rows whose depth starts over, as those of casts that no known column tells apart.
// Rows in no order stay together, and so do an upcast, a stray bottle and a glitch in the pressure.
func (t *table) splitPasses(rows []int) [][]int {
	const fewest = 4 // levels of a cast
	passes := passesOf(pick(t.rawDepths(), rows))
	passes = slices.DeleteFunc(passes, func(p pass) bool { return len(p.depths) < fewest })
	inOrder := 0
	for _, p := range passes {
		inOrder += len(p.depths)
	}
	if len(passes) < 2 || 5*inOrder < 4*count(rows, func(row int) bool { return isDepth(t.rawDepths()[row]) }) {
		return [][]int{rows}
	}
	var casts [][]int
	from, last := 0, passes[0]
	for i, p := range passes[1:] {
		end := len(rows)
		if i+2 < len(passes) {
			end = passes[i+2].start
		}
		if p.repeats(last) && t.shareQuantity(rows[from:p.start], rows[p.start:end]) {
			casts = append(casts, rows[from:p.start])
			from = p.start
		}
		last = p
	}
	return append(casts, rows[from:])
}

func isDepth(z float64) bool { return !isNotFinite(z) && !isFill(z) }

// passesOf cuts depths wherever they step back by more than a swell would take them.
func passesOf(depths []float64) []pass {
	const swell = 1.0 // m
	way := mainWay(depths)
	var passes []pass
	previous := math.Inf(1)
	for i, z := range depths {
		if !isDepth(z) {
			continue
		}
		z *= way
		if z < previous-swell {
			passes = append(passes, pass{start: i, top: z, bottom: z})
		}
		p := &passes[len(passes)-1]
		p.depths = append(p.depths, z)
		p.top = min(p.top, z)
		p.bottom = max(p.bottom, z)
		previous = z
	}
	return passes
}

// mainWay is 1 if the depths rise at most steps, and else −1.
func mainWay(depths []float64) float64 {
	balance := 0.0
	for i := 1; i < len(depths); i++ {
		if step := depths[i] - depths[i-1]; !isNotFinite(step) && step != 0 {
			balance += math.Copysign(1, step)
		}
	}
	return math.Copysign(1, balance)
}

// repeats reports whether two passes share over half of the shorter, with three levels of each in that water.
func (p pass) repeats(other pass) bool {
	top, bottom := max(p.top, other.top), min(p.bottom, other.bottom)
	shared := func(depths []float64) int {
		return count(slices.Compact(slices.Clone(depths)), func(z float64) bool { return z >= top && z <= bottom })
	}
	shorter := min(p.bottom-p.top, other.bottom-other.top)
	return bottom-top > shorter/2 && shared(p.depths) >= 3 && shared(other.depths) >= 3
}

// shareQuantity reports whether both sets of rows have values of one quantity. A table may instead list
// one cast's temperatures, and then its chlorophyll.
func (t *table) shareQuantity(a, b []int) bool {
	return slices.ContainsFunc(t.used, func(c *column) bool {
		has := func(row int) bool { return !isNotFinite(c.values[row]) }
		return c.role >= temperature && c.role <= oxygen && slices.ContainsFunc(a, has) && slices.ContainsFunc(b, has)
	})
}

// descents counts how often the depth goes from the upper third of its range to the lower.
func descents(depths []float64) int {
	if len(depths) == 0 {
		return 0
	}
	top, third := slices.Min(depths), extent(depths)/3
	n, isUp := 0, false
	for _, z := range depths {
		switch {
		case z < top+third:
			isUp = true
		case isUp && z > top+2*third:
			isUp = false
			n++
		}
	}
	return n
}
