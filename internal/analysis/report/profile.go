package report

import (
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/internal/analysis/views"
)

// densityLabel labels an axis or a colour bar of [profile] densities.
const densityLabel = "Share (% per m)"

// profile is the distribution of a population over depth layers. The zero profile means that there is none.
type profile struct {
	edges   []float64 // layer i reaches from the depth edges[i] to edges[i+1]
	density []float64 // the percentage of the population in each metre of each layer
}

// newProfile converts the amounts in layers with the given centres to densities, so that water columns of any depth and
// any number of layers can be compared. It returns the zero profile if the amounts are all 0, or do not match the
// centres, or if the centres are not in order.
func newProfile(centres, amounts []float64) profile {
	if n := len(centres); n > 1 && centres[0] > centres[n-1] { // the layers are listed from the bottom up
		centres, amounts = slices.Clone(centres), slices.Clone(amounts)
		slices.Reverse(centres)
		slices.Reverse(amounts)
	}
	var total float64
	for _, amount := range amounts {
		total += amount
	}
	if len(centres) != len(amounts) || total <= 0 || !slices.IsSorted(centres) {
		return profile{}
	}
	p := profile{edges: layerEdges(centres), density: make([]float64, len(amounts))}
	for i, amount := range amounts {
		if thickness := p.edges[i+1] - p.edges[i]; thickness > 0 {
			p.density[i] = 100 * amount / total / thickness
		}
	}
	return p
}

// layerEdges is like [intervalEdges], but for depths: the top edge is not above the surface, unless the first centre
// is. Layers of equal thickness that start at the surface get exact multiples of that thickness as their edges.
func layerEdges(centres []float64) []float64 {
	edges, thickness := make([]float64, len(centres)+1), 2*centres[0]
	for i, centre := range centres {
		if edges[i+1] = float64(i+1) * thickness; math.Abs(edges[i]+thickness/2-centre) >= 1e-9*thickness {
			edges = intervalEdges(centres)
			edges[0] = max(edges[0], min(centres[0], 0))
			break
		}
	}
	return edges
}

// intervalEdges returns the edges of intervals around some centres, of which there must be at least one. Neighbours
// meet halfway between their centres, and the intervals at the ends are symmetric about theirs.
func intervalEdges(centres []float64) []float64 {
	n := len(centres)
	if n == 1 {
		lo, hi := rangeAround(centres[0])
		return []float64{lo, hi}
	}
	edges := make([]float64, n+1)
	for i := 1; i < n; i++ {
		edges[i] = (centres[i-1] + centres[i]) / 2
	}
	edges[0], edges[n] = 2*centres[0]-edges[1], 2*centres[n-1]-edges[n-1]
	return edges
}

// bottom returns the depth at which the last layer ends, or 0 for the zero profile.
func (p profile) bottom() float64 { return slices.Max(append([]float64{0}, p.edges...)) }

func (p profile) maxDensity() float64 { return slices.Max(append([]float64{0}, p.density...)) }

// appendTiles appends the profile as a column of tiles between two values of x. Neighbouring layers of the same colour
// share one tile.
func (p profile) appendTiles(tiles chart.Tiles, from, to float64, bar *chart.ColorBar) chart.Tiles {
	for i, density := range p.density {
		tile := chart.Tile{
			From: chart.XY{X: from, Y: p.edges[i]}, To: chart.XY{X: to, Y: p.edges[i+1]}, Color: bar.Color(density),
		}
		if last := len(tiles) - 1; i > 0 && tiles[last].Color == tile.Color {
			tiles[last].To = tile.To
		} else {
			tiles = append(tiles, tile)
		}
	}
	return tiles
}

// outline returns the corners of the profile as a histogram that lies on its side.
func (p profile) outline() []chart.XY {
	steps := []chart.XY{{Y: p.edges[0]}}
	for i, density := range p.density {
		steps = append(steps, chart.XY{X: density, Y: p.edges[i]}, chart.XY{X: density, Y: p.edges[i+1]})
	}
	return append(steps, chart.XY{Y: p.bottom()})
}

// draw adds the filled outline to a panel, and an entry for the output o to the figure's legend.
func (p profile) draw(f *chart.Figure, panel *chart.Panel, o *views.Output, stroke chart.Stroke) {
	if p.density != nil {
		steps := p.outline()
		panel.Add(chart.Polygon{Color: stroke.Color, Translucent: true, Corners: steps})
		panel.Add(chart.Line{Stroke: stroke, Points: steps})
		addLegendEntry(f, o.Title(), stroke)
	}
}

// median returns the depth above which half of the population is, or NaN for the zero profile.
func (p profile) median() float64 { return p.percentile(50) }

// percentile returns the depth above which a percentage of the population is, or NaN for the zero profile.
func (p profile) percentile(percent float64) float64 {
	remaining := percent
	for i, density := range p.density {
		share := density * (p.edges[i+1] - p.edges[i])
		if share >= remaining {
			return p.edges[i] + remaining/density
		}
		remaining -= share
	}
	return math.NaN()
}

// above returns the part of the profile that lies above a depth, or the zero profile if there are no animals in it.
func (p profile) above(depth float64) profile {
	n, _ := slices.BinarySearch(p.edges, depth)
	if n == len(p.edges) {
		return p
	}
	if p = (profile{append(slices.Clone(p.edges[:n]), depth), p.density[:n]}); p.maxDensity() == 0 {
		return profile{}
	}
	return p
}

// profile returns the distribution o at entry i.
func (s *pointTable) profile(i int, o *views.Output) profile {
	return newProfile(s.list(i, o.Axes[0].Name), s.list(i, o.Name))
}

// maxDepthAndDensity returns the greatest depth and the greatest density of some distributions, over all entries.
func (s *pointTable) maxDepthAndDensity(lists views.Outputs) (maxDepth, maxDensity float64) {
	for i := range s.points {
		for _, o := range lists {
			p := s.profile(i, o)
			maxDepth, maxDensity = max(maxDepth, p.bottom()), max(maxDensity, p.maxDensity())
		}
	}
	return maxDepth, maxDensity
}
