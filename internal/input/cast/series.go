package cast

import (
	"math"
	"slices"
)

// A series is values at rising depths.
type series struct{ z, v []float64 }

func (s *series) add(z, v float64) {
	s.z = append(s.z, z)
	s.v = append(s.v, v)
}

func (s series) len() int { return len(s.z) }

func (s series) lastDepth() float64 { return s.z[len(s.z)-1] }

func (s series) slice(from, to int) series { return series{s.z[from:to:to], s.v[from:to:to]} }

// index returns that of the first depth at or below z.
func (s series) index(z float64) int {
	i, _ := slices.BinarySearch(s.z, z)
	return i
}

// at interpolates linearly, and keeps the first and last values beyond the ends.
func (s series) at(z float64) float64 {
	i := s.index(z)
	switch {
	case i == s.len():
		return s.v[i-1]
	case i == 0 || s.z[i] == z:
		return s.v[i]
	}
	share := (z - s.z[i-1]) / (s.z[i] - s.z[i-1])
	return s.v[i-1] + float64(share*(s.v[i]-s.v[i-1])) // the conversion forbids fusing, which only some processors do
}

// binned takes the median depth and value of each metre. A cast with up to two values a metre stays as it is.
func (s series) binned() series {
	var bins series
	for from, to := 0, 0; from < s.len(); from = to {
		for to < s.len() && s.z[to] < s.z[from]+0.9 {
			to++
		}
		if to == from+2 && s.z[from+1] > s.z[from]+0.1 {
			to--
		}
		bins.add(median(s.z[from:to]), median(s.v[from:to]))
	}
	return bins
}

// runningMedian is the running median of up to five values. It leaves a monotone series as it is.
func (s series) runningMedian() series {
	smooth := series{s.z, make([]float64, s.len())}
	for i := range s.v {
		reach := min(2, i, s.len()-1-i)
		smooth.v[i] = median(s.v[i-reach : i+reach+1])
	}
	return smooth
}

// noise estimates the standard deviation of the scatter from how far values lie off the running median.
// It is 0 for a smooth series, however curved, and for one too short to tell.
func (s series) noise() float64 {
	if s.len() < 15 {
		return 0
	}
	offsets := s.runningMedian().v
	for i, v := range s.v {
		offsets[i] = math.Abs(v - offsets[i])
	}
	return quantile(offsets, 0.7)
}

// slope is the median slope between values that lie half of the series apart.
func (s series) slope() float64 {
	half := (s.len() + 1) / 2
	slopes := make([]float64, s.len()-half)
	for i := range slopes {
		slopes[i] = (s.v[i+half] - s.v[i]) / (s.z[i+half] - s.z[i])
	}
	return median(slopes)
}

// tail is the last metres of the series, and at least its last two values.
func (s series) tail(metres float64) series {
	return s.slice(max(0, min(s.index(s.lastDepth()-metres), s.len()-2)), s.len())
}

func isNotFinite(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }

func pick(values []float64, rows []int) []float64 {
	picked := make([]float64, len(rows))
	for i, row := range rows {
		picked[i] = values[row]
	}
	return picked
}

// quantile passes over absent values, and is NaN if all are.
func quantile(values []float64, share float64) float64 {
	var room [8]float64
	sorted := room[:0]
	for _, v := range values {
		if isNotFinite(v) {
			continue
		}
		sorted = append(sorted, v)
		for i := len(sorted) - 1; len(values) <= len(room) && i > 0 && sorted[i-1] > v; i-- { // most lists are short windows
			sorted[i-1], sorted[i] = v, sorted[i-1]
		}
	}
	if len(sorted) == 0 {
		return math.NaN()
	}
	if len(values) > len(room) {
		slices.Sort(sorted)
	}
	position := share * float64(len(sorted)-1)
	below, above := sorted[int(position)], sorted[int(math.Ceil(position))]
	return below + float64((above-below)*(position-math.Floor(position)))
}

func median(values []float64) float64 { return quantile(values, 0.5) }

// extent is the distance from the least value to the greatest, passing over absent ones.
func extent(values []float64) float64 {
	low, high := math.Inf(1), math.Inf(-1)
	for _, v := range values {
		if !isNotFinite(v) {
			low, high = min(low, v), max(high, v)
		}
	}
	return max(0, high-low)
}

// roughness is how far values zigzag about the line through their neighbours. It is 0 for a smooth series.
func (s series) roughness() float64 {
	zigzags, last := []float64{0}, 0.0
	for i := 1; i < s.len()-1; i++ {
		line := series{[]float64{s.z[i-1], s.z[i+1]}, []float64{s.v[i-1], s.v[i+1]}}
		offset := s.v[i] - line.at(s.z[i])
		zigzags = append(zigzags, math.Sqrt(max(0, -offset*last)))
		last = offset
	}
	return quantile(zigzags, 0.75)
}
