package water

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/zeebo/xxh3"
)

// Station is a sound cast, with what every point in it needs worked out once.
type Station struct {
	*Cast
	// ID is a hash of all that results depend on: the profiles, their ends, the date and the place.
	// It is a whole number that a float64 holds exactly.
	ID float64

	LogLight []float64 // ln(light(z)/light(0)) at each depth
	FoodPeak float64
	// The depths at which food last falls through half, and 5%, of its peak.
	MixedLayer, SurfaceZone float64
}

// NewStation checks a cast, which must not be changed afterwards.
func NewStation(c *Cast) (*Station, error) {
	if err := c.Check(); err != nil {
		return nil, err
	}
	s := &Station{Cast: c, ID: c.hash()}
	if c.Light.Measured() {
		s.LogLight = make([]float64, len(c.Depth))
		surface := logarithm(c.Light.Values[0])
		for i, light := range c.Light.Values {
			s.LogLight[i] = logarithm(light) - surface
		}
	}
	if c.Food.Measured() {
		s.FoodPeak = slices.Max(c.Food.Values)
		s.MixedLayer, s.SurfaceZone = c.lastFall(0.5*s.FoodPeak), c.lastFall(0.05*s.FoodPeak)
	}
	return s, nil
}

// logarithm is right for subnormal numbers too, which math.Log on amd64 is not.
func logarithm(v float64) float64 {
	mantissa, exponent := math.Frexp(v)
	return math.Log(mantissa) + float64(exponent)*math.Ln2
}

// hash must never change, since stored points are identified by it.
func (c *Cast) hash() float64 {
	data := make([]byte, 0, 8*(5*len(c.Depth)+12))
	add := func(values ...float64) {
		for _, v := range values {
			bits := math.Float64bits(v + 0) // −0 is 0
			if math.IsNaN(v) {
				bits = math.MaxUint64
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

// lastFall returns the greatest depth at which food is above a level.
func (c *Cast) lastFall(level float64) float64 {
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

// Position is a depth as the share of the way from one depth of a cast to the next. Below the last
// depth the share is above 1.
type Position struct {
	Interval int
	Share    float64
}

// Locate finds a depth of at least 0.
func (c *Cast) Locate(depth float64) Position {
	above, _ := slices.BinarySearch(c.Depth[1:len(c.Depth)-1], depth)
	return c.Within(above, depth)
}

// Within places a depth in a given interval.
func (c *Cast) Within(interval int, depth float64) Position {
	top, bottom := c.Depth[interval], c.Depth[interval+1]
	return Position{interval, (depth - top) / (bottom - top)}
}

// At interpolates a measured profile other than light.
func (p *Profile) At(at Position) float64 {
	share := min(at.Share, 1)
	return (1-share)*p.Values[at.Interval] + share*p.Values[at.Interval+1]
}

// Sample sets each quantity's list to its values at rising depths, or empties it if it is not measured.
func (s *Station) Sample(depths []float64, values *[len(Quantities)][]float64) {
	for q := range values {
		values[q] = values[q][:0]
	}
	interval := 0
	for _, depth := range depths {
		for interval+2 < len(s.Depth) && s.Depth[interval+1] <= depth {
			interval++
		}
		at := s.Within(interval, depth)
		for q, profile := range [...]*Profile{Temperature: &s.Temperature, Food: &s.Food, Oxygen: &s.Oxygen} {
			if profile != nil && profile.Measured() {
				values[q] = append(values[q], profile.At(at))
			}
		}
		if s.Light.Measured() {
			values[Light] = append(values[Light], math.Exp(s.LogLightAt(at)))
		}
	}
}

// LogLightAt returns ln(light(z)/light(0)) of a station with measured light.
func (s *Station) LogLightAt(at Position) float64 {
	above, below := s.LogLight[at.Interval], s.LogLight[at.Interval+1]
	return above + at.Share*(below-above)
}

// Attenuation returns κ, per metre, in an interval of a station with measured light.
func (s *Station) Attenuation(interval int) float64 {
	return max(0, s.LogLight[interval]-s.LogLight[interval+1]) / (s.Depth[interval+1] - s.Depth[interval])
}
