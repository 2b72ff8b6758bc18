package cast

import (
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/dielsweep/dielsweep/internal/design/water"
)

const (
	minGridBottom = 1000.0 // m
	maxGridDepths = 250    // of a cast's grid
	maxRaw        = 200    // measurements of a profile that are kept to be drawn
)

// onOneGrid puts the profiles on the few depths that describe them all.
func onOneGrid(profiles map[role]*profile) *water.Cast {
	bottom := minGridBottom
	for _, p := range profiles {
		bottom = max(bottom, math.Ceil(p.measured)+taper)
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
	c := &water.Cast{Depth: thinned(slices.Compact(depths), slices.Collect(maps.Values(profiles)))}
	for r, target := range map[role]*water.Profile{temperature: &c.Temperature, food: &c.Food, light: &c.Light, oxygen: &c.Oxygen} {
		p := profiles[r]
		if p == nil {
			continue
		}
		target.End = rounded(p.measured)
		for _, z := range c.Depth {
			v := p.at(z)
			if r == light {
				v = math.Exp(max(v, darkest))
			}
			target.Values = append(target.Values, rounded(v))
		}
		for i := range min(maxRaw, p.raw.len()) {
			j := p.raw.spread(i)
			target.RawDepth = append(target.RawDepth, roundedTo(p.raw.z[j], 4))
			target.RawValues = append(target.RawValues, roundedTo(p.raw.v[j], 4))
		}
	}
	return c
}

// spread returns the index of the ith of at most maxRaw values, which lie closer near the surface.
func (s series) spread(i int) int {
	share := float64(i) / (maxRaw - 1)
	return i + int(share*share*float64(max(0, s.len()-maxRaw)))
}

// thinned keeps the depths at which lines between those kept so far miss a profile by the most, until
// all are within their tolerance or the grid is full (after Douglas and Peucker).
func thinned(depths []float64, profiles []*profile) []float64 {
	values := make([][]float64, len(profiles))
	weights := make([][]float64, len(profiles))
	for k, p := range profiles {
		for _, z := range depths {
			v := p.at(z)
			values[k] = append(values[k], v)
			weights[k] = append(weights[k], 1/(p.tolerance(v)*max(1, z/500))) // few animals migrate into the abyss
		}
	}
	type gap struct {
		from, to, worst int
		miss            float64
	}
	measure := func(from, to int) gap {
		g := gap{from: from, to: to}
		for k, v := range values {
			slope := (v[to] - v[from]) / (depths[to] - depths[from])
			for i := from + 1; i < to; i++ {
				miss := math.Abs(v[from]+float64(slope*(depths[i]-depths[from]))-v[i]) * weights[k][i]
				if miss > g.miss || miss == g.miss && i < g.worst {
					g.worst, g.miss = i, miss
				}
			}
		}
		return g
	}
	gaps := []gap{measure(0, len(depths)-1)}
	for len(gaps) < maxGridDepths-1 {
		widest := 0
		for i, g := range gaps {
			if g.miss > gaps[widest].miss {
				widest = i
			}
		}
		g := gaps[widest]
		if g.miss <= 1 {
			break
		}
		gaps = slices.Replace(gaps, widest, widest+1, measure(g.from, g.worst), measure(g.worst, g.to))
	}
	kept := []float64{0}
	for _, g := range gaps {
		kept = append(kept, depths[g.to])
	}
	return kept
}

// rounded keeps seven digits. That keeps a cast short as text, and hides the last bits, in which
// processors' logarithms differ.
func rounded(v float64) float64 { return roundedTo(v, 7) }

func roundedTo(v float64, digits int) float64 {
	var text [32]byte
	v, _ = strconv.ParseFloat(string(strconv.AppendFloat(text[:0], v, 'e', digits-1, 64)), 64) // its own output always parses
	return v + 0                                                                               // −0 + 0 is 0
}
