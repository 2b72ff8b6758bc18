package report

import (
	"cmp"
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/internal/analysis/views"
	"github.com/dielsweep/dielsweep/schema"
)

// listPlot describes a figure that draws lists as curves. It is a [schema.Figure] reduced to the outputs that the
// directory has, or a default figure for lists that the model put in none.
type listPlot struct {
	kind           figureKind
	title, caption string
	panels         []listPanel
}

// listPanel describes one panel of a [listPlot].
type listPanel struct {
	title      string
	label      string        // the label of the axis of values
	emptyText  string        // what the panel says if its lists have no values
	curves     views.Outputs // the lists that are drawn as curves
	equilibria views.Outputs // the lists that hold the positions of equilibria and their stability
}

// quantityName returns what the panel's axis of values measures, without the unit.
func (p listPanel) quantityName() string {
	switch {
	case p.label != "":
		return p.label
	case p.curves[0].IsDepth():
		return "Depth"
	}
	return strings.Join(distinct(p.curves, func(o *views.Output) string { return cmp.Or(o.Label, o.Name) }), ", ")
}

// lists returns the lists of all panels.
func (p listPlot) lists() (lists views.Outputs) {
	for _, panel := range p.panels {
		lists = slices.Concat(lists, panel.curves, panel.equilibria)
	}
	return lists
}

// plotStyle is the way in which a [listPlot] is drawn. The styles are listed in the order of their places on the page.
type plotStyle int

const (
	equilibriumStyle plotStyle = iota // one list with its equilibria, drawn at many points
	overlayStyle                      // one list in each panel, drawn at several points
	onePointStyle                     // several lists in a panel, drawn at the anchor only
)

func (p listPlot) style() plotStyle {
	switch {
	case slices.ContainsFunc(p.panels, func(panel listPanel) bool { return len(panel.curves) > 1 }):
		return onePointStyle
	case len(p.panels) == 1 && len(p.panels[0].equilibria) > 0:
		return equilibriumStyle
	}
	return overlayStyle
}

// plotsOf returns the plots that a model declares. It adds a default plot for each axis whose lists no other figure
// shows, and one for the lists that have no axis.
func plotsOf(spec *schema.Spec, all views.Outputs) (plots []listPlot) {
	var shown views.Outputs
	for _, f := range spec.Figures {
		p := listPlot{kind: figureKind(f.Name), title: cmp.Or(f.Title, f.Name), caption: f.Caption}
		for _, panel := range f.Panels {
			var named views.Outputs
			for _, name := range panel.Outputs {
				named = append(named, all.Find(name))
			}
			curves := named.Where(func(o *views.Output) bool { return !o.IsMark() && len(o.Axes) < 2 })
			if len(curves) > 0 {
				p.panels = append(p.panels, listPanel{
					title: panel.Title, label: panel.Label, emptyText: panel.Empty,
					curves: curves, equilibria: named.Where((*views.Output).IsMark),
				})
			}
		}
		plots, shown = append(plots, p), append(shown, p.lists()...)
	}
	isShown := func(o *views.Output) bool { return slices.Contains(shown, o) }
	for _, group := range all.ByAxes() {
		axes := group[0].Axes
		if len(axes) == 1 && distributionsAmong(group) == nil && !slices.ContainsFunc(group, isShown) {
			plots = append(plots, defaultPlot(group, axes[0].Title()))
		}
	}
	loose := all.Unattached().Where(func(o *views.Output) bool { return !isShown(o) })
	return append(plots, defaultPlot(loose, views.Position))
}

// defaultPlot gives each list a panel of its own, except that a median shares its panel with its quartiles.
func defaultPlot(lists views.Outputs, axis string) listPlot {
	p := listPlot{kind: listsFigure, title: "Lists along " + axis, caption: "Each list against " + axis + "."}
	for _, o := range lists.Where(func(o *views.Output) bool { return !o.IsMark() && !isBandEdge(o, lists) }) {
		panel := listPanel{title: cmp.Or(o.Label, o.Name), curves: views.Outputs{o}}
		if o.Role == schema.Median {
			panel.curves = lists.Where(func(other *views.Output) bool {
				return other.IsQuartile() && other.Species == o.Species
			})
		}
		p.panels = append(p.panels, panel)
	}
	if len(p.panels) > maxOutputs {
		p.caption += " Of " + formatCount(len(p.panels)) + " it shows the first " + formatCount(maxOutputs) + "."
		p.panels = p.panels[:maxOutputs]
	}
	return p
}

