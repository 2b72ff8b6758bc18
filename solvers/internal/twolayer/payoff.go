package twolayer

import (
	"math"

	"github.com/dielsweep/dielsweep/schema"
)

const (
	// clutchLoss is the factor 3/2 in eq. 15. The term (3/2) p β_s τ_s (a_n + a_d) is the clutch of eggs that is
	// lost when a stayer is eaten.
	clutchLoss = 1.5
	epsilon    = 0x1p-52 // the spacing of float64 values just above 1
	// minPayoff is the smallest |ΔS| whose sign is trusted. Subnormal numbers, just below it, have few digits.
	minPayoff = 1e-300
)

// game holds the parameters of one point, in the form that the payoffs need. Let u = growth − depletion·x be the
// logarithm of the factor by which the algae change from sunrise to sunset. By eq. 7 and 8, the food that an animal
// at the surface eats by day and at night is then
//
//	a_d = dayFood (e^u − 1)/u        a_n = nightFood e^u
//
// Saturated uptake, eq. 9, is the case growth = depletion = 0.
type game struct {
	growth, depletion    float64 // r_p (1 − T_n), γ N (1 − T_n)
	dayFood, nightFood   float64 // a_d and a_n at u = 0
	riskRare, riskCommon float64 // the risk p when stayers are rare (x = 0) and common (x = 1)

	stayerYield, migrantYield float64 // β_s, β_v: offspring per unit of food
	stayerEggTime             float64 // τ_s
	eggTimeRatio              float64 // k = τ_v/τ_s
}

func newGame(p schema.Point) game {
	grazing, night := p[inGrazing], p[inNight]
	g := game{
		riskRare: p[inRisk], riskCommon: p[inRisk],
		stayerYield: p[inStayerYield], migrantYield: p[inMigrantYield],
		stayerEggTime: p[inStayerEggTime], eggTimeRatio: p[inMigrantEggTime] / p[inStayerEggTime],
	}
	if rare := p[inRiskWhenRare]; !schema.IsNull(rare) {
		g.riskRare = rare
	}
	uptake := grazing * min(p[inAlgae], p[inSaturation])
	g.dayFood, g.nightFood = uptake*(1-night), uptake*night
	if foodLimited(p) {
		g.growth, g.depletion = p[inAlgalGrowth]*(1-night), grazing*p[inDensity]*(1-night)
		_, mean := expAndMean(-grazing * p[inDensity] * night)
		g.nightFood *= mean
	}
	return g
}

// expAndMean returns e^u and (e^u − 1)/u, which is the mean of e^s for s from 0 to u. The mean keeps its precision
// near u = 0, where its limit is 1.
func expAndMean(u float64) (end, mean float64) {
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

// risk returns p, a stayer's risk of being eaten in a day. It is linear in the share.
func (g *game) risk(share float64) float64 { return g.riskRare*(1-share) + g.riskCommon*share }

// payoffs holds ΔS at one share, with the intermediate values that the search needs.
type payoffs struct {
	share              float64 // x
	advantage          float64 // ΔS
	magnitude          float64 // the sum of the magnitudes of the terms of ΔS
	roundingError      float64 // a bound on the rounding error of ΔS
	dayFood, nightFood float64 // a_d, a_n
	delayFactor        float64 // w of eq. 14, the effect of the migrants' different egg development time
}

// sign returns the sign of ΔS, or 0 if ΔS is smaller than its rounding error.
func (s *payoffs) sign() int {
	switch {
	case s.advantage > s.roundingError:
		return 1
	case s.advantage < -s.roundingError:
		return -1
	}
	return 0
}

// payoffsAt evaluates eq. 7–9 and 12–16.
func (g *game) payoffsAt(share float64) payoffs {
	end, mean := expAndMean(g.growth - g.depletion*share)
	day, night := g.dayFood*mean, g.nightFood*end

	// w = (1 + k y)/(1 + y)^k, where y = β_v a_n τ_s. The denominator could overflow, so it is found as a
	// logarithm.
	clutch := g.migrantYield * night * g.stayerEggTime
	logDenominator := g.eggTimeRatio * math.Log1p(clutch)
	delayFactor := (1 + g.eggTimeRatio*clutch) * math.Exp(-logDenominator)

	stayerGain := g.stayerYield * (night + day)
	stayerLoss := g.risk(share) * (g.stayerYield*day + clutchLoss*g.stayerEggTime*stayerGain)
	migrant := g.migrantYield * night * delayFactor
	magnitude := stayerGain + stayerLoss + migrant
	return payoffs{
		share: share, advantage: stayerGain - stayerLoss - migrant, magnitude: magnitude,
		roundingError: 8*epsilon*(magnitude+logDenominator*migrant) + minPayoff,
		dayFood:       day, nightFood: night, delayFactor: delayFactor,
	}
}

// curvatureBound returns an upper bound on |d²ΔS/dx²| between two shares. Both a_d and a_n fall with x, and w is
// monotone in a_n, so each factor of the bound is largest at one of the two ends.
func (g *game) curvatureBound(left, right *payoffs) float64 {
	// Each derivative of a_n multiplies it by −depletion. The derivatives of a_d = dayFood ∫₀¹ e^(us) ds are also
	// multiplied by the moments of s under the weight e^(us). The j-th moment is at most 1, and for u < 0 it is
	// also at most j!/|u|^j.
	nightRate := g.depletion
	dayRate := g.depletion / max(1, g.depletion*left.share-g.growth)

	// A stayer's payoff is S_s = β_s (1 − nightLoss·p) a_n + β_s (1 − dayLoss·p) a_d.
	nightLoss := clutchLoss * g.stayerEggTime
	dayLoss := nightLoss + 1
	riskLeft, riskRight := g.risk(left.share), g.risk(right.share)
	kept := func(loss float64) float64 { return max(math.Abs(1-loss*riskLeft), math.Abs(1-loss*riskRight)) }
	riskRate := 2 * math.Abs(g.riskCommon-g.riskRare)
	stayer := left.nightFood*nightRate*(kept(nightLoss)*nightRate+nightLoss*riskRate) +
		left.dayFood*dayRate*(2*kept(dayLoss)*dayRate+dayLoss*riskRate)

	// A migrant's payoff is S_v = β_v a_n w. As a function of ln a_n, ln S_v has the slope 1 ∓ m and a curvature of
	// at most 2m, where m = |k − 1| · y/(1 + y) · ky/(1 + ky).
	clutch := g.migrantYield * left.nightFood * g.stayerEggTime
	m := math.Abs(g.eggTimeRatio-1) * (clutch / (1 + clutch)) *
		(g.eggTimeRatio * clutch / (1 + g.eggTimeRatio*clutch))
	migrant := left.nightFood * max(left.delayFactor, right.delayFactor) * nightRate * nightRate * ((1+m)*(1+m) + 2*m)

	return g.stayerYield*stayer + g.migrantYield*migrant
}
