package cast

import (
	"math"
	"slices"
)

const (
	// maxPeakDepth is the greatest depth of a chlorophyll maximum, in metres.
	maxPeakDepth = 300.0
	// foodTaper is the distance in metres over which food falls to 0 below a cast that ends in the productive zone.
	foodTaper = 25.0
	// darkOffsetWindow is the thickness, in metres, of the deep water from which the dark offset is estimated.
	darkOffsetWindow = 300.0
)

// cleanFood returns the profile of food, or nil if the sensor shows no signal. bins are the binned and despiked
// values.
//
// A fluorometer gives a small reading, its dark offset, even in water with no chlorophyll. Left in, that would feed the
// prey at every depth. So the offset is estimated from deep water and subtracted. The productive zone ends where the
// signal sinks to the offset, and food is 0 below it.
func (s *rawCast) cleanFood(bins, raw series) *profile {
	noise := bins.noise()
	bins = smoothed(bins)
	level := bins.runningMedian()
	top := max(1, bins.index(maxPeakDepth))
	peak := slices.Index(bins.v, slices.Max(bins.v[:top]))

	// The productive zone reaches at least to the last value that is a tenth of the way from the lowest reading to
	// the peak. Below maxPeakDepth, only values that continue the zone without a gap count.
	lowest := slices.Min(level.v[peak:])
	last := peak
	for i := peak; i < bins.len(); i++ {
		if level.v[i]-lowest > (bins.v[peak]-lowest)/10 && (i < top || i == last+1) {
			last = i
		}
	}
	// Deep water starts 30 m below that, but not above min(150 m, three quarters of the cast's depth).
	// A cast that is too short to reach deep water gives no offset.
	deep := level.slice(level.index(max(bins.z[last]+30, min(150, 0.75*bins.lastDepth()))), level.len())
	if deep.len() == 0 && bins.lastDepth() > maxPeakDepth {
		deep = level.slice(level.index(maxPeakDepth), level.len())
	}
	offset, end := 0.0, bins.len()
	if deep.len() >= 2 && bins.lastDepth() >= 80 || deep.len() == 1 && bins.lastDepth() >= 150 {
		var scatter float64
		offset, scatter = darkOffset(deep)
		if bins.v[peak]-offset <= 4*noise {
			s.noteUnusable(food, "the sensor reads the same near the surface as in the deep, within its noise")
			return nil
		}
		// detectionLimit is the highest reading that still counts as no food.
		detectionLimit := offset + min(scatter+bins.slice(bins.len()-deep.len(), bins.len()).noise(), (bins.v[peak]-offset)/20)
		if i := slices.IndexFunc(level.v[last+1:], func(v float64) bool { return v <= detectionLimit }); i >= 0 {
			end = last + 1 + i
		}
	}
	height := bins.v[peak] - offset
	if height <= 0 {
		s.noteUnusable(food, "no value is above 0")
		return nil
	}

	p := &profile{
		measuredTo: bins.lastDepth(), raw: raw,
		tolerance: func(v float64) float64 { return min(noise/2, v/20) + 1e-4*v + 1e-7*height },
	}
	for i, v := range bins.v[:end] {
		p.add(bins.z[i], max(0, v-offset))
	}
	if math.Abs(offset) > 1e-6*height {
		s.note("food: took off %.3g, which the sensor reads in deep water", offset)
	}
	if end < bins.len() {
		p.add(bins.z[end], 0)
		s.note("food: peaks at %.3g at %.0f m, and is 0 below %.0f m", height, bins.z[peak], bins.z[end])
		return p
	}
	p.add(bins.lastDepth()+foodTaper, 0)
	s.note("food: peaks at %.3g at %.0f m; the cast ends at %.0f m, before the sensor's offset shows, and food is taken to fall to 0 by %.0f m",
		height, bins.z[peak], bins.lastDepth(), p.lastDepth())
	return p
}

// darkOffset returns the sensor's dark offset, from the top of the deep water, and how far its readings scatter
// above that offset.
func darkOffset(deep series) (offset, scatter float64) {
	if slices.IsSortedFunc(deep.v, func(a, b float64) int { return int(math.Copysign(1, b-a)) }) {
		return deep.v[deep.len()-1], 0 // the signal is still falling and has no noise, so its end is the best estimate
	}
	near := deep.slice(0, max(1, deep.index(deep.z[0]+darkOffsetWindow)))
	offset = median(near.v)
	return offset, quantile(near.v, 0.9) - offset
}

// smoothed averages each value with its two neighbours where the series zigzags, provided that the neighbours are at
// most 5 m apart. A steady rise, a steady fall and a single peak stay as they are.
func smoothed(s series) series {
	smooth := series{s.z, slices.Clone(s.v)}
	for i := 1; i < s.len()-1; i++ {
		turns := 0
		for j := max(1, i-2); j <= min(s.len()-2, i+2); j++ {
			if (s.v[j]-s.v[j-1])*(s.v[j+1]-s.v[j]) < 0 {
				turns++
			}
		}
		if turns >= 2 && s.z[i+1]-s.z[i-1] <= 5 {
			smooth.v[i] = (s.v[i-1] + s.v[i] + s.v[i] + s.v[i+1]) / 4
		}
	}
	return smooth
}
