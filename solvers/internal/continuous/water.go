package continuous

import (
	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/schema"
)

// InWater implements [water.Bindable].
func (Model) InWater(b *water.Binding) water.Model { return Model{b} }

// WaterUse implements [water.Bindable].
func (Model) WaterUse() water.Use {
	return water.Use{
		Profiles: []water.ProfileUse{
			{
				Quantity: water.Temperature,
				Replaces: []schema.ParamID{inSurfaceTemperature, inGradient, inDrop, inSteepness},
				Keeps:    []water.PartialUse{{Param: inThermocline, Use: "divides the regimes"}},
			},
			{Quantity: water.Light, Replaces: []schema.ParamID{inAttenuation}},
			{Quantity: water.Oxygen, Needs: []schema.ParamID{inHalfOxygen}},
		},
		Defaults: []water.Default{
			{Param: inDate, Value: func(c *water.Cast) float64 { return c.Date }},
			{Param: inLatitude, Value: func(c *water.Cast) float64 { return c.Latitude }},
			{Param: inLongitude, Value: func(c *water.Cast) float64 { return c.Longitude }},
		},
	}
}

// measuredStation returns the point's station. It returns nil if the point has none, or if the station measured
// nothing that this model uses, so that the faster method for idealised water applies.
func (m Model) measuredStation(p schema.Point) *water.Station {
	s := m.water.Station(p)
	if s == nil || !s.Temperature.Measured() && !s.Light.Measured() && !oxygenHasEffect(s, p) {
		return nil
	}
	return s
}

func oxygenHasEffect(s *water.Station, p schema.Point) bool {
	return s.Oxygen.Measured() && p[inHalfOxygen] > 0
}
