package report

import (
	"slices"

	"github.com/dielsweep/dielsweep/internal/report/chart"
)

// The players, as column names and titles have them.
var species = [2]struct{ column, title string }{{"prey", "Prey"}, {"predator", "Predators"}}

var profileColumns = []string{"depth", "prey_day", "predator_day", "prey_night", "predator_night"}

const densityLabel = "Share (% per m)"

// profile is a distribution over equal layers from the surface down.
type profile struct {
	thickness float64
	density   []float64 // per cent of the population in each metre
}

// newProfile scales amounts, in layers with the given centres, so that columns of any depth and
// any number of layers compare.
func newProfile(centres, amounts []float64) profile {
	var total float64
	for _, amount := range amounts {
		total += amount
	}
	if len(centres) == 0 || total <= 0 {
		return profile{}
	}
	p := profile{thickness: 2 * centres[0], density: make([]float64, len(amounts))}
	for i, amount := range amounts {
		p.density[i] = 100 * amount / total / p.thickness
	}
	return p
}

func (p profile) floor() float64 { return p.thickness * float64(len(p.density)) }

func (p profile) densest() float64 { return slices.Max(append([]float64{0}, p.density...)) }

// paint appends the profile as a column of tiles between two values of x.
func (p profile) paint(tiles chart.Tiles, from, to float64, bar *chart.Bar) chart.Tiles {
	for i, density := range p.density {
		tile := chart.Tile{From: chart.XY{X: from, Y: float64(i) * p.thickness}, To: chart.XY{X: to, Y: float64(i+1) * p.thickness}, Color: bar.Color(density)}
		if last := len(tiles) - 1; i > 0 && tiles[last].Color == tile.Color {
			tiles[last].To = tile.To
		} else {
			tiles = append(tiles, tile)
		}
	}
	return tiles
}

func (s *sheet) profile(i int, name string) profile {
	return newProfile(s.list(i, "depth"), s.list(i, name))
}

// extent returns the greatest depth and density in a sheet's profiles.
func (s *sheet) extent() (deepest, densest float64) {
	for i := range s.points {
		for _, name := range profileColumns[1:] {
			p := s.profile(i, name)
			deepest, densest = max(deepest, p.floor()), max(densest, p.densest())
		}
	}
	return deepest, densest
}

// depths shows where the animals of a layered model are, by day and at night.
func (b *builder) depths() error {
	if !b.data.Has("prey_day") {
		return nil
	}
	const few = 4
	draw := b.depthsAlong
	if b.x == nil || b.x.n <= few {
		draw = b.profiles
	}
	for _, point := range b.overlaid() {
		if err := draw(point); err != nil {
			return err
		}
	}
	return nil
}

// depthsAlong is laid out as Pinti and Visser's Figs. 2, 4 and 5.
func (b *builder) depthsAlong(point int) error {
	x, family := b.x.lay(lineLevels), newFamily(nil, point, 1)
	s, err := b.read(family.along(x), append([]string{"prey_fitness", "predator_fitness"}, profileColumns...)...)
	if err != nil || !s.lists("prey_day") {
		return err
	}
	rules, err := b.rules(point)
	if err != nil {
		return err
	}
	deepest, densest := s.extent()
	bar := densityBar(densityLabel, densest)
	f := &chart.Figure{Heading: settings(point, b.others(b.x)...), Columns: 2, Height: 115}
	var marks flawMarks
	b.flawsOn(&marks, point, b.x, nil, nil)
	for k, name := range profileColumns[1:] {
		var tiles chart.Tiles
		for i := range x.shown {
			p := s.profile(i, name)
			if tiles = p.paint(tiles, x.edges[i], x.edges[i+1], bar); p.floor() < 0.999*deepest {
				explainBlank(f)
			}
		}
		panel := chart.Panel{Title: species[k%2].title + [2]string{" by day", " at night"}[k/2], X: x.scale, Y: depthAxis(deepest)}
		if k%2 == 1 {
			panel.Bar = bar
		}
		panel.Add(tiles)
		panel.Add(rules...)
		marks.put(f, &panel)
		f.Panels = append(f.Panels, panel)
	}
	caption := "The share of each population in a metre of depth, on a square-root colour scale."
	if slices.ContainsFunc(finite(s.numbers("prey_fitness")), func(v float64) bool { return v != 0 }) {
		for _, who := range species {
			panel := b.curvePanel(f, s, x, family, b.output(who.column+"_fitness"), rules)
			panel.Title, panel.Y.Label = who.title, withUnit("Fitness", panel.Y.Label)
			f.Panels = append(f.Panels, panel)
		}
		caption += " Below it, the mean fitness."
	}
	return b.add(depthsFigure, "Depth distributions along "+b.x.name, caption+x.thinned()+b.ruled(rules), f)
}

// profiles draws the distributions of a few points, by day above and at night below.
func (b *builder) profiles(point int) error {
	points := b.x.through(point, b.x.levels(4))
	s, err := b.read(points, profileColumns...)
	if err != nil || !s.lists("prey_day") {
		return err
	}
	deepest, densest := s.extent()
	f := &chart.Figure{Heading: settings(point, b.others(b.x)...), Columns: max(2, len(points)), Height: 150}
	for _, phase := range []string{"day", "night"} {
		for i := range points {
			panel := chart.Panel{Title: join(", ", s.title(i, b.x), phase), X: chart.Axis{Label: densityLabel, Max: 1.05 * densest}, Y: depthAxis(deepest)}
			for k, who := range species {
				p := s.profile(i, who.column+"_"+phase)
				steps := []chart.XY{{}}
				for layer, density := range p.density {
					steps = append(steps, chart.XY{X: density, Y: float64(layer) * p.thickness}, chart.XY{X: density, Y: float64(layer+1) * p.thickness})
				}
				if steps = append(steps, chart.XY{Y: p.floor()}); p.density != nil {
					panel.Add(chart.Area{Color: speciesStrokes[k].Color, Faint: true, Corners: steps}, chart.Line{Stroke: speciesStrokes[k], Points: steps})
					explain(f, who.title, speciesStrokes[k])
				}
			}
			if panel.Layers == nil {
				panel.Add(chart.Note("no values"))
			}
			f.Panels = append(f.Panels, panel)
		}
	}
	return b.add(depthsFigure, "Depth distributions", "The share of each population in a metre of depth.", f)
}

var speciesStrokes = [2]chart.Stroke{{Color: chart.Blue, Width: 1.2}, {Color: chart.Vermilion, Dash: chart.Dashed, Width: 1.2}}
