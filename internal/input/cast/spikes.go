package cast

import "math"

// despiked drops the values that stand far off the median of their seven neighbours, measured by those
// neighbours' own spread (Hampel's filter). Steps and rounded peaks pass. The sparser the samples, the
// more a single one may be real.
func despiked(s series, r role) (kept series, spikes int) {
	const width = 7
	if s.len() < width {
		return s, 0
	}
	least := map[role]float64{temperature: 0.1, oxygen: 3, food: 0.02 * extent(s.runningMedian().v)}[r]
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
		limit := 7*spread + least*(1+spacing/2)
		if r == light {
			limit += math.Abs(centre)
		}
		switch {
		case math.Abs(v-centre) <= limit:
		case from != i-width/2 && isSteady(window.v, i-from): // a steep run into an end of the cast
		case r != light && isLayer(window, i-from, centre, spread):
		case spacing > 12 && (r == oxygen && v < centre || r == food && s.z[i] < sunlit): // what one bottle caught
		default:
			spikes++
			continue
		}
		kept.add(s.z[i], v)
	}
	return kept, spikes
}

// isLayer reports whether the ith value's neighbours depart from the centre with it, over 6 m or more.
func isLayer(window series, i int, centre, spread float64) bool {
	excess := window.v[i] - centre
	follows := func(j int) bool {
		return j >= 0 && j < window.len() && (window.v[j]-centre)/excess > 0.08+2*spread/math.Abs(excess)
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

// isSteady reports whether the ith value continues a run in which no step is over five times the next.
func isSteady(window []float64, i int) bool {
	inward := 1
	if i > len(window)/2 {
		inward = -1
	}
	step, next := window[i]-window[i+inward], window[i+inward]-window[i+2*inward]
	return step*next > 0 && step/next < 5
}
