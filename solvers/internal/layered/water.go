package layered

import (
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/schema"
)

// waterParams are the parameters that act in measured water only.
type waterParams struct{ referenceFood, q10, referenceTemperature, halfOxygen schema.ParamID }

// bits returns the point's values of these parameters in a form that can be compared; see [waterKey].
func (ids *waterParams) bits(p schema.Point) (bits [4]uint64) {
	for i, id := range [...]schema.ParamID{ids.referenceFood, ids.q10, ids.referenceTemperature, ids.halfOxygen} {
		bits[i] = math.Float64bits(p[id])
	}
	return bits
}

// DeclareWater adds the parameters of measured water. They were added after the first release, so a model must call it
// after it has declared all its original parameters.
func (ids *Params) DeclareWater() {
	add := ids.spec.AddParam
	ids.water = waterParams{
		referenceFood: add(schema.Param{
			Name: "food_ref", Doc: "Measured food, in the cast's unit, that counts as a full supply",
			Default: schema.Null(), DefaultDoc: "the cast's peak", Range: schema.Above(0), Active: water.NeverActive, Added: 1,
		}),
		q10: add(schema.Param{
			Name: "Q10", Doc: "Factor by which the prey's feeding and growth rise with 10 °C of measured temperature",
			Default: 1, Range: schema.Between(0.01, 100), Symbols: []string{"Q₁₀"}, Active: water.NeverActive, Added: 1,
		}),
		referenceTemperature: add(schema.Param{
			Name: "T_ref", Unit: "°C", Doc: "Measured temperature at which Q10 changes nothing",
			Default: schema.Null(), DefaultDoc: "that at the surface", Range: schema.Between(-10, 100), Active: water.NeverActive, Added: 1,
		}),
		halfOxygen: add(water.HalfOxygen()),
	}
}

// WaterUse says what the layered models take from a cast.
func (ids *Params) WaterUse() water.Use {
	return water.Use{Profiles: []water.ProfileUse{
		{Quantity: water.Temperature, Needs: []schema.ParamID{ids.water.q10, ids.water.referenceTemperature}},
		{Quantity: water.Food, Replaces: []schema.ParamID{ids.MixedLayer, ids.Transition}, Needs: []schema.ParamID{ids.water.referenceFood}},
		{Quantity: water.Light, Replaces: []schema.ParamID{ids.Attenuation}},
		{Quantity: water.Oxygen, Needs: []schema.ParamID{ids.water.halfOxygen}},
	}}
}

// ResolveWater fills in food_ref and T_ref from the point's cast, if it has one.
func (ids *Params) ResolveWater(b *water.Binding, p schema.Point) error {
	s, err := b.Resolve(p)
	if s == nil {
		return err
	}
	if schema.IsNull(p[ids.water.referenceFood]) && s.FoodPeak > 0 {
		p[ids.water.referenceFood] = s.FoodPeak
	}
	if schema.IsNull(p[ids.water.referenceTemperature]) && s.Temperature.Measured() {
		p[ids.water.referenceTemperature] = s.Temperature.Values[0]
	}
	return nil
}

// measuredWater is the part of a [Column] that only a cast can give.
type measuredWater struct {
	// TemperatureFactor is Q10^((T − T_ref)/10) in each layer, and multiplies the prey's feeding. OxygenFactor is O/(O
	// + O2_half), and multiplies the predators' clearance. Each is empty if it would be 1 in every layer.
	TemperatureFactor, OxygenFactor []float64
	// The same at z = 0.
	SurfaceTemperatureFactor, SurfaceOxygenFactor float64

	station *water.Station // nil in idealised water
	samples stationSamples
}

// stationSamples caches a station's profiles at the centres of the layers, since consecutive points mostly share them.
type stationSamples struct {
	station   *water.Station
	thickness float64
	layers    int
	values    [len(water.Quantities)][]float64 // empty where not measured
}

func (s *stationSamples) update(station *water.Station, c *Column) {
	if s.station != station || s.thickness != c.Thickness || s.layers != len(c.Depth) {
		s.station, s.thickness, s.layers = station, c.Thickness, len(c.Depth)
		station.Sample(c.Depth, &s.values)
	}
}

