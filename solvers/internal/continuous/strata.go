package continuous

import (
	"cmp"
	"math"
	"slices"
)

const (
	// maxStrata bounds time and memory. A cast takes about one for each of its depths.
	maxStrata = 50_000
	// Under an idealised temperature the strata end where growth is this share of g0.
	leastStratumGrowth = 1e-9
)

// stratum is an interval of depth in measured water, over which growth only rises or only falls,
// κ is constant, and growth and safety are polynomials. A position t in it runs from −1 to 1.
type stratum struct {
	top, bottom float64
	interval    int // of the cast
	rank        int // in strata.ranked

	upper, lower float64 // the shortfall at the top and at the bottom
	shortfall    poly    // at any t, less that at the better end
	spots        [order]spot

	opticalTop, opticalBottom float64
}

func (s *stratum) halfWidth() float64         { return (s.bottom - s.top) / 2 }
func (s *stratum) depth(t float64) float64    { return s.top + (t+1)*s.halfWidth() }
func (s *stratum) position(z float64) float64 { return (z-s.top)/s.halfWidth() - 1 }
func (s *stratum) least() float64             { return min(s.upper, s.lower) }
func (s *stratum) most() float64              { return max(s.upper, s.lower) }

// occupied returns the positions between which the shortfall is at most level.
func (s *stratum) occupied(level float64) (from, to float64) {
	switch {
	case level >= s.most():
		return -1, 1
	case level <= s.least():
		return 0, 0
	}
	sign, slope := math.Copysign(1, s.lower-s.upper), s.shortfall.derivative()
	edge := crossing(chord(s.upper, level, s.lower), func(t float64) (float64, float64) {
		return sign * (s.shortfall.at(t) - (level - s.least())), sign * slope.at(t)
	})
	if edge = min(max(edge, -1), 1); sign > 0 {
		return -1, edge
	}
	return edge, 1
}

// ranking is the part of a stratum that the search for a level reads.
type ranking struct {
	least, most float64
	stratum     int
}

// strata divides a station's water column. All times of day share it.
//
// With a measured temperature the column ends at the cast's last depth: growth is constant below
// the measurements, and a sea without a floor would take any number of prey there.
type strata struct {
	medium
	all    []stratum // from the surface down
	ranked []ranking // from the best growth to the worst

	sighted   float64 // the optical depth below which even the brightest light adds nothing
	lastLevel float64 // where a search that has no better guess starts
}

func (s *strata) reset(m medium, brightest float64) error {
	s.medium, s.all, s.lastLevel = m, s.all[:0], 0
	s.sighted = min(math.Log(brightest)-m.optics.blindLight(), -tableDarkest)
	depths := m.station.Depth
	last := len(depths) - 2
	for i := range last + 1 {
		s.divide(i, depths[i], depths[i+1])
	}
	for top := depths[last+1]; s.bottomless() && top < greatestDepth; top *= 2 {
		if m.thermal.at(top).growth < leastStratumGrowth*m.bestGrowth {
			break
		}
		s.divide(last, top, 2*top)
	}
	if len(s.all) >= maxStrata {
		return errExtreme
	}

	s.ranked = s.ranked[:0]
	for i := range s.all {
		s.ranked = append(s.ranked, ranking{s.all[i].least(), s.all[i].most(), i})
	}
	slices.SortFunc(s.ranked, func(a, b ranking) int {
		return cmp.Or(cmp.Compare(a.least, b.least), cmp.Compare(a.stratum, b.stratum))
	})
	for rank, r := range s.ranked {
		s.all[r.stratum].rank = rank
	}
	return nil
}

func (s *strata) bottomless() bool { return !s.station.Temperature.Measured() }

func (s *strata) floor() float64 { return s.all[len(s.all)-1].bottom }

// divide adds the strata from top to bottom, halving until each is resolved.
func (s *strata) divide(interval int, top, bottom float64) {
	if len(s.all) >= maxStrata {
		return
	}
	upper, lower := s.at(interval, top), s.at(interval, bottom)
	next := stratum{
		top: top, bottom: bottom, interval: interval, upper: upper.shortfall, lower: lower.shortfall,
		opticalTop: upper.opticalDepth, opticalBottom: lower.opticalDepth,
	}
	var excess samples
	for k, t := range nodes {
		next.spots[k] = s.at(interval, next.depth(t))
		excess[k] = next.spots[k].shortfall - next.least()
	}
	next.shortfall = fit(&excess)

	span := next.lower - next.upper
	misfit := math.Abs(next.shortfall.at(-1)-max(0, -span)) + math.Abs(next.shortfall.at(1)-max(0, span))
	growthFits := misfit <= 1e-9*math.Abs(span)+1e-12*next.most()+1e-30*s.bestGrowth
	lightFits := lower.opticalDepth-upper.opticalDepth <= 1 || upper.opticalDepth >= s.sighted
	// The shelter has a pole where oxygen would be 0, and that must be two widths away.
	oxygenFits := max(upper.shelter, lower.shelter)-1 <= 1.5*(min(upper.shelter, lower.shelter)-1)+1e-12
	if growthFits && lightFits && oxygenFits || bottom-top < 1e-9*(1+top) {
		s.all = append(s.all, next)
		return
	}
	middle := (top + bottom) / 2
	s.divide(interval, top, middle)
	s.divide(interval, middle, bottom)
}
