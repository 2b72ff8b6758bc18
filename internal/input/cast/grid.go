package cast

import (
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/dielsweep/dielsweep/internal/design/water"
)

const (
	minGridBottom = 1000.0 // m; every grid reaches at least this deep
	maxGridDepths = 250    // the most depths in a cast's grid
	maxRawValues  = 200    // the most measurements of a profile that are kept for plots
)

// castOnCommonGrid returns a cast that has the profiles on one grid, with as few depths as describe them all.
func castOnCommonGrid(profiles map[role]*profile) *water.Cast {
	bottom := minGridBottom
	for _, p := range profiles {
		bottom = max(bottom, math.Ceil(p.measuredTo)+foodTaper)
	}
	depths := []float64{0, bottom}
	for _, p := range profiles {
		for _, z := range p.z {
			if z < bottom {
				depths = append(depths, math.Round(z*1000)/1000)
			}
		}
	}
	slices.Sort(depths)
	c := &water.Cast{Depth: simplifyGrid(slices.Compact(depths), slices.Collect(maps.Values(profiles)))}
	targets := map[role]*water.Profile{temperature: &c.Temperature, food: &c.Food, light: &c.Light, oxygen: &c.Oxygen}
	for r, target := range targets {
		p := profiles[r]
		if p == nil {
			continue
		}
		target.End = rounded(p.measuredTo)
		for _, z := range c.Depth {
			v := p.at(z)
			if r == light {
				v = math.Exp(max(v, minLogLight))
			}
			target.Values = append(target.Values, rounded(v))
		}
		for i := range min(maxRawValues, p.raw.len()) {
			j := p.raw.rawSampleIndex(i)
			target.RawDepth = append(target.RawDepth, roundedTo(p.raw.z[j], 4))
			target.RawValues = append(target.RawValues, roundedTo(p.raw.v[j], 4))
		}
	}
	return c
}

// rawSampleIndex returns the index in s of the ith value that is kept for plots. If s has more than maxRawValues, the
// kept ones are densest near the surface.
func (s series) rawSampleIndex(i int) int {
	share := float64(i) / (maxRawValues - 1)
	return i + int(share*share*float64(max(0, s.len()-maxRawValues)))
}

// simplifyGrid selects from depths, which start at 0, by the method of Douglas and Peucker. It starts with the two
// ends, and repeatedly adds the depth at which linear interpolation has the largest error relative to a profile's
// tolerance. It stops when every error is within its tolerance, or the grid has maxGridDepths.
func simplifyGrid(depths []float64, profiles []*profile) []float64 {
	values := make([][]float64, len(profiles))
	weights := make([][]float64, len(profiles))
	for k, p := range profiles {
		for _, z := range depths {
			v := p.at(z)
			values[k] = append(values[k], v)
			// The tolerance grows below 500 m, because few animals migrate that deep.
			weights[k] = append(weights[k], 1/(p.tolerance(v)*max(1, z/500)))
		}
	}
	// A segment lies between two kept depths. Its largest relative error, maxError, is at the index worst.
	type segment struct {
		from, to, worst int
		maxError        float64
	}
	measure := func(from, to int) segment {
		g := segment{from: from, to: to}
		for k, v := range values {
			slope := (v[to] - v[from]) / (depths[to] - depths[from])
			for i := from + 1; i < to; i++ {
				e := math.Abs(v[from]+float64(slope*(depths[i]-depths[from]))-v[i]) * weights[k][i]
				// Ties go to the shallower depth, so that the order of the profiles does not matter.
				if e > g.maxError || e == g.maxError && i < g.worst {
					g.worst, g.maxError = i, e
				}
			}
		}
		return g
	}
	segments := []segment{measure(0, len(depths)-1)}
	for len(segments) < maxGridDepths-1 {
		worstSegment := 0
		for i, g := range segments {
			if g.maxError > segments[worstSegment].maxError {
				worstSegment = i
			}
		}
		g := segments[worstSegment]
		if g.maxError <= 1 {
			break
		}
		segments = slices.Replace(segments, worstSegment, worstSegment+1, measure(g.from, g.worst), measure(g.worst, g.to))
	}
	kept := []float64{0}
	for _, g := range segments {
		kept = append(kept, depths[g.to])
	}
	return kept
}

// rounded rounds to seven significant digits. That keeps a cast short as text, and hides the last bits, in which the
// logarithms of different processors disagree.
func rounded(v float64) float64 { return roundedTo(v, 7) }

// roundedTo rounds to a number of significant digits, and turns −0 into 0.
func roundedTo(v float64, digits int) float64 {
	var text [32]byte
	// ParseFloat cannot fail on the output of AppendFloat.
	v, _ = strconv.ParseFloat(string(strconv.AppendFloat(text[:0], v, 'e', digits-1, 64)), 64)
	return v + 0 // −0 + 0 is 0
}