func (m *measuredWater) reset(station *water.Station) {
	m.station, m.TemperatureFactor, m.OxygenFactor = station, m.TemperatureFactor[:0], m.OxygenFactor[:0]
	m.SurfaceTemperatureFactor, m.SurfaceOxygenFactor = 1, 1
}

// fillMeasured sets the layers' food, light and factors from the station. A profile that it lacks stays idealised.
func (c *Column) fillMeasured(ids *Params, p schema.Point) {
	s, values := c.station, &c.samples.values
	c.samples.update(s, c)
	if s.Food.Measured() {
		c.MixedLayer = s.MixedLayer
		c.SurfaceLayers, _ = slices.BinarySearch(c.Depth, s.SurfaceZone)
		clear(c.Food)
		for i, food := range values[water.Food] {
			if food > 0 { // a cast with no food at all has no food_ref
				c.Food[i] = flushToZero(food / p[ids.water.referenceFood])
			}
		}
	} else {
		c.fillIdealisedFood(ids, p)
	}
	if s.Light.Measured() {
		for i, light := range values[water.Light] {
			c.Transmission[i] = flushToZero(light)
		}
	} else {
		c.fillIdealisedLight(ids, p)
	}

	if q10 := p[ids.water.q10]; q10 != 1 && s.Temperature.Measured() {
		sensitivity, reference := math.Log(q10)/10, p[ids.water.referenceTemperature]
		temperatureFactor := func(temperature float64) float64 { return math.Exp(sensitivity * (temperature - reference)) }
		c.SurfaceTemperatureFactor = temperatureFactor(s.Temperature.Values[0])
		for _, temperature := range values[water.Temperature] {
			c.TemperatureFactor = append(c.TemperatureFactor, temperatureFactor(temperature))
		}
	}
	if half := p[ids.water.halfOxygen]; half > 0 && s.Oxygen.Measured() {
		oxygenFactor := func(oxygen float64) float64 { return flushToZero(oxygen / (oxygen + half)) }
		c.SurfaceOxygenFactor = oxygenFactor(s.Oxygen.Values[0])
		for _, oxygen := range values[water.Oxygen] {
			c.OxygenFactor = append(c.OxygenFactor, oxygenFactor(oxygen))
		}
	}
}

// Scale multiplies the rate in each layer by that layer's factor. An empty list of factors changes nothing.
func Scale(rates, factors []float64) {
	for i, factor := range factors {
		rates[i] *= factor
	}
}

// WarnOfExtrapolation warns of each mean depth whose animals are partly below the end of the measured temperature or
// oxygen, if that profile affects them.
func (c *Column) WarnOfExtrapolation(r *schema.Result, solution *Solution) {
	if c.station == nil {
		return
	}
	if len(c.TemperatureFactor) > 0 {
		// Temperature multiplies feeding, so it changes nothing where there is no food.
		first, _ := slices.BinarySearch(c.Depth, c.station.Temperature.End)
		if slices.ContainsFunc(c.Food[first:], func(food float64) bool { return food > 0 }) {
			c.warnBelow(r, water.Temperature, solution)
		}
	}
	if len(c.OxygenFactor) > 0 {
		c.warnBelow(r, water.Oxygen, solution)
	}
}

// warnBelow does the work of [Column.WarnOfExtrapolation] for one profile.
func (c *Column) warnBelow(r *schema.Result, q water.Quantity, solution *Solution) {
	outputs := make([]string, 0, 4)
	for _, group := range [...]struct {
		output string
		shares []float64
	}{
		{"prey_depth_night", solution.Prey.Night}, {"prey_depth_day", solution.Prey.Day},
		{"predator_depth_night", solution.Predator.Night}, {"predator_depth_day", solution.Predator.Day},
	} {
		if c.station.Profile(q).EndsAbove(c.Depth, group.shares) {
			outputs = append(outputs, group.output)
		}
	}
	if len(outputs) > 0 {
		r.Warn(c.station.ExtrapolationWarning(q), outputs...)
	}
}
