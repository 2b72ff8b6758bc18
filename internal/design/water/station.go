package water

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/zeebo/xxh3"
)

// Station is a valid cast, together with values that are derived from it once because every point needs them.
type Station struct {
	*Cast
	// ID is a hash of everything that results depend on: the profiles, the depths at which they end, the date and the
	// position. It has 52 bits, so that it can be the value of a parameter, which is a float64.
	ID float64

	LogLight []float64 // ln(light(z)/light(0)) at each depth; nil if light is not measured
	FoodPeak float64   // the greatest value of food
	// MixedLayer and SurfaceZone are the greatest depths at which food falls through 50% and 5% of its peak. They are
	// +Inf if food is still above that level at the bottom of the grid.
	MixedLayer, SurfaceZone float64
}

// NewStation validates a cast and returns its station. The cast must not be changed afterwards.
func NewStation(c *Cast) (*Station, error) {
	if err := c.Check(); err != nil {
		return nil, err
	}
	s := &Station{Cast: c, ID: c.hash()}
	if c.Light.Measured() {
		s.LogLight = make([]float64, len(c.Depth))
		surface := logSubnormal(c.Light.Values[0])
		for i, light := range c.Light.Values {
			s.LogLight[i] = logSubnormal(light) - surface
		}
	}
	if c.Food.Measured() {
		s.FoodPeak = slices.Max(c.Food.Values)
		s.MixedLayer, s.SurfaceZone = c.deepestFoodAbove(0.5*s.FoodPeak), c.deepestFoodAbove(0.05*s.FoodPeak)
	}
	return s, nil
}

// logSubnormal returns the natural logarithm. It is correct for subnormal numbers too, which math.Log on amd64 is
// not.
func logSubnormal(v float64) float64 {
	mantissa, exponent := math.Frexp(v)
	return math.Log(mantissa) + float64(exponent)*math.Ln2
}

// hash returns the station's ID. Its definition must never change, because stored points are identified by it.
func (c *Cast) hash() float64 {
	data := make([]byte, 0, 8*(5*len(c.Depth)+12))
	add := func(values ...float64) {
		for _, v := range values {
			bits := math.Float64bits(v + 0) // adding 0 turns −0 into 0
			if math.IsNaN(v) {
				bits = math.MaxUint64 // NaN has many bit patterns, and all must hash alike
			}
			data = binary.LittleEndian.AppendUint64(data, bits)
		}
	}
	add(c.Date, c.Latitude, c.Longitude, float64(len(c.Depth)))
	add(c.Depth...)
	for _, q := range Quantities {
		if p := c.Profile(q); p.Measured() {
			add(float64(q), p.End)
			add(p.Values...)
		}
	}
	return float64(xxh3.Hash(data) >> 12)
}

// deepestFoodAbove returns the greatest depth at which food is above a level. It returns +Inf if food is above the
// level at the bottom of the grid, and 0 if it is so nowhere.
func (c *Cast) deepestFoodAbove(level float64) float64 {
	food := c.Food.Values
	i := len(food) - 1
	if food[i] > level {
		return math.Inf(1)
	}
	for ; i > 0; i-- {
		if food[i-1] > level {
			return c.Depth[i-1] + (c.Depth[i]-c.Depth[i-1])*(food[i-1]-level)/(food[i-1]-food[i])
		}
	}
	return 0
}
