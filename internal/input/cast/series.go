package cast

import (
	"math"
	"slices"
)

// A series is a list of values v at depths z, in metres. The depths never decrease, and after [series.binned] they
// strictly increase.
type series struct{ z, v []float64 }

func (s *series) add(z, v float64) {
	s.z = append(s.z, z)
	s.v = append(s.v, v)
}

func (s series) len() int { return len(s.z) }

func (s series) lastDepth() float64 { return s.z[len(s.z)-1] }

// slice returns a part of the series that shares its memory, but can be appended to safely.
func (s series) slice(from, to int) series { return series{s.z[from:to:to], s.v[from:to:to]} }

// index returns the index of the first depth that is at least z, or the length if there is none.
func (s series) index(z float64) int {
	i, _ := slices.BinarySearch(s.z, z)
	return i
}

// at returns the value at a depth by linear interpolation. Beyond the ends it returns the first or the last value.
func (s series) at(z float64) float64 {
	i := s.index(z)
	switch {
	case i == s.len():
		return s.v[i-1]
	case i == 0 || s.z[i] == z:
		return s.v[i]
	}
	share := (z - s.z[i-1]) / (s.z[i] - s.z[i-1])
	// The conversion prevents a fused multiply-add, which only some processors would use.
	return s.v[i-1] + float64(share*(s.v[i]-s.v[i-1]))
}

// binned replaces the values in each bin of about a metre by their median, at their median depth. A bin with only two
// samples is not merged if they are more than 0.1 m apart.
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

// runningMedian replaces each value by the median of the five around it, or of fewer near the ends. It leaves a
// monotone series as it is.
func (s series) runningMedian() series {
	smooth := series{s.z, make([]float64, s.len())}
	for i := range s.v {
		halfWidth := min(2, i, s.len()-1-i)
		smooth.v[i] = median(s.v[i-halfWidth : i+halfWidth+1])
	}
	return smooth
}

// noise estimates the standard deviation of the sensor's noise, from the distances between the values and their
// running median. It is 0 for a smooth series, however curved, and for one that is too short to tell.
func (s series) noise() float64 {
	if s.len() < 15 {
		return 0
	}
	offsets := s.runningMedian().v
	for i, v := range s.v {
		offsets[i] = math.Abs(v - offsets[i])
	}
	return quantile(offsets, 0.7) // about this share of normal errors is within one standard deviation
}

// slope returns a slope that outliers do not affect: the median of the slopes between values that are half of the
// series apart. The series must have at least two values.
func (s series) slope() float64 {
	half := (s.len() + 1) / 2
	slopes := make([]float64, s.len()-half)
	for i := range slopes {
		slopes[i] = (s.v[i+half] - s.v[i]) / (s.z[i+half] - s.z[i])
	}
	return median(slopes)
}

// tail returns the given number of metres at the end of the series, and at least its last two values.
func (s series) tail(metres float64) series {
	return s.slice(max(0, min(s.index(s.lastDepth()-metres), s.len()-2)), s.len())
}

// roughness measures how far the values zigzag. It takes each value's offset from the line through its neighbours,
// and counts only offsets that alternate in sign, so it is 0 for a smooth curve. Unlike [series.noise], it also
// detects noise on a slope that is steep enough to keep the series monotone.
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
