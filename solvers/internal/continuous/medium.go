package continuous

import (
	"math"
	"sync"

	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/schema"
)

// leastOxygen, in µmol/kg, stands in for none. Where predators clear nothing at all, 1/β is infinite
// and the prey have no distribution. No sensor tells this from 0.
const leastOxygen = 1e-3

// medium is the water of a station, as formulas of depth. What the cast lacks is idealised.
type medium struct {
	station *water.Station
	thermal thermal
	optics  optics

	halfOxygen float64 // 0 where oxygen has no effect
	warmest    float64 // °C, of a measured temperature
	bestGrowth float64
	surface    level // of an idealised temperature
}

func newMedium(s *water.Station, p schema.Point) medium {
	m := medium{station: s, thermal: newThermal(p), optics: newOptics(p), bestGrowth: p[inGrowth]}
	m.surface = m.thermal.at(0)
	if s.Oxygen.Measured() {
		m.halfOxygen = p[inHalfOxygen]
	}
	if s.Temperature.Measured() {
		m.warmest = math.Inf(-1)
		for _, t := range s.Temperature.Values {
			m.warmest = max(m.warmest, t)
		}
		m.bestGrowth *= math.Exp(m.thermal.sensitivity * (m.warmest - s.Temperature.Values[0]))
	}
	return m
}

// spot is the water at one depth.
type spot struct {
	shortfall    float64 // the best growth in the column, less that here
	opticalDepth float64 // ln(light(0)/light(z))
	dimness      float64 // light(0)/light(z)
	attenuation  float64 // the local κ
	shelter      float64 // (O + O2_half)/O, the factor on 1/β
}

// at describes a depth within one interval of the cast, or below the last.
func (m *medium) at(interval int, depth float64) spot {
	s, at := m.station, m.station.Within(interval, depth)
	here := spot{shortfall: m.shortfall(interval, depth), attenuation: m.optics.attenuation, shelter: 1}
	here.opticalDepth = here.attenuation * depth
	if s.Light.Measured() {
		here.opticalDepth, here.attenuation = -s.LogLightAt(at), s.Attenuation(interval)
	}
	here.dimness = math.Exp(min(here.opticalDepth, -tableDarkest))
	if m.halfOxygen > 0 {
		above, below := max(s.Oxygen.Values[interval], leastOxygen), max(s.Oxygen.Values[interval+1], leastOxygen)
		share := min(at.Share, 1)
		here.shelter += m.halfOxygen / ((1-share)*above + share*below)
	}
	return here
}

// shortfall takes the place of growth, because it keeps its digits where the animals are: near the best.
func (m *medium) shortfall(interval int, depth float64) float64 {
	temperature := &m.station.Temperature
	if !temperature.Measured() {
		here := m.thermal.at(depth)
		return m.thermal.loss(&m.surface, &here)
	}
	above, below := m.warmest-temperature.Values[interval], m.warmest-temperature.Values[interval+1]
	cooling := above + m.station.Within(interval, depth).Share*(below-above)
	return -m.bestGrowth * math.Expm1(-m.thermal.sensitivity*cooling)
}

// safety is 1/β at a spot, from its formula.
func (m *medium) safety(at *spot, lux float64) float64 {
	local := m.optics
	local.attenuation = at.attenuation
	return at.shelter * local.safety(math.Log(lux/at.dimness))
}

// eye gives [medium.safety] under one surface light, ten times as fast and to about 1e-10.
type eye struct {
	threshold, gloom      float64 // c, and c K_sat/light(0)
	sweep, contactSquared float64
	haze                  *hazeTable
}

func newEye(o *optics, lux float64) eye {
	return eye{
		threshold: o.threshold, gloom: o.threshold * o.saturation / lux,
		sweep: o.sweep, contactSquared: o.contact * o.contact, haze: sharedHaze(),
	}
}

func (e *eye) safety(at *spot) float64 {
	clearSquared := 1 / (e.threshold + e.gloom*at.dimness) // D₀²
	haze := e.haze.at(at.attenuation * math.Sqrt(clearSquared) / 2)
	return at.shelter / (e.sweep * (clearSquared*haze + e.contactSquared))
}

// The table of haze covers x from 2^hazeLeast to 2^hazeMost, in four pieces for each power of two.
const (
	hazeLeast = -20
	hazeMost  = 20
)

// hazeTable tabulates (D/D₀)² = e^(−2W(x)), with x = κD₀/2. Unlike [vision] it serves every κ.
type hazeTable [4 * (hazeMost - hazeLeast)]poly

var sharedHaze = sync.OnceValue(func() *hazeTable {
	table := new(hazeTable)
	for i := range table {
		var values samples
		for k, t := range nodes {
			values[k] = math.Exp(-2 * lambertW(math.Ldexp(1+(float64(i%4)+(t+1)/2)/4, hazeLeast+i/4)))
		}
		table[i] = fit(&values)
	}
	return table
})

// at finds the piece from the exponent of x and the first two bits of its mantissa.
func (h *hazeTable) at(x float64) float64 {
	const rest = 50 // bits
	bits := math.Float64bits(x)
	switch i := int(bits>>rest) - 4*(1023+hazeLeast); {
	case i < 0:
		return 1 - 2*x
	case i < len(h):
		return h[i].at(float64(int64(bits&(1<<rest-1)))*(2.0/(1<<rest)) - 1)
	}
	return math.Exp(-2 * lambertW(x))
}
