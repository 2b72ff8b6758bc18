package report

import (
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/internal/analysis/views"
)

// maxOverlaidSpecies is the largest number of species whose profiles can be told apart on one axis. More are drawn
// side by side, as a kite diagram.
const maxOverlaidSpecies = 3

const kitesCaption = "Where each population is. The width of a kite is in proportion to the share at that depth, " +
	"and each kite has a scale of its own."

func hasManySpecies(lists views.Outputs) bool {
	return len(distinct(lists, speciesOrName)) > maxOverlaidSpecies
}

// drawDistributions adds the distributions of one phase at entry i to a panel, as deep as its y axis reaches, and sets
// its x axis. all holds those of every phase, which decide each species' colour and place. It returns the greatest
// density.
func (s *pointTable) drawDistributions(
	f *chart.Figure, panel *chart.Panel, i int, shown, all views.Outputs,
) (maxDensity float64) {
	species, asKites := distinct(all, speciesOrName), hasManySpecies(all)
	panel.X = chart.Axis{Label: densityLabel}
	if asKites {
		panel.X = chart.Axis{Min: -0.6, Max: float64(len(species)) - 0.4}
	}
	for _, o := range shown {
		p, k := s.profile(i, o).above(panel.Y.Max), slices.Index(species, speciesOrName(o))
		if maxDensity = max(maxDensity, p.maxDensity()); !asKites {
			p.draw(f, panel, o, speciesStroke(k))
			continue
		}
		panel.X.Ticks = append(panel.X.Ticks, chart.Tick{Value: float64(k), Label: o.Title()})
		if p.density != nil {
			panel.Add(chart.Polygon{Color: speciesStroke(k).Color, Corners: p.kite(float64(k))})
		}
	}
	return maxDensity
}

// kite returns the corners of the profile mirrored about a value of x. It is a little under 1 wide at its widest.
func (p profile) kite(centre float64) []chart.XY {
	right, scale := p.outline(), 0.45/p.maxDensity()
	corners := make([]chart.XY, 2*len(right))
	for i, corner := range right {
		corners[i] = chart.XY{X: centre + scale*corner.X, Y: corner.Y}
		corners[len(corners)-1-i] = chart.XY{X: centre - scale*corner.X, Y: corner.Y}
	}
	return corners
}
