package cast

import (
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/numeric"
)

// A pass is a run of consecutive rows whose depth moves in one direction, as it does during a cast.
type pass struct {
	start       int       // the index of its first row, among the rows being split
	depths      []float64 // negated if the table runs upwards, so that they always increase
	top, bottom float64   // the least and the greatest of depths
}

// splitPasses splits rows into casts wherever the depth starts over. It is the last resort for casts that no known
// column tells apart.
//
// A pass starts a new cast only if it goes through the same depths as the pass before it, and measures a quantity
// that the cast so far has. So an upcast, a stray bottle sample or a glitch in the pressure starts none. If fewer
// than four fifths of the rows are in passes of some length, the rows are taken to be unordered, and stay together.
func (t *table) splitPasses(rows []int) [][]int {
	const minLevels = 4 // a shorter pass cannot be a cast
	passes := passesOf(pick(t.rawDepths(), rows))
	passes = slices.DeleteFunc(passes, func(p pass) bool { return len(p.depths) < minLevels })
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

func isDepth(z float64) bool { return !numeric.IsNotFinite(z) && !isFill(z) }

// passesOf splits depths into passes, wherever they step back by more than waves would move the instrument.
func passesOf(depths []float64) []pass {
	const maxHeave = 1.0 // m
	direction := mainDirection(depths)
	var passes []pass
	previous := math.Inf(1)
	for i, z := range depths {
		if !isDepth(z) {
			continue
		}
		z *= direction
		if z < previous-maxHeave {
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

// mainDirection returns −1 if the depths decrease at more steps than they increase, and otherwise 1.
func mainDirection(depths []float64) float64 {
	balance := 0.0
	for i := 1; i < len(depths); i++ {
		if step := depths[i] - depths[i-1]; !numeric.IsNotFinite(step) && step != 0 {
			balance += math.Copysign(1, step)
		}
	}
	return math.Copysign(1, balance)
}

// repeats reports whether two passes go through the same depths. Their ranges must overlap by more than half of the
// shorter one, and each must have three different depths in the overlap.
func (p pass) repeats(other pass) bool {
	top, bottom := max(p.top, other.top), min(p.bottom, other.bottom)
	shared := func(depths []float64) int {
		return count(slices.Compact(slices.Clone(depths)), func(z float64) bool { return z >= top && z <= bottom })
	}
	shorter := min(p.bottom-p.top, other.bottom-other.top)
	return bottom-top > shorter/2 && shared(p.depths) >= 3 && shared(other.depths) >= 3
}

// shareQuantity reports whether some quantity has values in both sets of rows. If none has, the table lists one cast
// quantity by quantity: for example, first its temperatures and then its chlorophyll.
func (t *table) shareQuantity(a, b []int) bool {
	return slices.ContainsFunc(t.usedColumns, func(c *column) bool {
		has := func(row int) bool { return !numeric.IsNotFinite(c.values[row]) }
		return c.role >= temperature && c.role <= oxygen && slices.ContainsFunc(a, has) && slices.ContainsFunc(b, has)
	})
}
