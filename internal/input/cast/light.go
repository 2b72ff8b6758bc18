package cast

import (
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/numeric"
)

const (
	// minAttenuation is the least attenuation coefficient, per metre, with which light is extrapolated.
	minAttenuation = 0.02
	// minDaylight is a level, in µmol/m²/s, that daylight just under the surface exceeds.
	minDaylight = 10.0
	// minLogLight is the least logarithm of light in a cast. Its exponential is near the smallest normal float64.
	minLogLight = -690
)

// cleanLight returns the profile of ln(light(z)/light(0)), or nil if the sensor did not measure daylight. bins are
// the binned and despiked values.
//
// A light sensor has a dark offset, which is its reading in the dark, and animals migrate to depths far darker than
// that. So the offset is subtracted, only the values well above it are kept, and the profile is extrapolated from those
// down to any depth and up to the surface.
func (s *rawCast) cleanLight(bins, raw series) *profile {
	// Start at the brightest value in the top 20 m. Dimmer ones above it were in the ship's shadow.
	brightest := slices.Index(bins.v, slices.Max(bins.v[:max(1, bins.index(bins.z[0]+20))]))
	if last := lastEqual(bins.v, brightest); last >= brightest+2 && last < bins.len()-1 {
		s.note("light: the sensor is at its limit down to %.0f m, and light is extrapolated above that", bins.z[last])
		brightest = last + 1
	}
	bins = bins.slice(brightest, bins.len())
	top := bins.v[0]
	offset, threshold := lightOffset(bins)
	// Dim light is accepted if it is far above the offset and the sun was not down, since its unit may be unknown.
	if top < minDaylight && (s.site.isNight() || top < 100*threshold) {
		s.noteUnusable(light, "it reaches only %.3g, as in a night cast or from a dead sensor", top)
		return nil
	}
	var logs series
	for i, level := range bins.runningMedian().v {
		if level-offset <= threshold {
			break
		}
		if bins.v[i]-offset > threshold {
			logs.add(bins.z[i], math.Log(bins.v[i]-offset))
		}
	}
	logs = isotonicDecreasing(withoutSteepTail(logs))
	if logs.len() < 2 || logs.v[0]-logs.v[logs.len()-1] < math.Ln2 {
		s.noteUnusable(light, "it does not fade with depth, as in a night cast or from a dead or deck sensor")
		return nil
	}

	// The slope of the top 5 m gives the light at the surface. That of the deepest quarter, or of at least 20 m,
	// gives the attenuation below the measurements.
	surface := logs.v[0] - logs.z[0]*logs.slice(0, max(2, logs.index(logs.z[0]+5))).slope()
	attenuation := max(minAttenuation, -logs.tail(max(20, logs.lastDepth()/4)).slope())
	tolerance := 1e-5 + min(0.01, logs.roughness())
	p := &profile{measuredTo: logs.lastDepth(), tolerance: func(float64) float64 { return tolerance }}
	if logs.z[0] > 0 {
		p.add(0, 0)
	}
	for i, v := range logs.v {
		p.add(logs.z[i], v-surface)
	}
	p.add(2*maxSeaDepth, p.v[p.len()-1]-attenuation*(2*maxSeaDepth-logs.lastDepth()))
	for i, v := range raw.v {
		if share := v / math.Exp(surface); !numeric.IsNotFinite(share) {
			p.raw.add(raw.z[i], share)
		}
	}
	if logs.lastDepth() < bins.lastDepth()-2 {
		s.note("light: near the sensor's floor below %.0f m, and extrapolated from there at %.3g/m", logs.lastDepth(), attenuation)
	} else {
		s.note("light: measured to %.0f m, and extrapolated from there at %.3g/m", logs.lastDepth(), attenuation)
	}
	return p
}

// lightOffset returns the sensor's reading in the dark, and the threshold by which a value must exceed that offset to
// be trusted. Both are 0 if light is still fading at the end of the cast, so that the offset was not reached.
func lightOffset(bins series) (offset, threshold float64) {
	if bins.len() < 3 {
		return 0, 0
	}
	tail := bins.tail(max(5, (bins.lastDepth()-bins.z[0])/8))
	offset = median(tail.v)
	if slices.Min(tail.v) > 0 {
		fading := -tail.slope() / offset
		overall := math.Log(bins.v[0]/offset) / (median(tail.z) - bins.z[0])
		if fading > min(minAttenuation/2, overall/2) && tail.noise() < offset/5 {
			return 0, 0
		}
	}
	// The values were rounded or clipped to 0. The least positive value shows how coarse they are.
	if offset == 0 {
		least := math.Inf(1)
		for _, v := range bins.v {
			if v > 0 {
				least = min(least, v)
			}
		}
		return 0, min(100*least, math.Sqrt(least*math.Abs(bins.v[0])))
	}
	return offset, 10 * (math.Abs(offset) + tail.noise())
}

// withoutSteepTail drops the end of a series of logarithms if it is dim (under 1/500 of the top) and falls clearly
// faster than the lower two thirds do as a whole. That happens when the calibration has subtracted too large an
// offset.
func withoutSteepTail(logs series) series {
	if logs.len() < 10 {
		return logs
	}
	usual := logs.tail((logs.lastDepth() - logs.z[0]) * 2 / 3).slope()
	for i := 5; i < logs.len()-1; i++ {
		next := logs.slice(i, max(i+2, logs.index(logs.z[i]+4)))
		onward := (logs.v[logs.len()-1] - logs.v[i]) / (logs.lastDepth() - logs.z[i])
		if logs.v[i] < logs.v[0]-math.Log(500) && max(next.slope(), onward) < 1.25*usual {
			return logs.slice(0, i+1)
		}
	}
	return logs
}

// isotonicDecreasing makes a series strictly decreasing by isotonic regression: adjacent values that do not decrease
// are pooled into their mean depth and value. Where measured light increases with depth, the cause is waves or clouds
// and not the water.
func isotonicDecreasing(s series) series {
	var pooled series
	var weights []float64
	for i, v := range s.v {
		z, weight := s.z[i], 1.0
		for n := pooled.len() - 1; n >= 0 && pooled.v[n] <= v; n-- {
			share := weights[n] / (weights[n] + weight)
			z += share * (pooled.z[n] - z)
			v += share * (pooled.v[n] - v)
			weight += weights[n]
			pooled, weights = series{pooled.z[:n], pooled.v[:n]}, weights[:n]
		}
		pooled.add(z, v)
		weights = append(weights, weight)
	}
	return pooled
}
