package continuous

import (
	"math"

	"github.com/dielsweep/dielsweep/schema"
)

// thermal is the idealised temperature profile, and the prey's growth that follows from it:
//
//	T0 − T(z) = (gradient·z + drop) z^λ/(z_clin^λ + z^λ)        g(z) = g0 Q10^((T − T0)/10)
type thermal struct {
	surfaceGrowth          float64 // g0
	sensitivity            float64 // ln(Q10)/10
	gradient, drop         float64 // T_gradient, T_drop
	steepness, thermocline float64 // λ, z_clin
}

func newThermal(p schema.Point) thermal {
	return thermal{
		surfaceGrowth: p[inGrowth], sensitivity: math.Log(p[inQ10]) / 10,
		gradient: p[inGradient], drop: p[inDrop], steepness: p[inSteepness], thermocline: p[inThermocline],
	}
}

// thermalSample is the thermal profile at one depth.
type thermalSample struct {
	depth  float64
	growth float64
	// cold is z^λ/(z_clin^λ + z^λ), which rises from 0 to 1 across the thermocline, and warm is 1 − cold. Both are
	// stored because subtracting one from 1 would lose the precision of the other where that is small.
	cold, warm float64
}

func (t *thermal) at(depth float64) thermalSample {
	sample := thermalSample{depth: depth}
	exponent := t.steepness * math.Log(depth/t.thermocline)
	small := math.Exp(-math.Abs(exponent))
	sample.cold, sample.warm = small/(1+small), 1/(1+small)
	if exponent > 0 {
		sample.cold, sample.warm = sample.warm, sample.cold
	}
	sample.growth = t.surfaceGrowth * math.Exp(-t.sensitivity*(t.gradient*depth+t.drop)*sample.cold)
	return sample
}

// growthLoss returns g(upper) − g(lower), without subtracting the two growth rates. In the mixed layer, a small
// number of predators is balanced by differences in growth of 1e-10 and less, which subtraction would lose.
func (t *thermal) growthLoss(upper, lower *thermalSample) float64 {
	cooling := t.gradient*(lower.depth-upper.depth)*lower.cold +
		(t.gradient*upper.depth+t.drop)*(lower.cold*upper.warm-upper.cold*lower.warm)
	return -upper.growth * math.Expm1(-t.sensitivity*cooling)
}
