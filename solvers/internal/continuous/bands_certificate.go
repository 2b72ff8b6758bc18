package continuous

import "math"

// checkStratum is an interval of measured water, sampled at the certificate's nodes. The samples come from the
// cast, and not from the solver's polynomials.
type checkStratum struct {
	samples [checkOrder]waterSample
	width   float64
}

func newCheckStratum(m *measuredWater, interval int, top, bottom float64) checkStratum {
	s := checkStratum{width: bottom - top}
	for k, x := range checkNodes {
		s.samples[k] = m.at(interval, top+x*s.width)
	}
	return s
}

// add adds the interval's totals, for the given level, to sum.
func (s *checkStratum) add(sum *totals, fast *fastOptics, level float64) {
	for k := range checkOrder {
		weight := checkWeights[k] * s.width * fast.invClearance(&s.samples[k])
		sum.preyIntegral += weight
		sum.predatorIntegral += weight * (level - s.samples[k].shortfall)
	}
}

// bandedError is [certifier.habitatError] in measured water, where it also checks z̄. It takes only the level from
// the habitat, and searches the whole column for water whose growth exceeds g*. It would therefore find a band that
// the solver had missed.
func (c *certifier) bandedError(g *game, s *timeStep) (worst, edgeGrowth float64) {
	m, lux, level := &g.strata.measuredWater, g.lights[s.light], s.growthLoss
	fast := newFastOptics(&m.optics, lux)
	var sum totals
	var deepest float64
	var interval int
	for i := range g.strata.all {
		stratum := &g.strata.all[i]
		if level < stratum.minShortfall() {
			continue
		}
		bottom := stratum.bottom
		if level >= stratum.maxShortfall() {
			for len(c.strata) <= i {
				next := &g.strata.all[len(c.strata)]
				c.strata = append(c.strata, newCheckStratum(m, next.interval, next.top, next.bottom))
			}
			c.strata[i].add(&sum, &fast, level)
		} else {
			var top float64
			top, bottom = bisectBand(m, stratum, level)
			part := newCheckStratum(m, stratum.interval, top, bottom)
			part.add(&sum, &fast, level)
		}
		deepest, interval = bottom, stratum.interval
	}
	edge := m.at(interval, deepest)
	return max(
		g.totalsError(s, sum),
		math.Abs(deepest/s.depth-1),
		math.Abs(fast.invClearance(&edge)/m.invClearance(&edge, lux)-1)), m.bestGrowth - level
}

// bisectBand returns the depths between which a stratum's shortfall is at most level. The level must lie between
// the shortfalls at the stratum's two ends.
func bisectBand(m *measuredWater, s *stratum, level float64) (top, bottom float64) {
	inside, outside := s.top, s.bottom
	if s.topShortfall > s.bottomShortfall {
		inside, outside = outside, inside
	}
	best := inside
	for range 50 {
		if middle := (inside + outside) / 2; m.shortfall(s.interval, middle) <= level {
			inside = middle
		} else {
			outside = middle
		}
	}
	return min(best, inside), max(best, inside)
}
