package continuous

import "math"

// tally is the totals of some water, plain and weighted by optical depth.
type tally struct{ plain, optical totals }

func (t *tally) add(refuge, gain, opticalDepth float64) {
	t.plain.refuge += refuge
	t.plain.surplus += refuge * gain
	t.optical.refuge += refuge * opticalDepth
	t.optical.surplus += refuge * opticalDepth * gain
}

// bandedColumn is measured water under one surface light. Growth there need not fall with depth, so
// the habitat is all the water in which it exceeds a level g*, in however many bands:
//
//	P̄V = F(g*) = ∫ max(g − g*, 0)/β dz
//
// A level is kept as its shortfall from the best growth. F is convex in it, with the slope J.
type bandedColumn struct {
	strata *strata
	eye    eye
	// whole has the tallies of the best strata, by rank, each for a level at its own best growth.
	// They do not depend on fitness, so a stratum is integrated once.
	whole []tally
	last  habitat // the one found most recently
}

func (c *bandedColumn) reset(s *strata, lux float64) {
	*c = bandedColumn{strata: s, eye: newEye(&s.optics, lux), whole: c.whole[:0]}
}

// integrateNext adds the best stratum that is not yet in whole.
func (c *bandedColumn) integrateNext() {
	r := &c.strata.ranked[len(c.whole)]
	s := &c.strata.all[r.stratum]
	var sum tally
	for k := range order {
		at := &s.spots[k]
		sum.add(weights[k]*s.halfWidth()*c.eye.safety(at), r.least-at.shortfall, at.opticalDepth)
	}
	c.whole = append(c.whole, sum)
}

// slab is one stratum, opened to be integrated in part.
type slab struct {
	*stratum
	safety poly
	excess float64 // the level, less the stratum's least shortfall
}

func (c *bandedColumn) open(s *stratum, level float64) slab {
	var safety samples
	for k := range order {
		safety[k] = s.halfWidth() * c.eye.safety(&s.spots[k])
	}
	return slab{s, fit(&safety), level - s.least()}
}

// between integrates from one position to another. It uses nodes of its own rather than the
// difference of two integrals, which would leave no digits of a thin band.
func (s *slab) between(from, to float64) (sum tally) {
	half := (to - from) / 2
	for k, node := range nodes {
		t := from + (node+1)*half
		opticalDepth := s.opticalTop + (t+1)/2*(s.opticalBottom-s.opticalTop)
		sum.add(weights[k]*half*s.safety.at(t), s.excess-s.shortfall.at(t), opticalDepth)
	}
	return sum
}

// within returns the tally of the part of a stratum that the habitat of a level takes in.
func (c *bandedColumn) within(s *stratum, level float64) tally {
	if level >= s.most() {
		whole, gain := &c.whole[s.rank], level-s.least()
		return tally{whole.plain.below(totals{}, gain), whole.optical.below(totals{}, gain)}
	}
	if level <= s.least() {
		return tally{}
	}
	opened := c.open(s, level)
	return opened.between(s.occupied(level))
}

// habitatAt returns the habitat of a level, but for its depth, and how many strata it reaches.
func (c *bandedColumn) habitatAt(level float64) (h habitat, reached int) {
	var sum totals
	deepest := 0
	for rank := range c.strata.ranked {
		r := &c.strata.ranked[rank]
		if r.least > level {
			break
		}
		if reached++; rank == len(c.whole) {
			c.integrateNext()
		}
		var own totals
		switch {
		case level >= r.most:
			own = c.whole[rank].plain.below(totals{}, level-r.least)
		case level > r.least:
			own = c.within(&c.strata.all[r.stratum], level).plain
		default:
			continue
		}
		sum.refuge += own.refuge
		sum.surplus += own.surplus
		deepest = max(deepest, r.stratum)
	}
	return habitat{column: c, totals: sum, loss: level, edgeGrowth: c.strata.bestGrowth - level, panel: deepest}, reached
}

