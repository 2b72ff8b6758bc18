package cast

import (
	"math"
	"slices"
)

const (
	minAttenuation = 0.02 // 1/m; the least attenuation that light is extrapolated with
	twilight       = 10.0 // µmol/m²/s; daylight just under the surface is brighter
	darkest        = -690 // the logarithm of about the least normal number
)

// light finds the sensor's floor, and extrapolates from above it. The profile is of log(light/light(0)).
func (s *station) light(bins, raw series) *profile {
	brightest := slices.Index(bins.v, slices.Max(bins.v[:max(1, bins.index(bins.z[0]+20))])) // above it is the ship's shadow
	if last := lastEqual(bins.v, brightest); last >= brightest+2 && last < bins.len()-1 {
		s.note("light: the sensor is at its limit down to %.0f m, and light is extrapolated above that", bins.z[last])
		brightest = last + 1
	}
	bins = bins.slice(brightest, bins.len())
	top := bins.v[0]
	floor, doubt := lightFloor(bins)
	if top < twilight && (s.site.isNight() || top < 100*doubt) {
		s.fail(light, "it reaches only %.3g, as in a night cast or from a dead sensor", top)
		return nil
	}
	var logs series
	for i, level := range bins.runningMedian().v {
		if level-floor <= doubt {
			break
		}
		if bins.v[i]-floor > doubt {
			logs.add(bins.z[i], math.Log(bins.v[i]-floor))
		}
	}
	logs = falling(withoutPlunge(logs))
	if logs.len() < 2 || logs.v[0]-logs.v[logs.len()-1] < math.Ln2 {
		s.fail(light, "it does not fade with depth, as in a night cast or from a dead or deck sensor")
		return nil
	}

	surface := logs.v[0] - logs.z[0]*logs.slice(0, max(2, logs.index(logs.z[0]+5))).slope()
	attenuation := max(minAttenuation, -logs.tail(max(20, logs.lastDepth()/4)).slope())
	tolerance := 1e-5 + min(0.01, logs.roughness())
	p := &profile{measured: logs.lastDepth(), tolerance: func(float64) float64 { return tolerance }}
	if logs.z[0] > 0 {
		p.add(0, 0)
	}
	for i, v := range logs.v {
		p.add(logs.z[i], v-surface)
	}
	p.add(2*maxSeaDepth, p.v[p.len()-1]-attenuation*(2*maxSeaDepth-logs.lastDepth()))
	for i, v := range raw.v {
		if share := v / math.Exp(surface); !isNotFinite(share) {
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

// lastEqual returns the end of the run of equal values that begins at i.
func lastEqual(values []float64, i int) int {
	for i+1 < len(values) && values[i+1] == values[i] {
		i++
	}
	return i
}

// lightFloor returns what the sensor reads in the dark, and how far above that a value must be to be
// trusted. Both are 0 if light is still fading at the end of the cast.
func lightFloor(bins series) (floor, doubt float64) {
	if bins.len() < 3 {
		return 0, 0
	}
	tail := bins.tail(max(5, (bins.lastDepth()-bins.z[0])/8))
	floor = median(tail.v)
	if slices.Min(tail.v) > 0 {
		fading := -tail.slope() / floor
		overall := math.Log(bins.v[0]/floor) / (median(tail.z) - bins.z[0])
		if fading > min(minAttenuation/2, overall/2) && tail.noise() < floor/5 {
			return 0, 0
		}
	}
	if floor == 0 { // rounded or clipped: the least step shows how coarsely
		least := math.Inf(1)
		for _, v := range bins.v {
			if v > 0 {
				least = min(least, v)
			}
		}
		return 0, min(100*least, math.Sqrt(least*math.Abs(bins.v[0])))
	}
	return floor, 10 * (math.Abs(floor) + tail.noise())
}

// withoutPlunge drops the last values if they are dim and fall much faster than those above, as they
// do when the calibration has taken off too large an offset.
func withoutPlunge(logs series) series {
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

// falling pools the neighbours that do not fall into their mean depth and value (isotonic regression),
// since waves and clouds, not the water, make light rise with depth.
func falling(s series) series {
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
