package report

import (
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/internal/analysis/views"
	"github.com/dielsweep/dielsweep/schema"
)

func phaseOf(o *views.Output) string { return o.Phase }

// distributionsAmong returns the distributions over depth among lists with the same axes: those of
// the day first, and then phase by phase.
func distributionsAmong(group views.Outputs) (ordered views.Outputs) {
	if axes := group[0].Axes; len(axes) != 1 || axes[0].Role != schema.Depth {
		return nil
	}
	lists := withRole(group, schema.Distribution)
	phases := distinct(lists, phaseOf)
	if i := slices.Index(phases, schema.Day); i > 0 {
		phases = slices.Insert(slices.Delete(phases, i, i+1), 0, schema.Day)
	}
	for _, phase := range phases {
		ordered = append(ordered, lists.Where(func(o *views.Output) bool { return o.Phase == phase })...)
	}
	return ordered
}

// depths shows where the animals are, in each phase.
func (b *builder) depths() error {
	const few = 4
	draw := b.depthsAlong
	if b.x == nil || b.x.n <= few {
		draw = b.profiles
	}
	for _, group := range b.declared.ByAxes() {
		lists := distributionsAmong(group)
		if lists == nil {
			continue
		}
		for _, point := range b.overlaid() {
			if err := draw(point, lists); err != nil {
				return err
			}
		}
	}
	return nil
}

// depthsAlong is laid out as Pinti and Visser's Figs. 2, 4 and 5.
func (b *builder) depthsAlong(point int, lists views.Outputs) error {
	x, family, fitness := b.x.lay(lineLevels), newFamily(nil, point, 1), withRole(b.declared, schema.Fitness)
	s, err := b.read(family.along(x), append(needed(lists), fitness.Names()...)...)
	if err != nil || !s.lists(lists.Names()...) {
		return err
	}
	rules, err := b.rules(point)
	if err != nil {
		return err
	}
	deepest, densest := s.extent(lists)
	bar := densityBar(densityLabel, densest)
	f := &chart.Figure{Heading: settings(point, b.others(b.x)...), Columns: min(len(distinct(lists, owner)), 3), Height: 115}
	for k, o := range lists {
		var tiles chart.Tiles
		for i := range x.shown {
			p := s.profile(i, o)
			if tiles = p.paint(tiles, x.edges[i], x.edges[i+1], bar); p.floor() < 0.999*deepest {
				b.explainBlank(f)
			}
		}
		panel := chart.Panel{Title: o.Title() + phaseWords(o.Phase), X: x.scale, Y: depthAxis(deepest)}
		if (k+1)%f.Columns == 0 {
			panel.Bar = bar
		}
		panel.Add(tiles)
		panel.Add(rules...)
		marks := flawMarks{outputs: b.vouching(o)}
		b.flawsOn(&marks, point, b.x, nil, nil)
		marks.put(f, &panel)
		f.Panels = append(f.Panels, panel)
	}
	caption := "The share of each population in a metre of depth, on a square-root colour scale."
	// At a steady state fitness is 0 throughout, and says nothing.
	if len(fitness) > 0 && slices.ContainsFunc(finite(s.numbers(fitness[0].Name)), func(v float64) bool { return v != 0 }) {
		for _, o := range fitness {
			panel := b.curvePanel(f, s, x, family, o, rules)
			if distribution := ofSpecies(lists, schema.Distribution, o); distribution != nil {
				panel.Title = distribution.Title()
			}
			panel.Y.Label = withUnit("Fitness", o.Unit)
			f.Panels = append(f.Panels, panel)
		}
		caption += " Below it, the mean fitness."
	}
	return b.add(depthsFigure, "Depth distributions along "+b.x.name, caption+notes(lists...)+x.thinned()+b.ruled(rules), f)
}

// profiles draws the distributions of a few points, with a row for each phase.
func (b *builder) profiles(point int, lists views.Outputs) error {
	points := b.x.through(point, b.x.levels(4))
	s, err := b.read(points, needed(lists)...)
	if err != nil || !s.lists(lists.Names()...) {
		return err
	}
	deepest, densest := s.extent(lists)
	f := &chart.Figure{Heading: settings(point, b.others(b.x)...), Columns: max(2, len(points)), Height: 150}
	owners := distinct(lists, owner)
	for _, phase := range distinct(lists, phaseOf) {
		shown := lists.Where(func(o *views.Output) bool { return o.Phase == phase })
		for i := range points {
			panel := chart.Panel{
				Title: join(", ", s.title(i, b.vouching(shown...), b.x), phase),
				X:     chart.Axis{Label: densityLabel, Max: 1.05 * densest}, Y: depthAxis(deepest),
			}
			for _, o := range shown {
				s.profile(i, o).draw(f, &panel, o, speciesStroke(slices.Index(owners, owner(o))))
			}
			if panel.Layers == nil {
				panel.Add(noValues)
			}
			f.Panels = append(f.Panels, panel)
		}
	}
	return b.add(depthsFigure, "Depth distributions", "The share of each population in a metre of depth."+notes(lists...), f)
}
