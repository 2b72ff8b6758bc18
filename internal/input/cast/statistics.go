package cast

import (
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/numeric"
)

// pick returns a new slice of the values at the given indices.
func pick(values []float64, rows []int) []float64 {
	picked := make([]float64, len(rows))
	for i, row := range rows {
		picked[i] = values[row]
	}
	return picked
}

// quantile returns the value below which the given share of the finite values lies, with linear interpolation. It
// returns NaN if no value is finite.
func quantile(values []float64, share float64) float64 {
	// Most calls are for the short windows of a filter. Those are sorted by insertion, with no allocation.
	var buffer [8]float64
	sorted := buffer[:0]
	for _, v := range values {
		if numeric.IsNotFinite(v) {
			continue
		}
		sorted = append(sorted, v)
		for i := len(sorted) - 1; len(values) <= len(buffer) && i > 0 && sorted[i-1] > v; i-- {
			sorted[i-1], sorted[i] = v, sorted[i-1]
		}
	}
	if len(sorted) == 0 {
		return math.NaN()
	}
	if len(values) > len(buffer) {
		slices.Sort(sorted)
	}
	position := share * float64(len(sorted)-1)
	below, above := sorted[int(position)], sorted[int(math.Ceil(position))]
	return below + float64((above-below)*(position-math.Floor(position)))
}

func median(values []float64) float64 { return quantile(values, 0.5) }

// extent returns the difference between the greatest and the least finite value, or 0 if none is finite.
func extent(values []float64) float64 {
	low, high := math.Inf(1), math.Inf(-1)
	for _, v := range values {
		if !numeric.IsNotFinite(v) {
			low, high = min(low, v), max(high, v)
		}
	}
	return max(0, high-low)
}

// lastEqual returns the index of the last value in the run of equal values that begins at i.
func lastEqual(values []float64, i int) int {
	for i+1 < len(values) && values[i+1] == values[i] {
		i++
	}
	return i
}

// count returns the number of items that satisfy a condition.
func count[T any](list []T, is func(T) bool) int {
	n := 0
	for _, item := range list {
		if is(item) {
			n++
		}
	}
	return n
}
