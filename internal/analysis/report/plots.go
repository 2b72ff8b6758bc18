package report

import (
	"cmp"
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/views"
	"github.com/dielsweep/dielsweep/schema"
)

// listPlot is a figure of lists as curves: a [schema.Figure] with the outputs that the directory has.
type listPlot struct {
	kind           figureKind
	title, caption string
	panels         []listPanel
}

type listPanel struct {
	title, label string
	emptyText    string
	curves       views.Outputs
	equilibria   views.Outputs // equilibria and their stability
}

func (p listPlot) lists() (lists views.Outputs) {
	for _, panel := range p.panels {
		lists = slices.Concat(lists, panel.curves, panel.equilibria)
	}
	return lists
}

// The styles of plot, in the order of their places on the page.
type plotStyle int

const (
	equilibriumStyle plotStyle = iota // one curve with equilibria, at many points
	overlayStyle                      // one curve in each panel, at several points
	onePointStyle                     // several curves in a panel, at one point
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

// plotsOf returns the figures that a model declares, and one for each axis that has none yet.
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
				p.panels = append(p.panels, listPanel{panel.Title, panel.Label, panel.Empty, curves, named.Where((*views.Output).IsMark)})
			}
		}
		plots, shown = append(plots, p), append(shown, p.lists()...)
	}
	isShown := func(o *views.Output) bool { return slices.Contains(shown, o) }
	for _, group := range all.ByAxes() {
		if axes := group[0].Axes; len(axes) == 1 && distributionsAmong(group) == nil && !slices.ContainsFunc(group, isShown) {
			plots = append(plots, defaultPlot(group, axes[0].Title()))
		}
	}
	loose := all.Loose().Where(func(o *views.Output) bool { return !isShown(o) })
	return append(plots, defaultPlot(loose, views.Position))
}

// defaultPlot gives every list a panel, which a median shares with its quartiles.
func defaultPlot(lists views.Outputs, axis string) listPlot {
	p := listPlot{kind: listsFigure, title: "Lists along " + axis, caption: "Each list against " + axis + "."}
	for _, o := range lists.Where(func(o *views.Output) bool { return !o.IsMark() }) {
		panel := listPanel{title: cmp.Or(o.Label, o.Name), curves: views.Outputs{o}}
		if o.IsQuartile() && ofSpecies(lists, schema.Median, o) != nil {
			if o.Role != schema.Median {
				continue
			}
			panel.curves = lists.Where(func(other *views.Output) bool { return other.IsQuartile() && other.Species == o.Species })
		}
		p.panels = append(p.panels, panel)
	}
	if len(p.panels) > maxOutputs {
		p.caption += " Of " + formatCount(len(p.panels)) + " it shows the first " + formatCount(maxOutputs) + "."
		p.panels = p.panels[:maxOutputs]
	}
	return p
}

// plotStep returns the step that draws the plots of a style.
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
