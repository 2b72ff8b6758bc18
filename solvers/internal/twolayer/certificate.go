package twolayer

import "math"

// residual measures how far a list of equilibria is from eq. 4, by evaluating the payoffs afresh.
// ΔS must vanish at each interior equilibrium, and must point the way the list says at both pure
// states and halfway between neighbours. Each breach is relative to the size of the payoffs there.
func (g *game) residual(equilibria []equilibrium, none, all *state) float64 {
	if len(equilibria) == 0 {
		middle := g.at(0.5)
		return max(none.breach(0), middle.breach(0), all.breach(0))
	}
	last := len(equilibria) - 1
	worst := max(none.breach(equilibria[0].onward), all.breach(equilibria[last-1].onward))
	for i, e := range equilibria[:last] {
		between := g.at((e.share + equilibria[i+1].share) / 2)
		worst = max(worst, between.breach(e.onward))
		if i > 0 {
			root := g.at(e.share)
			worst = max(worst, root.breach(0))
		}
	}
	return worst
}

// breach is the relative size of ΔS, unless it has the expected sign.
func (s *state) breach(expected int) float64 {
	if s.advantage*float64(expected) > 0 {
		return 0
	}
	return math.Abs(s.advantage) / max(s.size, smallestPayoff)
}
