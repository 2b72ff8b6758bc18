package twolayer

import "math"

// residual returns the certificate: how far a list of equilibria is from satisfying eq. 4. It evaluates the payoffs
// again. ΔS must be 0 at each interior equilibrium, and must have the sign that the list claims at x = 0, at x = 1
// and halfway between neighbouring equilibria. An empty list claims that ΔS is 0 everywhere.
func (g *game) residual(equilibria []equilibrium, allMigrate, allStay *payoffs) float64 {
	if len(equilibria) == 0 {
		middle := g.payoffsAt(0.5)
		return max(allMigrate.violation(0), middle.violation(0), allStay.violation(0))
	}
	last := len(equilibria) - 1
	worst := max(allMigrate.violation(equilibria[0].signAfter), allStay.violation(equilibria[last-1].signAfter))
	for i, e := range equilibria[:last] {
		between := g.payoffsAt((e.share + equilibria[i+1].share) / 2)
		worst = max(worst, between.violation(e.signAfter))
		if i > 0 {
			root := g.payoffsAt(e.share)
			worst = max(worst, root.violation(0))
		}
	}
	return worst
}

// violation returns 0 if ΔS has the expected sign, which is 1 or −1. Otherwise, and always if the expected sign is
// 0, it returns |ΔS| relative to the size of the payoffs.
func (s *payoffs) violation(expected int) float64 {
	if s.advantage*float64(expected) > 0 {
		return 0
	}
	return math.Abs(s.advantage) / max(s.magnitude, minPayoff)
}
