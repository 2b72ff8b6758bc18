package cast

import "math"

// despiked removes spikes with a Hampel filter, and returns their number. A value is a spike if it is far from the
// median of a window of seven values, compared with the window's median absolute deviation. Steps and rounded peaks
// are kept. The limit grows with the spacing of the samples, because a single sparse sample is more likely to be
// real.
func despiked(s series, r role) (kept series, spikes int) {
	const width = 7
	const maxDeviations = 7 // median absolute deviations, which is 4.7 standard deviations of normal noise
	if s.len() < width {
		return s, 0
	}
	// minLimit keeps small wiggles from counting as spikes where the window is almost constant.
	minLimit := map[role]float64{temperature: 0.1, oxygen: 3, food: 0.02 * extent(s.runningMedian().v)}[r]
	for i, v := range s.v {
		from := max(0, min(i-width/2, s.len()-width))
		window := s.slice(from, from+width)
		spacing := (window.lastDepth() - window.z[0]) / (width - 1)
		centre := median(window.v)
		var offsets [width]float64
		for j, w := range window.v {
			offsets[j] = math.Abs(w - centre)
		}
		spread := median(offsets[:])
		limit := maxDeviations*spread + minLimit*(1+spacing/2)
		if r == light {
			limit += math.Abs(centre) // waves and clouds change light in proportion to its level
		}
		switch {
		case math.Abs(v-centre) <= limit:
		case from != i-width/2 && continuesTrend(window.v, i-from):
			// Near an end of the cast the window is off centre, so a steep trend also departs from its median.
		case r != light && isLayer(window, i-from, centre, spread):
		case spacing > 12 && (r == oxygen && v < centre || r == food && s.z[i] < maxPeakDepth):
			// Bottle samples are far apart, and only one may catch an oxygen minimum or a chlorophyll maximum.
		default:
			spikes++
			continue
		}
		kept.add(s.z[i], v)
	}
	return kept, spikes
}

// isLayer reports whether the ith value of a window belongs to a real layer. In a layer the adjacent values depart
// from the window's median (centre) in the same direction, over at least 6 m. They must do so on both sides of the
// value, or else by more than half as much as it does. spread is the window's median absolute deviation.
func isLayer(window series, i int, centre, spread float64) bool {
	const minShare = 0.08 // of the excess, that a neighbour must have beyond the noise; a heuristic
	excess := window.v[i] - centre
	follows := func(j int) bool {
		return j >= 0 && j < window.len() && (window.v[j]-centre)/excess > minShare+2*spread/math.Abs(excess)
	}
	first, last := i, i
	for follows(first - 1) {
		first--
	}
	for follows(last + 1) {
		last++
	}
	strong := last > first && (window.v[first]-centre)/excess > 0.5 && (window.v[last]-centre)/excess > 0.5
	return (strong || first < i && i < last) && window.z[last]-window.z[first] >= 6
}

// continuesTrend reports whether the ith value continues the trend of the next two values towards the middle of the
// window. Its step must be in the same direction as theirs, and less than five times as large.
func continuesTrend(window []float64, i int) bool {
	inward := 1
	if i > len(window)/2 {
		inward = -1
	}
	step, next := window[i]-window[i+inward], window[i+inward]-window[i+2*inward]
	return step*next > 0 && step/next < 5
}