// plotStep returns a step of the report that calls draw for each plot of a style.
func (b *builder) plotStep(style plotStyle, draw func(listPlot) error) func() error {
	return func() error {
		for _, p := range b.plots {
			if len(p.panels) > 0 && p.style() == style {
				if err := draw(p); err != nil {
					return err
				}
			}
		}
		return nil
	}
}

// emptyPanel returns a panel without curves, whose axes are wide enough for the lists of p at every entry.
func (s *pointTable) emptyPanel(p listPanel) chart.Panel {
	var coordinates, values []float64
	for _, o := range p.curves {
		for i := range s.points {
			coordinates = append(coordinates, s.coordinates(i, o)...)
			values = append(values, s.list(i, o.Name)...)
		}
	}
	first := p.curves[0]
	axis := cmp.Or(storedAxis(first), &views.Output{Output: schema.Output{Name: views.Position, Kind: schema.Int}})
	panel := chart.Panel{Title: p.title, X: listAxis(axis, coordinates), Y: outputAxis(first, values).Padded()}
	if values = sortedFinite(values); len(values) == 0 {
		panel.Add(cmp.Or(chart.Message(p.emptyText), noValues))
	} else if first.IsDepth() {
		panel.Y = depthAxis(1.05 * values[len(values)-1])
	}
	panel.Y.Label = withUnit(p.quantityName(), first.Unit)
	if panel.Title == p.quantityName() {
		panel.Title = ""
	}
	if isVertical(first) {
		panel.X, panel.Y = panel.Y, panel.X
		panel.X.Downward = false
	}
	return panel
}

// newFigure returns a figure without panels, laid out for as many as the plot has.
func (p listPlot) newFigure(heading string) *chart.Figure {
	f := &chart.Figure{Heading: heading}
	if f.Columns, f.Height = panelLayout(len(p.panels)); len(p.panels) > 1 {
		f.Height = 130
	}
	return f
}

// drawOverlayPlot draws a plot of [overlayStyle]. A panel has a curve for each level of the overlay, or else for a few
// levels of x.
func (b *builder) drawOverlayPlot(p listPlot) error {
	family, lists := newCurveFamily(cmp.Or(b.overlay, b.x), b.anchor, maxOverlaid), p.lists()
	s, err := b.read(family.points, columnsFor(lists)...)
	if err != nil || !s.hasLists(lists.Names()...) {
		return err
	}
	f := p.newFigure(describeLevels(b.anchor, b.otherDims(family.by)...))
	f.Legend = s.legend(family, b.warningOutputs(lists...))
	for _, declared := range p.panels {
		panel := s.emptyPanel(declared)
		for k := range family.points {
			panel.Add(chart.Line{Stroke: family.stroke(k), Points: s.curve(k, declared.curves[0])})
		}
		f.Panels = append(f.Panels, panel)
	}
	return b.addFigure(p.kind, p.title, p.caption+captionNotes(lists...), f)
}

// drawOnePointPlot draws a plot of [onePointStyle]. A species has the same stroke in every panel.
func (b *builder) drawOnePointPlot(p listPlot) error {
	lists := p.lists()
	s, err := b.read([]int{b.anchor}, columnsFor(lists)...)
	if err != nil || !s.hasLists(lists.Names()...) {
		return err
	}
	f := p.newFigure(s.title(0, b.warningOutputs(lists...), b.dims...))
	var strokeTitles []string // the titles of the curves, in the order in which they got a species stroke
	for _, declared := range p.panels {
		panel := s.emptyPanel(declared)
		hasSpecies := slices.ContainsFunc(declared.curves, func(o *views.Output) bool { return o.Species != "" })
		for _, o := range declared.curves {
			if isBandEdge(o, declared.curves) {
				continue
			}
			stroke, title := chart.Stroke{Color: chart.Black, Width: 1.2}, o.Title()+phaseSuffix(o.Phase)
			if len(declared.curves) > 1 {
				if hasSpecies && o.Species == "" { // a reference curve among those of the animals
					stroke = chart.Stroke{Color: chart.Slate, Dash: chart.Dotted, Width: 0.8}
				} else {
					if !slices.Contains(strokeTitles, title) {
						strokeTitles = append(strokeTitles, title)
					}
					stroke = speciesStroke(slices.Index(strokeTitles, title))
				}
				addLegendEntry(f, title, stroke)
			}
			if o.Role == schema.Median {
				curve := func(o *views.Output) []chart.XY { return s.curve(0, o) }
				panel.Add(quartileBand(stroke, declared.curves, o, curve)...)
			} else {
				panel.Add(chart.Line{Stroke: stroke, Points: s.curve(0, o)})
			}
		}
		f.Panels = append(f.Panels, panel)
	}
	return b.addFigure(p.kind, p.title, p.caption+captionNotes(lists...), f)
}
