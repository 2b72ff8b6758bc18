package continuous

import (
	"math"

	"github.com/dielsweep/dielsweep/schema"
)

// thermal is the temperature profile and the prey growth that follows from it:
//
//	T0 − T(z) = (gradient·z + drop) z^λ/(z_clin^λ + z^λ)        g(z) = g0 Q10^((T − T0)/10)
type thermal struct {
	surfaceGrowth          float64 // g0
	sensitivity            float64 // ln(Q10)/10
	gradient, drop         float64
	steepness, thermocline float64 // λ, z_clin
}

func newThermal(p schema.Point) thermal {
	return thermal{
		surfaceGrowth: p[inGrowth], sensitivity: math.Log(p[inQ10]) / 10,
		gradient: p[inGradient], drop: p[inDrop], steepness: p[inSteepness], thermocline: p[inThermocline],
	}
}

// level is the water at one depth.
type level struct {
	depth  float64
	growth float64
	// cold is z^λ/(z_clin^λ + z^λ) and warm is 1 − cold. Each keeps its digits where it is small.
	cold, warm float64
}

func (t *thermal) at(depth float64) level {
	l := level{depth: depth}
	exponent := t.steepness * math.Log(depth/t.thermocline)
	small := math.Exp(-math.Abs(exponent))
	l.cold, l.warm = small/(1+small), 1/(1+small)
	if exponent > 0 {
		l.cold, l.warm = l.warm, l.cold
	}
	l.growth = t.surfaceGrowth * math.Exp(-t.sensitivity*(t.gradient*depth+t.drop)*l.cold)
	return l
}

// loss is g(upper) − g(lower). Subtracting the two would leave no digits in the mixed layer, where
// a few predators are balanced by differences in growth of 1e-10 and less.
func (t *thermal) loss(upper, lower *level) float64 {
	cooling := t.gradient*(lower.depth-upper.depth)*lower.cold +
		(t.gradient*upper.depth+t.drop)*(lower.cold*upper.warm-upper.cold*lower.warm)
	return -upper.growth * math.Expm1(-t.sensitivity*cooling)
}
