package continuous

import "math"

// weightedTotals holds the totals of some water, and the same integrals weighted by optical depth. Their ratios are
// the species' mean optical depths.
type weightedTotals struct{ unweighted, optical totals }

// add adds one node of a quadrature. The weight includes 1/β, and gain is g − g*.
func (t *weightedTotals) add(weight, gain, opticalDepth float64) {
	t.unweighted.preyIntegral += weight
	t.unweighted.predatorIntegral += weight * gain
	t.optical.preyIntegral += weight * opticalDepth
	t.optical.predatorIntegral += weight * opticalDepth * gain
}

// bandedColumn is measured water under one surface light. Growth there need not fall with depth, so the habitat is
// all the water in which growth exceeds some value g*. It may consist of several bands:
//
//	P̄V = F = ∫ max(g − g*, 0)/β dz
//
// The code represents g* by its shortfall from the best growth, and calls that the level. A higher level gives a
// larger habitat. F is a convex function of the level, and its slope is J.
type bandedColumn struct {
	strata *strata
	optics fastOptics
	// wholeStrata holds the totals of each stratum integrated so far, in the order of strata.ranked. Each is for a
	// level equal to that stratum's minShortfall, and [totals.extend] converts it to any other. They do not depend
	// on the fitness, so a stratum is integrated only once.
	wholeStrata []weightedTotals
	lastHabitat habitat // the result of this column's last line search
}

func (c *bandedColumn) reset(s *strata, lux float64) {
	*c = bandedColumn{strata: s, optics: newFastOptics(&s.optics, lux), wholeStrata: c.wholeStrata[:0]}
}

// integrateNext appends the next stratum, in order of rank, to wholeStrata.
func (c *bandedColumn) integrateNext() {
	r := &c.strata.ranked[len(c.wholeStrata)]
	s := &c.strata.all[r.stratum]
	var sum weightedTotals
	for k := range order {
		at := &s.samples[k]
		sum.add(weights[k]*s.halfWidth()*c.optics.invClearance(at), r.minShortfall-at.shortfall, at.opticalDepth)
	}
	c.wholeStrata = append(c.wholeStrata, sum)
}

// fittedStratum is a stratum with a polynomial for 1/β, so that any part of it can be integrated.
type fittedStratum struct {
	*stratum
	invClearance poly    // 1/β times dz/dt
	excess       float64 // the level minus the stratum's minShortfall
}

func (c *bandedColumn) fitStratum(s *stratum, level float64) fittedStratum {
	var invClearance nodeValues
	for k := range order {
		invClearance[k] = s.halfWidth() * c.optics.invClearance(&s.samples[k])
	}
	return fittedStratum{s, fit(&invClearance), level - s.minShortfall()}
}

// between integrates from one position to another, by a quadrature over just that range. The difference of two
// antiderivatives would lose all precision for a thin band.
func (s *fittedStratum) between(from, to float64) (sum weightedTotals) {
	half := (to - from) / 2
	for k, node := range nodes {
		t := from + (node+1)*half
		opticalDepth := s.opticalTop + (t+1)/2*(s.opticalBottom-s.opticalTop)
		sum.add(weights[k]*half*s.invClearance.at(t), s.excess-s.shortfall.at(t), opticalDepth)
	}
	return sum
}

// occupiedTotals returns the totals of the part of a stratum that lies in the habitat of a level. If that is the
// whole stratum, it must already be in wholeStrata.
func (c *bandedColumn) occupiedTotals(s *stratum, level float64) weightedTotals {
	if level >= s.maxShortfall() {
		whole, gain := &c.wholeStrata[s.rank], level-s.minShortfall()
		return weightedTotals{whole.unweighted.extend(totals{}, gain), whole.optical.extend(totals{}, gain)}
	}
	if level <= s.minShortfall() {
		return weightedTotals{}
	}
	fitted := c.fitStratum(s, level)
	return fitted.between(s.occupied(level))
}

// habitatAt returns the habitat of a level, without its depth. It also returns the number of strata whose
// minShortfall is at most the level.
func (c *bandedColumn) habitatAt(level float64) (h habitat, reached int) {
	var sum totals
	deepest := 0
	for rank := range c.strata.ranked {
		r := &c.strata.ranked[rank]
		if r.minShortfall > level {
			break
		}
		if reached++; rank == len(c.wholeStrata) {
			c.integrateNext()
		}
		var own totals
		switch {
		case level >= r.maxShortfall:
			own = c.wholeStrata[rank].unweighted.extend(totals{}, level-r.minShortfall)
		case level > r.minShortfall:
			own = c.occupiedTotals(&c.strata.all[r.stratum], level).unweighted
		default:
			continue
		}
		sum.preyIntegral += own.preyIntegral
		sum.predatorIntegral += own.predatorIntegral
		deepest = max(deepest, r.stratum)
	}
	h = habitat{column: c, totals: sum, growthLoss: level, edgeGrowth: c.strata.bestGrowth - level, panel: deepest}
	return h, reached
}

// findHabitat is the line search for the level. It returns the habitat whose predator integral equals target.
//
// It uses Newton's method. F is convex, so from above the iterates fall monotonically to the root. From below they
// overshoot it, which would integrate strata that are not needed. A step upward is therefore limited to about a
// quarter more strata than the last iterate reached.
func (c *bandedColumn) findHabitat(target float64) habitat {
	ranked := c.strata.ranked
	level := c.strata.lastLevel
	if last := &c.lastHabitat; last.preyIntegral > 0 {
		// Start one Newton step from this column's last result, but raise the level by at most half.
		level = max(0, last.growthLoss+min(0.5*last.growthLoss, (target-last.predatorIntegral)/last.preyIntegral))
	}
	var h habitat
	for range 4 * maxIterations {
		var reached int
		h, reached = c.habitatAt(level)
		step := (target - h.predatorIntegral) / h.preyIntegral
		if math.Abs(h.predatorIntegral/target-1) < 1e-12 || math.Abs(step) <= 2e-16*level {
			break
		}
		next := max(0, level+step)
		if reached < len(ranked) {
			next = min(next, ranked[min(reached+reached/4+2, len(ranked)-1)].minShortfall)
		} else if h.preyIntegral == 0 {
			next = ranked[0].maxShortfall
		}
		level = next
	}
	deepest := &c.strata.all[h.panel]
	_, end := deepest.occupied(h.growthLoss)
	h.depth = min(deepest.depth(end), deepest.bottom)
	h.unbounded = c.strata.bottomless() && h.panel == len(c.strata.all)-1 && end == 1
	c.lastHabitat, c.strata.lastLevel = h, h.growthLoss
	return h
}
