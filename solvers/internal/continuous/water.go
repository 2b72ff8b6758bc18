package continuous

import (
	"fmt"
	"slices"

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

// measured returns the point's station, or nil if it has nothing that would change the idealised water.
func (m Model) measured(p schema.Point) *water.Station {
	s := m.water.Station(p)
	if s == nil || !s.Temperature.Measured() && !s.Light.Measured() && !oxygenActs(s, p) {
		return nil
	}
	return s
}

func oxygenActs(s *water.Station, p schema.Point) bool {
	return s.Oxygen.Measured() && p[inHalfOxygen] > 0
}

// warnOfWater names the outputs that rest on more than the cast measured.
func (g *game) warnOfWater(p schema.Point, r *schema.Result) {
	s := g.station
	warn := func(reason string, ids ...schema.OutputID) {
		names := make([]string, len(ids))
		for i, id := range ids {
			names[i] = spec.Outputs[id].Name
		}
		r.Warn(reason, names...)
	}
	if s.Temperature.Measured() {
		floor := g.strata.floor() * (1 - 1e-12)
		switch end := min(s.Temperature.End, floor); {
		case r.Scalars[outLimitMax] >= floor:
			warn(fmt.Sprintf("the prey reach the floor of the column at %.0f m, and the cast's temperature ends at %.0f m", floor, end),
				append(g.outputsBelow(r, end), outFitness, outGrowth, outPredation, outUptake)...)
		case r.Scalars[outLimitMax] > end:
			warn(s.Extrapolated(water.Temperature), g.outputsBelow(r, end)...)
		}
	}
	if oxygenActs(s, p) && r.Scalars[outLimitMax] > s.Oxygen.End {
		warn(s.Extrapolated(water.Oxygen), g.outputsBelow(r, s.Oxygen.End)...)
	}
	if underSky(p) {
		gap := 0.0
		for i := range g.steps {
			gap = max(gap, g.strata.widestGap(&g.steps[i].habitat))
		}
		slowest := min(r.Scalars[outTopSpeed[prey]], r.Scalars[outTopSpeed[predator]])
		if gap > 0.1*slowest*secondsPerDay/float64(min(len(g.ticks), speedWindows)) {
			warn(fmt.Sprintf("the animals lie in bands up to %.1f m apart, which they cross in no time", gap), outTopSpeed[:]...)
		}
	}
}

// outputsBelow lists the outputs that describe animals at or below a depth, of which there are some.
func (g *game) outputsBelow(r *schema.Result, depth float64) []schema.OutputID {
	ids := []schema.OutputID{outLimitMax}
	if r.Scalars[outLimitNoon] >= depth {
		ids = append(ids, outLimitNoon, outRangeNoon[prey], outRangeNoon[predator])
	}
	if r.Scalars[outLimitMidnight] >= depth {
		ids = append(ids, outLimitMidnight, outRangeMidnight[prey], outRangeMidnight[predator])
	}
	for _, id := range slices.Concat(outDepthNight[:], outDepthDay[:]) {
		if r.Scalars[id] >= depth {
			ids = append(ids, id)
		}
	}
	if max(r.Scalars[outDepthNight[prey]], r.Scalars[outDepthDay[prey]]) >= depth {
		ids = append(ids, outAmplitude)
	}
	if !schema.IsNull(r.Scalars[outTopSpeed[prey]]) {
		ids = append(ids, outTopSpeed[:]...)
	}
	if _, brightest := g.extremes(); r.Want.Has(schema.Profiles) && brightest.quantile(prey, 0.75) > depth {
		ids = slices.Concat(ids, []schema.OutputID{outLimit}, outQuartiles[prey][:], outQuartiles[predator][:])
	}
	return ids
}
