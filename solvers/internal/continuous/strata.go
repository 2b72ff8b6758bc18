package continuous

import (
	"cmp"
	"math"
	"slices"
)

const (
	// maxStrata bounds time and memory. A cast needs about one stratum for each of its depths.
	maxStrata = 50_000
	// If temperature is not measured, the strata end where growth has fallen to this share of g0.
	minStratumGrowth = 1e-9
)

// stratum is an interval of depth in measured water. Within it growth is monotone, κ is constant, and polynomials
// approximate growth and 1/β. A position t in a stratum runs from −1 at the top to 1 at the bottom.
type stratum struct {
	top, bottom float64
	interval    int // the interval of the cast that it lies in; see [measuredWater.at]
	rank        int // its index in strata.ranked

	topShortfall, bottomShortfall float64
	shortfall                     poly               // the shortfall as a function of t, minus minShortfall
	samples                       [order]waterSample // at the nodes

	opticalTop, opticalBottom float64 // the optical depths at the two ends
}

func (s *stratum) halfWidth() float64         { return (s.bottom - s.top) / 2 }
func (s *stratum) depth(t float64) float64    { return s.top + (t+1)*s.halfWidth() }
func (s *stratum) position(z float64) float64 { return (z-s.top)/s.halfWidth() - 1 }
func (s *stratum) minShortfall() float64      { return min(s.topShortfall, s.bottomShortfall) }
func (s *stratum) maxShortfall() float64      { return max(s.topShortfall, s.bottomShortfall) }

// occupied returns the range of positions at which the shortfall is at most level. That is the part of the stratum
// that belongs to the habitat. The range is empty if from equals to.
func (s *stratum) occupied(level float64) (from, to float64) {
	switch {
	case level >= s.maxShortfall():
		return -1, 1
	case level <= s.minShortfall():
		return 0, 0
	}
	sign, slope := math.Copysign(1, s.bottomShortfall-s.topShortfall), s.shortfall.derivative()
	edge := findRoot(secantGuess(s.topShortfall, level, s.bottomShortfall), func(t float64) (float64, float64) {
		return sign * (s.shortfall.at(t) - (level - s.minShortfall())), sign * slope.at(t)
	})
	if edge = min(max(edge, -1), 1); sign > 0 {
		return -1, edge
	}
	return edge, 1
}

// rankedStratum is a copy of the few values of a stratum that the line search reads for every stratum.
type rankedStratum struct {
	minShortfall, maxShortfall float64
	stratum                    int // the index in strata.all
}

// strata divides a station's water column into strata, which all time steps share.
//
// If temperature is measured, the column has a floor at the cast's last depth. Growth is taken to be constant below
// the measurements, so without a floor the prey would spread there without limit.
type strata struct {
	measuredWater
	all    []stratum       // from the surface down
	ranked []rankedStratum // in increasing order of minShortfall

	maxOpticalDepth float64 // beyond this, even the brightest light adds nothing to the clearance
	lastLevel       float64 // the result of the last line search in any column, where a column's first search starts
}

// reset divides the water into strata and ranks them. The brightest surface light of the day is in lx.
func (s *strata) reset(m measuredWater, brightest float64) error {
	s.measuredWater, s.all, s.lastLevel = m, s.all[:0], 0
	s.maxOpticalDepth = min(math.Log(brightest)-m.optics.visualLimit(), -minTableLogLight)
	depths := m.station.Depth
	last := len(depths) - 2
	for i := range last + 1 {
		s.divide(i, depths[i], depths[i+1])
	}
	for top := depths[last+1]; s.bottomless() && top < maxDepth; top *= 2 {
		if m.thermal.at(top).growth < minStratumGrowth*m.bestGrowth {
			break
		}
		s.divide(last, top, 2*top)
	}
	if len(s.all) >= maxStrata {
		return errExtreme
	}

	s.ranked = s.ranked[:0]
	for i := range s.all {
		s.ranked = append(s.ranked, rankedStratum{s.all[i].minShortfall(), s.all[i].maxShortfall(), i})
	}
	slices.SortFunc(s.ranked, func(a, b rankedStratum) int {
		return cmp.Or(cmp.Compare(a.minShortfall, b.minShortfall), cmp.Compare(a.stratum, b.stratum))
	})
	for rank, r := range s.ranked {
		s.all[r.stratum].rank = rank
	}
	return nil
}

// bottomless reports whether the column has no floor, so that a habitat which fills the strata is unbounded.
func (s *strata) bottomless() bool { return !s.station.Temperature.Measured() }

// floor returns the depth at which the strata end.
func (s *strata) floor() float64 { return s.all[len(s.all)-1].bottom }

// divide adds strata that cover the depths from top to bottom, which lie in one interval of the cast. It halves the
// range until polynomials can approximate growth, light and the effect of oxygen on each part.
func (s *strata) divide(interval int, top, bottom float64) {
	if len(s.all) >= maxStrata {
		return
	}
	upper, lower := s.at(interval, top), s.at(interval, bottom)
	next := stratum{
		top: top, bottom: bottom, interval: interval,
		topShortfall: upper.shortfall, bottomShortfall: lower.shortfall,
		opticalTop: upper.opticalDepth, opticalBottom: lower.opticalDepth,
	}
	var excess nodeValues
	for k, t := range nodes {
		next.samples[k] = s.at(interval, next.depth(t))
		excess[k] = next.samples[k].shortfall - next.minShortfall()
	}
	next.shortfall = fit(&excess)

	span := next.bottomShortfall - next.topShortfall
	fitError := math.Abs(next.shortfall.at(-1)-max(0, -span)) + math.Abs(next.shortfall.at(1)-max(0, span))
	growthFits := fitError <= 1e-9*math.Abs(span)+1e-12*next.maxShortfall()+1e-30*s.bestGrowth
	lightFits := lower.opticalDepth-upper.opticalDepth <= 1 || upper.opticalDepth >= s.maxOpticalDepth
	// The oxygen factor has a pole at the depth where the line of oxygen would reach 0. If oxygen changes by a
	// factor of at most 1.5 across the stratum, the pole is at least two widths away.
	least, greatest := min(upper.oxygenFactor, lower.oxygenFactor), max(upper.oxygenFactor, lower.oxygenFactor)
	oxygenFits := greatest-1 <= 1.5*(least-1)+1e-12
	if growthFits && lightFits && oxygenFits || bottom-top < 1e-9*(1+top) {
		s.all = append(s.all, next)
		return
	}
	middle := (top + bottom) / 2
	s.divide(interval, top, middle)
	s.divide(interval, middle, bottom)
}
