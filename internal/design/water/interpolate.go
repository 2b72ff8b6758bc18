package water

import (
	"math"
	"slices"
)

// Position locates a depth on a cast's grid, so that several profiles can be interpolated there after one search.
type Position struct {
	Interval int     // the depth lies between Depth[Interval] and Depth[Interval+1]
	Share    float64 // 0 at the top of the interval and 1 at its bottom; above 1 below the grid
}

// Locate returns the position of a depth, which must be at least 0.
func (c *Cast) Locate(depth float64) Position {
	above, _ := slices.BinarySearch(c.Depth[1:len(c.Depth)-1], depth)
	return c.PositionIn(above, depth)
}

// PositionIn is [Cast.Locate] for a caller that already knows the interval.
func (c *Cast) PositionIn(interval int, depth float64) Position {
	top, bottom := c.Depth[interval], c.Depth[interval+1]
	return Position{interval, (depth - top) / (bottom - top)}
}

// At interpolates a measured profile. For light, use [Station.LogLightAt] instead.
func (p *Profile) At(at Position) float64 {
	share := min(at.Share, 1)
	return (1-share)*p.Values[at.Interval] + share*p.Values[at.Interval+1]
}

// Sample interpolates every quantity at the given depths, which must be in increasing order. It stores the results in
// values, indexed by [Quantity], and reuses the memory of those slices. The slice of a quantity that is not measured
// becomes empty.
func (s *Station) Sample(depths []float64, values *[len(Quantities)][]float64) {
	for q := range values {
		values[q] = values[q][:0]
	}
	interval := 0
	for _, depth := range depths {
		for interval+2 < len(s.Depth) && s.Depth[interval+1] <= depth {
			interval++
		}
		at := s.PositionIn(interval, depth)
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

// LogLightAt returns ln(light(z)/light(0)) at a position. The station must have measured light.
func (s *Station) LogLightAt(at Position) float64 {
	above, below := s.LogLight[at.Interval], s.LogLight[at.Interval+1]
	return above + at.Share*(below-above)
}

// Attenuation returns the attenuation coefficient κ of light, per metre, in an interval of the grid. The station must
// have measured light.
func (s *Station) Attenuation(interval int) float64 {
	return max(0, s.LogLight[interval]-s.LogLight[interval+1]) / (s.Depth[interval+1] - s.Depth[interval])
}
