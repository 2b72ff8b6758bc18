package report

import (
	"cmp"
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/internal/analysis/views"
	"github.com/dielsweep/dielsweep/schema"
)

var speciesStrokes = []chart.Stroke{
	{Color: chart.Blue, Width: 1.2}, {Color: chart.Vermilion, Dash: chart.Dashed, Width: 1.2},
	{Color: chart.Green, Dash: chart.DashDotted, Width: 1.2}, {Color: chart.Purple, Dash: chart.Dotted, Width: 1.2},
	{Color: chart.Orange, Width: 1.2}, {Color: chart.Sky, Dash: chart.Dashed, Width: 1.2},
}

func speciesStroke(k int) chart.Stroke { return speciesStrokes[k%len(speciesStrokes)] }

// speciesOrName tells whose an output is. One without a species stands for itself.
func speciesOrName(o *views.Output) string { return cmp.Or(o.Species, o.Name) }

// distinct lists the values that a property has among some outputs, as they first appear.
func distinct(outputs views.Outputs, property func(*views.Output) string) (values []string) {
	for _, o := range outputs {
		if !slices.Contains(values, property(o)) {
			values = append(values, property(o))
		}
	}
	return values
}

func withRole(outputs views.Outputs, role schema.Role) views.Outputs {
	return outputs.Where(func(o *views.Output) bool { return o.Role == role })
}

// ofSpecies returns the first stored output that has a role and the same species as o, or nil.
func ofSpecies(outputs views.Outputs, role schema.Role, o *views.Output) *views.Output {
	for _, other := range withRole(outputs, role) {
		if other.Species == o.Species {
			return other
		}
	}
	return nil
}

// phaseSuffix is a phase as it follows a species in a title.
func phaseSuffix(phase string) string {
	switch phase {
	case schema.Day:
		return " by day"
	case schema.Night:
		return " at night"
	case "":
		return ""
	}
	return ", " + phase
}

// captionNotes gathers what the model has to say about some outputs, for a caption.
func captionNotes(outputs ...*views.Output) (text string) {
	for _, note := range distinct(outputs, func(o *views.Output) string { return o.Note }) {
		if note != "" {
			text += " " + note
		}
	}
	return text
}

// columnsFor names the columns that it takes to draw some lists.
func columnsFor(lists views.Outputs) []string {
	names := lists.Names()
	for _, o := range lists {
		names = append(names, views.Outputs(o.Axes).Names()...)
	}
	return names
}

// warningOutputs names the outputs whose warnings count against some lists: those themselves, and the
// depths of the same species and phase, which sum them up.
func (b *builder) warningOutputs(lists ...*views.Output) []string {
	return b.declared.Where(func(o *views.Output) bool {
		return slices.ContainsFunc(lists, func(list *views.Output) bool {
			isSpatial := list.Role == schema.Distribution || list.Role == schema.Strategy
			summarises := isSpatial && o.IsDepth() && o.Species != "" && o.Species == list.Species && (list.Phase == "" || o.Phase == list.Phase)
			return o == list || summarises
		})
	}).Names()
}
