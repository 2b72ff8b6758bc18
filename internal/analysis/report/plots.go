package report

import (
	"cmp"
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/views"
	"github.com/dielsweep/dielsweep/schema"
)

// plot is a figure of lists as curves: a [schema.Figure] with the outputs that the directory has.
type plot struct {
	kind           kind
	title, caption string
	panels         []plotPanel
}

type plotPanel struct {
	title, label string
	empty        string
	curves       views.Outputs
	marks        views.Outputs // equilibria and their stability
}

func (p plot) lists() (lists views.Outputs) {
	for _, panel := range p.panels {
		lists = slices.Concat(lists, panel.curves, panel.marks)
	}
	return lists
}

// The styles of plot, in the order of their places on the page.
type plotStyle int

const (
	markedPlot   plotStyle = iota // one curve with equilibria, at many points
	overlaidPlot                  // one curve in each panel, at several points
	singlePlot                    // several curves in a panel, at one point
)

func (p plot) style() plotStyle {
	switch {
	case slices.ContainsFunc(p.panels, func(panel plotPanel) bool { return len(panel.curves) > 1 }):
		return singlePlot
	case len(p.panels) == 1 && len(p.panels[0].marks) > 0:
		return markedPlot
	}
	return overlaidPlot
}

// plotsOf returns the figures that a model declares, and one for each axis that has none yet.
func plotsOf(spec *schema.Spec, all views.Outputs) (plots []plot) {
	var shown views.Outputs
	for _, f := range spec.Figures {
		p := plot{kind: kind(f.Name), title: cmp.Or(f.Title, f.Name), caption: f.Caption}
		for _, panel := range f.Panels {
			var named views.Outputs
			for _, name := range panel.Outputs {
				named = append(named, all.Find(name))
			}
			curves := named.Where(func(o *views.Output) bool { return !o.IsMark() && len(o.Axes) < 2 })
			if len(curves) > 0 {
				p.panels = append(p.panels, plotPanel{panel.Title, panel.Label, panel.Empty, curves, named.Where((*views.Output).IsMark)})
			}
		}
		plots, shown = append(plots, p), append(shown, p.lists()...)
	}
	isShown := func(o *views.Output) bool { return slices.Contains(shown, o) }
	for _, group := range all.ByAxes() {
		if axes := group[0].Axes; len(axes) == 1 && distributionsAmong(group) == nil && !slices.ContainsFunc(group, isShown) {
			plots = append(plots, panelEach(group, axes[0].Title()))
		}
	}
	loose := all.Loose().Where(func(o *views.Output) bool { return !isShown(o) })
	return append(plots, panelEach(loose, views.Position))
}

// panelEach gives every list a panel, which a median shares with its quartiles.
func panelEach(lists views.Outputs, axis string) plot {
	p := plot{kind: listsFigure, title: "Lists along " + axis, caption: "Each list against " + axis + "."}
	for _, o := range lists.Where(func(o *views.Output) bool { return !o.IsMark() }) {
		panel := plotPanel{title: cmp.Or(o.Label, o.Name), curves: views.Outputs{o}}
		if o.IsQuartile() && ofSpecies(lists, schema.Median, o) != nil {
			if o.Role != schema.Median {
				continue
			}
			panel.curves = lists.Where(func(other *views.Output) bool { return other.IsQuartile() && other.Species == o.Species })
		}
		p.panels = append(p.panels, panel)
	}
	if len(p.panels) > mostOutputs {
		p.caption += " Of " + count(len(p.panels)) + " it shows the first " + count(mostOutputs) + "."
		p.panels = p.panels[:mostOutputs]
	}
	return p
}

// plotsIn returns the step that draws the plots of a style.
func (b *builder) plotsIn(style plotStyle, draw func(plot) error) func() error {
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
