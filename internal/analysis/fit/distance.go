package fit

import "math"

// leastInside is the share of a model's animals below which what the strata hold is rounding error.
const leastInside = 1e-6

// layers is a model's distribution: amounts[i] lies evenly between edges[i] and edges[i+1].
type layers struct{ edges, amounts []float64 }

// bin writes the share of each stratum in what all the strata hold, and returns the share of the
// animals that are in none. It reports whether the strata hold any.
func (l layers) bin(strata []Stratum, shares []float64) (outside float64, ok bool) {
	var total, inside float64
	for _, amount := range l.amounts {
		total += amount
	}
	first := 0
	for k, s := range strata {
		for first < len(l.amounts) && l.edges[first+1] <= s.Top && l.edges[first] < s.Top {
			first++
		}
		shares[k] = 0
		for i := first; i < len(l.amounts) && l.edges[i] < s.Bottom; i++ {
			top, bottom := l.edges[i], l.edges[i+1]
			if top == bottom {
				shares[k] += l.amounts[i]
			} else {
				shares[k] += l.amounts[i] * (min(bottom, s.Bottom) - max(top, s.Top)) / (bottom - top)
			}
		}
		inside += shares[k]
	}
	if !(total > 0) || math.IsInf(total, 0) {
		return math.NaN(), false
	}
	for k := range strata {
		shares[k] /= inside
	}
	outside = 1 - inside/total
	if outside < 1e-12 {
		outside = 0
	}
	return outside, inside > leastInside*total
}

// distance is ∫|F − G| dz in metres, where F and G add up the observed and the predicted shares from
// the top, each spread evenly in its stratum. It is the mean distance that animals would have to be moved.
func distance(strata []Stratum, predicted []float64) float64 {
	var sum, above float64 // F − G at the top of the stratum
	for k, s := range strata {
		if k > 0 {
			sum += math.Abs(above) * (s.Top - strata[k-1].Bottom)
		}
		below := above + s.Share - predicted[k]
		a, b := math.Abs(above), math.Abs(below)
		if above*below < 0 { // two triangles
			sum += (a*a + b*b) / (2 * (a + b)) * (s.Bottom - s.Top)
		} else {
			sum += (a + b) / 2 * (s.Bottom - s.Top)
		}
		above = below
	}
	return sum
}
