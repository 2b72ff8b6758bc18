package fit

import "math"

// minInsideShare is the least share of a model's animals that the strata must hold. Anything less may be rounding
// error, whose distribution over the strata would mean nothing.
const minInsideShare = 1e-6

// layers is a model's distribution over depth: amounts[i] is spread evenly between edges[i] and edges[i+1].
type layers struct{ edges, amounts []float64 }

// bin divides the animals among the strata, and sets shares to each stratum's share of those that are in any. It
// returns the share of all the animals that are in no stratum. ok is false if the strata hold too few for the shares
// to mean anything.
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
			if top == bottom { // a layer of no thickness, as between equal quartiles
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
	return outside, inside > minInsideShare*total
}

// distance returns the earth mover's distance between the observed and the predicted shares, in metres. That is the
// mean distance over which animals must be moved to turn one distribution into the other.
//
// It equals ∫|F − G| dz, where F and G are the two cumulative shares from the surface down. Animals are spread evenly
// within a stratum, so F − G is linear there, and it is constant in a gap between strata.
func distance(strata []Stratum, predicted []float64) float64 {
	var sum, above float64 // F − G at the top of the stratum
	for k, s := range strata {
		if k > 0 {
			sum += math.Abs(above) * (s.Top - strata[k-1].Bottom)
		}
		below := above + s.Share - predicted[k]
		a, b := math.Abs(above), math.Abs(below)
		if above*below < 0 { // F − G changes sign, so the area is two triangles
			sum += (a*a + b*b) / (2 * (a + b)) * (s.Bottom - s.Top)
		} else {
			sum += (a + b) / 2 * (s.Bottom - s.Top)
		}
		above = below
	}
	return sum
}
