package continuous

import "math"

// checkStratum is an interval of measured water, evaluated from the formulas at the certificate's nodes.
type checkStratum struct {
	spots [checkOrder]spot
	width float64
}

func newCheckStratum(m *medium, interval int, top, bottom float64) checkStratum {
	s := checkStratum{width: bottom - top}
	for k, x := range checkNodes {
		s.spots[k] = m.at(interval, top+x*s.width)
	}
	return s
}

func (s *checkStratum) add(sum *totals, e *eye, level float64) {
	for k := range checkOrder {
		refuge := checkWeights[k] * s.width * e.safety(&s.spots[k])
		sum.refuge += refuge
		sum.surplus += refuge * (level - s.spots[k].shortfall)
	}
}

// bandedError is [certifier.habitatError] in measured water. It takes only g* from the habitat, and
// goes through the whole column for the water that is better, so it would find a band that was missed.
func (c *certifier) bandedError(g *game, s *step) (worst, edgeGrowth float64) {
	m, lux, level := &g.strata.medium, g.lights[s.light], s.loss
	eye := newEye(&m.optics, lux)
	var sum totals
	var deepest float64
	var interval int
	for i := range g.strata.all {
		stratum := &g.strata.all[i]
		if level < stratum.least() {
			continue
		}
		bottom := stratum.bottom
		if level >= stratum.most() {
			for len(c.strata) <= i {
				next := &g.strata.all[len(c.strata)]
				c.strata = append(c.strata, newCheckStratum(m, next.interval, next.top, next.bottom))
			}
			c.strata[i].add(&sum, &eye, level)
		} else {
			var top float64
			top, bottom = bisectBand(m, stratum, level)
			part := newCheckStratum(m, stratum.interval, top, bottom)
			part.add(&sum, &eye, level)
		}
		deepest, interval = bottom, stratum.interval
	}
	edge := m.at(interval, deepest)
	return max(
		math.Abs(sum.surplus/(g.predators*s.fitness)-1),
		math.Abs(sum.refuge/s.refuge-1),
		math.Abs(deepest/s.depth-1),
		math.Abs(eye.safety(&edge)/m.safety(&edge, lux)-1)), m.bestGrowth - level
}

// bisectBand returns the part of a stratum that is better than a level which lies between its ends.
func bisectBand(m *medium, s *stratum, level float64) (top, bottom float64) {
	inside, outside := s.top, s.bottom
	if s.upper > s.lower {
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
