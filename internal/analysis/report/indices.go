package report

import (
	"errors"
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/internal/analysis/sensitivity"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/input"
)

// indexStyle holds the texts of a figure of sensitivity indices.
type indexStyle struct {
	title, axis, caption string
	legend               map[string]string // the legend's text for each statistic; those without one are not drawn
}

// indexStyles gives the style for each kind of sample.
var indexStyles = map[string]indexStyle{
	sweep.Sobol: {
		title:   "Sobol indices",
		axis:    "Share of the variance",
		caption: "The share of each output's variance that an input explains alone, and with its interactions.",
		legend:  map[string]string{"S1": "first order, S1", "ST": "total, ST"},
	},
	sweep.Morris: {
		title: "Morris effects",
		axis:  "Elementary effect",
		caption: "The mean size of an input's effect over its whole range, " +
			"and the spread that curvature and interactions give it.",
		legend: map[string]string{"mu_star": "mean size, μ*", "sigma": "spread, σ"},
	},
	sweep.Latin: {
		title:   "Partial rank correlations",
		axis:    "Partial rank correlation",
		caption: "How steadily each output rises or falls with an input, once the others are allowed for.",
		legend:  map[string]string{"PRCC": "PRCC"},
	},
}

// binnedStyle is the style for a choice in a Latin hypercube. A choice has no ranks, and gets a first-order index.
var binnedStyle = indexStyle{
	title:   "First-order indices",
	axis:    "Share of the variance",
	caption: "The share of each output's variance that an input explains alone.",
	legend:  map[string]string{"S1": "first order, S1"},
}

// styleOf returns the style that shows the statistics of an analysis.
func styleOf(a *sensitivity.Analysis) indexStyle {
	style := indexStyles[a.Sweep.Sample.Kind]
	if !slices.ContainsFunc(a.Statistics, func(name string) bool { return style.legend[name] != "" }) {
		return binnedStyle
	}
	return style
}

// analyseResponses returns the analysis of each response, and a sentence for each that has none. A response that is
// neither a quantity nor the boundary may be a mistyped name, so its refusal is an error.
func (b *builder) analyseResponses() (analyses []*sensitivity.Analysis, refusals []string, err error) {
	finished := len(b.data.Damaged) == 0 && b.scanLimit() == b.sweep.Len() && b.report.Status.Missing == 0
	if !finished {
		b.addCaveat("There are no sensitivity indices, because part of a sample gives biased ones. " +
			"Run the sweep again to finish it.")
	}
	for _, name := range b.responses {
		isKnown := slices.ContainsFunc(b.outputs, func(q *quantity) bool { return q.Name == name }) ||
			name == sensitivity.Boundary && b.sweep.Refine != nil
		if isKnown && !finished {
			continue
		}
		a, err := sensitivity.Analyse(b.sweep, b.data, name)
		if refusal, refused := errors.AsType[*input.Error](err); refused && isKnown {
			refusals = append(refusals, sentence(refusal.Message))
		} else if err != nil {
			return nil, nil, err
		} else {
			analyses = append(analyses, a)
		}
	}
	return analyses, refusals, nil
}

// drawIndices draws the sensitivity indices of each response. Those that need different styles get separate figures,
// and so does the boundary, which has other cells.
func (b *builder) drawIndices() error {
	analyses, refusals, err := b.analyseResponses()
	if err != nil {
		return err
	}
	// A refusal is a caveat if the user asked for that output, or if there will be no figure. Otherwise it is enough to
	// mention it in the captions.
	if b.outputsNamed || analyses == nil {
		b.report.Caveats, refusals = append(b.report.Caveats, refusals...), nil
	}
	for len(analyses) > 0 {
		style, isOfBoundary := styleOf(analyses[0]), analyses[0].IsOfBoundary
		hasStyle := func(a *sensitivity.Analysis) bool {
			return styleOf(a).title == style.title && a.IsOfBoundary == isOfBoundary
		}
		group := slices.DeleteFunc(slices.Clone(analyses), func(a *sensitivity.Analysis) bool { return !hasStyle(a) })
		if err := b.drawCellIndices(style, group, strings.Join(refusals, " ")); err != nil {
			return err
		}
		analyses = slices.DeleteFunc(analyses, hasStyle)
	}
	return nil
}

// drawCellIndices draws some analyses in one style, with a note in the caption. A sample is repeated in every cell,
// which is a combination of a case and grid values, and each of a few cells gets a figure.
func (b *builder) drawCellIndices(style indexStyle, analyses []*sensitivity.Analysis, note string) error {
	dims, free := slices.Clone(b.dims), b.freeDims()
	if analyses[0].IsOfBoundary {
		dims, free = slices.DeleteFunc(dims, b.isRefined), slices.DeleteFunc(free, b.isRefined)
		note = joinNonEmpty(" ", "Here the boundary is "+sensitivity.DescribeBoundary(b.sweep)+".", note)
	}
	cells, complete := facets(b.anchor, maxOverlaid, free...)
	for _, point := range cells {
		f := &chart.Figure{Heading: describeLevels(point, dims...), Columns: 2}
		caption := joinNonEmpty(" ", style.caption, "Whiskers are 95% bootstrap intervals.", note) +
			factorNotes(analyses[0])
		var caveats []string
		for _, a := range analyses {
			one := *a // a copy that has only this cell, so that its caveats are only about this cell
			one.Cells = a.Cells[a.CellOf(point):][:1]
			for _, caveat := range one.Caveats() {
				caveats = append(caveats, sentence(caveat))
			}
			if one.Cells[0].Refusal == "" {
				style.addPanels(f, a, one.Cells[0].Indices)
			}
		}
		switch len(f.Panels) {
		case 0: // there will be no caption to say why
			b.report.Caveats = append(b.report.Caveats, caveats...)
		case 1:
			f.Width = singleIndexWidth
		}
		caption = joinNonEmpty(" ", caption, strings.Join(caveats, " "))
		if !complete {
			caption += " This is one of many cells; --at chooses others."
		}
		if err := b.addFigure(indicesFigure, style.title, caption, f); err != nil {
			return err
		}
	}
	return nil
}

// singleIndexWidth is the width, in typographic points, of a figure with only one panel of indices.
const singleIndexWidth = 300

// factorNotes returns the part of a caption that explains the factors that are groups of inputs, or choices.
func factorNotes(a *sensitivity.Analysis) (notes string) {
	sample, unsigned := a.Sweep.Sample, false
	for i, factor := range sample.Factors {
		if members := a.Members(i); members != nil {
			notes += " The group " + factor.Name + " is " + strings.Join(members, ", ") + "."
		}
		unsigned = unsigned || !a.IsOrdered(i)
	}
	if unsigned && sample.Kind != sweep.Sobol {
		notes += " A group, or a choice among several, has no direction, so only the size of its effect is shown."
	}
	return notes
}
