package continuous

import "math"

// quantiles is [habitat.quantiles] in measured water. It adds up the strata from the surface down.
func (c *bandedColumn) quantiles(h *habitat, s species, shares, depths []float64) {
	above, k := 0.0, 0
	for i := 0; i <= h.panel && k < len(shares); i++ {
		stratum := &c.strata.all[i]
		own := c.occupiedTotals(stratum, h.growthLoss).unweighted.of(s)
		for ; k < len(shares) && (shares[k]*h.of(s) <= above+own || i == h.panel); k++ {
			fitted := c.fitStratum(stratum, h.growthLoss)
			depths[k] = fitted.depthOf(s, h.growthLoss, shares[k]*h.of(s)-above, own)
		}
		above += own
	}
}

// depthOf returns the depth above which the stratum holds the amount want of a species, given that it holds the
// amount total in all. Amounts are in the units of [totals.of].
func (s *fittedStratum) depthOf(species species, level, want, total float64) float64 {
	from, to := s.occupied(level)
	scale := (to - from) / 2
	position := func(u float64) float64 { return from + (u+1)*scale }
	u := findRoot(secantGuess(0, min(want, total), total), func(u float64) (float64, float64) {
		t := position(u)
		invClearance := s.invClearance.at(t)
		density := totals{invClearance, invClearance * (s.excess - s.shortfall.at(t))}
		return s.between(from, t).unweighted.of(species) - want, scale * density.of(species)
	})
	return s.depth(position(min(max(u, -1), 1)))
}

// meanOpticalDepths implements [waterColumn].
func (c *bandedColumn) meanOpticalDepths(h *habitat) [2]float64 {
	var moment totals
	for i := range h.panel + 1 {
		own := c.occupiedTotals(&c.strata.all[i], h.growthLoss).optical
		moment.preyIntegral += own.preyIntegral
		moment.predatorIntegral += own.predatorIntegral
	}
	return [2]float64{
		prey:     moment.preyIntegral / h.preyIntegral,
		predator: moment.predatorIntegral / h.predatorIntegral,
	}
}

// cellShares implements [waterColumn]. It divides the occupied part of each stratum among the cells that it
// overlaps.
func (c *bandedColumn) cellShares(h *habitat, s species, cellHeight float64, shares []float64) {
	clear(shares)
	cell := func(depth float64) int { return min(int(depth/cellHeight), len(shares)-1) }
	for i := range h.panel + 1 {
		stratum := &c.strata.all[i]
		from, to := stratum.occupied(h.growthLoss)
		first, last := cell(stratum.depth(from)), cell(stratum.depth(to))
		if first == last {
			shares[first] += max(0, c.occupiedTotals(stratum, h.growthLoss).unweighted.of(s)) / h.of(s)
			continue
		}
		fitted := c.fitStratum(stratum, h.growthLoss)
		for k := first; k <= last; k++ {
			end := to
			if k < last {
				end = stratum.position(float64(k+1) * cellHeight)
			}
			shares[k] += max(0, fitted.between(from, end).unweighted.of(s)) / h.of(s)
			from = end
		}
	}
}

// widestGap returns the greatest thickness of empty water between two bands.
func (s *strata) widestGap(h *habitat) (widest float64) {
	end := math.Inf(1)
	for i := range h.panel + 1 {
		stratum := &s.all[i]
		if from, to := stratum.occupied(h.growthLoss); from < to {
			widest, end = max(widest, stratum.depth(from)-end), stratum.depth(to)
		}
	}
	return widest
}