// limit is the line search for g*, by Newton's method. On a convex function that descends straight
// to the root from above. From below it overshoots, so there it may open only a few strata at a time.
func (c *bandedColumn) limit(surplus float64) habitat {
	ranked := c.strata.ranked
	level := c.strata.lastLevel
	if c.last.refuge > 0 {
		level = max(0, c.last.loss+min(0.5*c.last.loss, (surplus-c.last.surplus)/c.last.refuge))
	}
	var h habitat
	for range 4 * maxRounds {
		var reached int
		h, reached = c.habitatAt(level)
		step := (surplus - h.surplus) / h.refuge
		if math.Abs(h.surplus/surplus-1) < 1e-12 || math.Abs(step) <= 2e-16*level {
			break
		}
		next := max(0, level+step)
		if reached < len(ranked) {
			next = min(next, ranked[min(reached+reached/4+2, len(ranked)-1)].least)
		} else if h.refuge == 0 {
			next = ranked[0].most
		}
		level = next
	}
	deepest := &c.strata.all[h.panel]
	_, end := deepest.occupied(h.loss)
	h.depth = min(deepest.depth(end), deepest.bottom)
	h.unbounded = c.strata.bottomless() && h.panel == len(c.strata.all)-1 && end == 1
	c.last, c.strata.lastLevel = h, h.loss
	return h
}

func (c *bandedColumn) quantiles(h *habitat, s species, shares, depths []float64) {
	above, k := 0.0, 0
	for i := 0; i <= h.panel && k < len(shares); i++ {
		stratum := &c.strata.all[i]
		own := c.within(stratum, h.loss).plain.of(s)
		for ; k < len(shares) && (shares[k]*h.of(s) <= above+own || i == h.panel); k++ {
			opened := c.open(stratum, h.loss)
			depths[k] = opened.depthOf(s, h.loss, shares[k]*h.of(s)-above, own)
		}
		above += own
	}
}

// depthOf returns the depth above which the slab has the wanted amount of a species, out of all it has.
func (s *slab) depthOf(species species, level, want, all float64) float64 {
	from, to := s.occupied(level)
	scale := (to - from) / 2
	position := func(u float64) float64 { return from + (u+1)*scale }
	u := crossing(chord(0, min(want, all), all), func(u float64) (float64, float64) {
		t := position(u)
		safety := s.safety.at(t)
		density := totals{safety, safety * (s.excess - s.shortfall.at(t))}
		return s.between(from, t).plain.of(species) - want, scale * density.of(species)
	})
	return s.depth(position(min(max(u, -1), 1)))
}

func (c *bandedColumn) meanOpticalDepths(h *habitat) [2]float64 {
	var moment totals
	for i := range h.panel + 1 {
		own := c.within(&c.strata.all[i], h.loss).optical
		moment.refuge += own.refuge
		moment.surplus += own.surplus
	}
	return [2]float64{prey: moment.refuge / h.refuge, predator: moment.surplus / h.surplus}
}

func (c *bandedColumn) spread(h *habitat, s species, cellHeight float64, shares []float64) {
	clear(shares)
	cell := func(depth float64) int { return min(int(depth/cellHeight), len(shares)-1) }
	for i := range h.panel + 1 {
		stratum := &c.strata.all[i]
		from, to := stratum.occupied(h.loss)
		first, last := cell(stratum.depth(from)), cell(stratum.depth(to))
		if first == last {
			shares[first] += max(0, c.within(stratum, h.loss).plain.of(s)) / h.of(s)
			continue
		}
		opened := c.open(stratum, h.loss)
		for k := first; k <= last; k++ {
			end := to
			if k < last {
				end = stratum.position(float64(k+1) * cellHeight)
			}
			shares[k] += max(0, opened.between(from, end).plain.of(s)) / h.of(s)
			from = end
		}
	}
}

// widestGap returns the greatest thickness of empty water between two bands.
func (s *strata) widestGap(h *habitat) (widest float64) {
	end := math.Inf(1)
	for i := range h.panel + 1 {
		stratum := &s.all[i]
		if from, to := stratum.occupied(h.loss); from < to {
			widest, end = max(widest, stratum.depth(from)-end), stratum.depth(to)
		}
	}
	return widest
}
