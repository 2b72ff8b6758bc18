package continuous

import (
	"math"
	"sync"
)

// fastOptics computes [measuredWater.invClearance] under one surface light. It is about ten times as fast, and
// accurate to about 1e-10.
type fastOptics struct {
	threshold, lightThreshold    float64 // c, and c K_sat/light(0)
	searchFactor, contactSquared float64 // Uπ and D_c²
	transmittance                *transmittanceTable
}

func newFastOptics(o *optics, lux float64) fastOptics {
	return fastOptics{
		threshold: o.threshold, lightThreshold: o.threshold * o.saturation / lux,
		searchFactor: o.searchFactor, contactSquared: o.contact * o.contact, transmittance: sharedTransmittance(),
	}
}

func (f *fastOptics) invClearance(at *waterSample) float64 {
	clearSquared := 1 / (f.threshold + f.lightThreshold*at.lightRatio) // D₀²
	transmittance := f.transmittance.at(at.attenuation * math.Sqrt(clearSquared) / 2)
	return at.oxygenFactor / (f.searchFactor * (clearSquared*transmittance + f.contactSquared))
}

// A [transmittanceTable] covers x from 2^minTableExponent to 2^maxTableExponent, in four pieces for each power of 2.
const (
	minTableExponent = -20
	maxTableExponent = 20
)

// transmittanceTable approximates e^(−κD), the share of light that is transmitted over the distance D at which a
// predator sees prey. This equals (D/D₀)² = e^(−2W(x)), where x = κD₀/2. In measured water κ changes with depth, so
// a [clearanceTable], which holds for one κ, cannot be used.
type transmittanceTable [4 * (maxTableExponent - minTableExponent)]poly

// sharedTransmittance returns the table, which depends on no parameter. It is built on first use.
var sharedTransmittance = sync.OnceValue(func() *transmittanceTable {
	table := new(transmittanceTable)
	for i := range table {
		var values nodeValues
		for k, t := range nodes {
			values[k] = math.Exp(-2 * lambertW(math.Ldexp(1+(float64(i%4)+(t+1)/2)/4, minTableExponent+i/4)))
		}
		table[i] = fit(&values)
	}
	return table
})

// at returns e^(−2W(x)). The exponent of x and the first two bits of its mantissa select the piece. Below the
// table's range it uses the first terms of the series, and above it the formula.
func (table *transmittanceTable) at(x float64) float64 {
	const lowBits = 50 // the bits of the mantissa that give the position within a piece
	bits := math.Float64bits(x)
	switch i := int(bits>>lowBits) - 4*(1023+minTableExponent); {
	case i < 0:
		return 1 - 2*x
	case i < len(table):
		return table[i].at(float64(int64(bits&(1<<lowBits-1)))*(2.0/(1<<lowBits)) - 1)
	}
	return math.Exp(-2 * lambertW(x))
}
