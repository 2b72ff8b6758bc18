package twolayer

import (
	"math"

	"github.com/dielsweep/dielsweep/schema"
)

const (
	// clutchLoss is the factor of p β_s τ_s (a_n + a_d) in eq. 15.
	clutchLoss = 1.5
	epsilon    = 0x1p-52
	// smallestPayoff keeps signs from being read off subnormal numbers.
	smallestPayoff = 1e-300
)

// game holds what the payoffs need at one point. With u = growth − depletion·x, the logarithm of
// the change in algae from sunrise to sunset, eq. 7 and 8 read
//
//	a_d = dayFood (e^u − 1)/u        a_n = nightFood e^u
//
// and eq. 9 is the case growth = depletion = 0.
type game struct {
	growth, depletion    float64 // r_p (1 − T_n), γ N (1 − T_n)
	dayFood, nightFood   float64
	riskRare, riskCommon float64 // p at x = 0 and at x = 1

	stayerYield, migrantYield float64 // β_s, β_v
	stayerEggTime             float64 // τ_s
	delay                     float64 // k = τ_v/τ_s
}

func newGame(p schema.Point) game {
	grazing, night := p[inGrazing], p[inNight]
	g := game{
		riskRare: p[inRisk], riskCommon: p[inRisk],
		stayerYield: p[inStayerYield], migrantYield: p[inMigrantYield],
		stayerEggTime: p[inStayerEggTime], delay: p[inMigrantEggTime] / p[inStayerEggTime],
	}
	if rare := p[inRiskWhenRare]; !schema.IsNull(rare) {
		g.riskRare = rare
	}
	uptake := grazing * min(p[inAlgae], p[inSaturation])
	g.dayFood, g.nightFood = uptake*(1-night), uptake*night
	if foodLimited(p) {
		g.growth, g.depletion = p[inAlgalGrowth]*(1-night), grazing*p[inDensity]*(1-night)
		_, mean := exponential(-grazing * p[inDensity] * night)
		g.nightFood *= mean
	}
	return g
}

// exponential returns e^u and (e^u − 1)/u, whose singularity at 0 is removable.
func exponential(u float64) (end, mean float64) {
	switch {
	case u == 0:
		return 1, 1
	case math.Abs(u) < 0.5:
		change := math.Expm1(u)
		return 1 + change, change / u
	}
	end = math.Exp(u)
	return end, (end - 1) / u
}

func (g *game) risk(share float64) float64 { return g.riskRare*(1-share) + g.riskCommon*share }

// state is a population in which a given share stays at the surface.
type state struct {
	share              float64 // x
	advantage          float64 // ΔS
	size               float64 // the sum of the magnitudes of the terms of ΔS
	noise              float64 // a bound on the rounding error of ΔS
	dayFood, nightFood float64 // a_d, a_n
	slowBreeding       float64 // w
}

// sign is that of ΔS, or 0 where rounding hides it.
func (s *state) sign() int {
	switch {
	case s.advantage > s.noise:
		return 1
	case s.advantage < -s.noise:
		return -1
	}
	return 0
}

// at evaluates eq. 7–9 and 12–16.
func (g *game) at(share float64) state {
	end, mean := exponential(g.growth - g.depletion*share)
	day, night := g.dayFood*mean, g.nightFood*end

	// w = (1 + k y)/(1 + y)^k with y = β_v a_n τ_s. The denominator alone may overflow.
	clutch := g.migrantYield * night * g.stayerEggTime
	compounding := g.delay * math.Log1p(clutch)
	slowBreeding := (1 + g.delay*clutch) * math.Exp(-compounding)

	fed := g.stayerYield * (night + day)
	lost := g.risk(share) * (g.stayerYield*day + clutchLoss*g.stayerEggTime*fed)
	migrant := g.migrantYield * night * slowBreeding
	size := fed + lost + migrant
	return state{
		share: share, advantage: fed - lost - migrant, size: size,
		noise:   8*epsilon*(size+compounding*migrant) + smallestPayoff,
		dayFood: day, nightFood: night, slowBreeding: slowBreeding,
	}
}

// bend bounds |d²ΔS/dx²| between two states. It rests on a_d and a_n falling with x and on w being
// monotone in a_n, so that every factor is largest at one of the two ends.
func (g *game) bend(left, right *state) float64 {
	// Each derivative of a_n brings a factor of −depletion. Those of a_d = dayFood ∫₀¹ e^(us) ds
	// bring in the moments of s as well: the j-th is at most 1, and at most j!/|u|^j for u < 0.
	nightRate := g.depletion
	dayRate := g.depletion / max(1, g.depletion*left.share-g.growth)

	// S_s = β_s (1 − nightLoss·p) a_n + β_s (1 − dayLoss·p) a_d
	nightLoss := clutchLoss * g.stayerEggTime
	dayLoss := nightLoss + 1
	riskLeft, riskRight := g.risk(left.share), g.risk(right.share)
	kept := func(loss float64) float64 { return max(math.Abs(1-loss*riskLeft), math.Abs(1-loss*riskRight)) }
	riskRate := 2 * math.Abs(g.riskCommon-g.riskRare)
	stayer := left.nightFood*nightRate*(kept(nightLoss)*nightRate+nightLoss*riskRate) +
		left.dayFood*dayRate*(2*kept(dayLoss)*dayRate+dayLoss*riskRate)

	// Against ln a_n, ln S_v has slope 1 ∓ m and curvature at most 2m, with
	// m = |k − 1| · y/(1 + y) · ky/(1 + ky).
	clutch := g.migrantYield * left.nightFood * g.stayerEggTime
	m := math.Abs(g.delay-1) * (clutch / (1 + clutch)) * (g.delay * clutch / (1 + g.delay*clutch))
	migrant := left.nightFood * max(left.slowBreeding, right.slowBreeding) * nightRate * nightRate * ((1+m)*(1+m) + 2*m)

	return g.stayerYield*stayer + g.migrantYield*migrant
}
