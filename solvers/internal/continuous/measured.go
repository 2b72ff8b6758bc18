package continuous

import (
	"math"

	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/schema"
)

// minOxygen, in µmol/kg, replaces any lower concentration. With no oxygen the predators' clearance would be 0, so
// 1/β would be infinite and the prey would have no distribution. No sensor can tell this value from 0.
const minOxygen = 1e-3

// measuredWater gives the properties of a station's water at any depth. It uses the idealised profile for any
// quantity that the cast lacks.
//
// It describes growth by its shortfall: the best growth in the column minus the growth at a depth. The animals live
// where growth is near the best, and there the shortfall keeps its precision while a difference of two growth rates
// would not.
type measuredWater struct {
	station *water.Station
	thermal thermal
	optics  optics

	halfOxygen float64       // O2_half, or 0 if oxygen has no effect
	warmest    float64       // the highest temperature in °C, if temperature is measured
	bestGrowth float64       // the highest growth in the column
	surface    thermalSample // the idealised profile at the surface, used if temperature is not measured
}

func newMeasuredWater(s *water.Station, p schema.Point) measuredWater {
	m := measuredWater{station: s, thermal: newThermal(p), optics: newOptics(p), bestGrowth: p[inGrowth]}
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

// waterSample is the water at one depth.
type waterSample struct {
	shortfall    float64 // the best growth in the column minus the growth here
	opticalDepth float64 // ln(light(0)/light(z))
	lightRatio   float64 // light(0)/light(z)
	attenuation  float64 // the local κ
	oxygenFactor float64 // (O + O2_half)/O, the factor on 1/β
}

// at samples the water at a depth. The interval is the index of the cast's pair of depths that encloses it, or of
// the last pair if the depth is below the cast.
func (m *measuredWater) at(interval int, depth float64) waterSample {
	s, at := m.station, m.station.PositionIn(interval, depth)
	here := waterSample{shortfall: m.shortfall(interval, depth), attenuation: m.optics.attenuation, oxygenFactor: 1}
	here.opticalDepth = here.attenuation * depth
	if s.Light.Measured() {
		here.opticalDepth, here.attenuation = -s.LogLightAt(at), s.Attenuation(interval)
	}
	here.lightRatio = math.Exp(min(here.opticalDepth, -minTableLogLight))
	if m.halfOxygen > 0 {
		above, below := max(s.Oxygen.Values[interval], minOxygen), max(s.Oxygen.Values[interval+1], minOxygen)
		share := min(at.Share, 1)
		here.oxygenFactor += m.halfOxygen / ((1-share)*above + share*below)
	}
	return here
}

// shortfall returns the shortfall of growth at a depth. Its arguments are those of [measuredWater.at].
func (m *measuredWater) shortfall(interval int, depth float64) float64 {
	temperature := &m.station.Temperature
	if !temperature.Measured() {
		here := m.thermal.at(depth)
		return m.thermal.growthLoss(&m.surface, &here)
	}
	above, below := m.warmest-temperature.Values[interval], m.warmest-temperature.Values[interval+1]
	cooling := above + m.station.PositionIn(interval, depth).Share*(below-above)
	return -m.bestGrowth * math.Expm1(-m.thermal.sensitivity*cooling)
}

// invClearance returns 1/β for a sample under a surface light, from the formula. It is the reference implementation
// of [fastOptics.invClearance].
func (m *measuredWater) invClearance(at *waterSample, lux float64) float64 {
	local := m.optics
	local.attenuation = at.attenuation
	return at.oxygenFactor * local.invClearance(math.Log(lux/at.lightRatio))
}
