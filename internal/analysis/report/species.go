package report

import (
	"cmp"
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/internal/analysis/views"
	"github.com/dielsweep/dielsweep/schema"
)

// speciesStrokes tell the species in one panel apart, by both colour and dash.
var speciesStrokes = []chart.Stroke{
	{Color: chart.Blue, Width: 1.2}, {Color: chart.Vermilion, Dash: chart.Dashed, Width: 1.2},
	{Color: chart.Green, Dash: chart.DashDotted, Width: 1.2}, {Color: chart.Purple, Dash: chart.Dotted, Width: 1.2},
	{Color: chart.Orange, Width: 1.2}, {Color: chart.Sky, Dash: chart.Dashed, Width: 1.2},
}

func speciesStroke(k int) chart.Stroke { return speciesStrokes[k%len(speciesStrokes)] }

// speciesOrName returns the species of an output. An output without one is treated as a species of its own.
func speciesOrName(o *views.Output) string { return cmp.Or(o.Species, o.Name) }

// distinct returns the values that a property has among some outputs, in the order in which they first appear.
func distinct(outputs views.Outputs, property func(*views.Output) string) (values []string) {
	for _, o := range outputs {
		if !slices.Contains(values, property(o)) {
			values = append(values, property(o))
		}
	}
	return values
}

// withRole returns the stored outputs that have a role.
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

// phaseSuffix returns the words that follow a species in a title to name a phase, as in "Prey by day".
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

// captionNotes returns the part of a caption that holds the model's notes on some outputs, each note once.
func captionNotes(outputs ...*views.Output) (text string) {
	for _, note := range distinct(outputs, func(o *views.Output) string { return o.Note }) {
		if note != "" {
			text += " " + note
		}
	}
	return text
}

// columnsFor returns the names of the columns that are needed to draw some lists: their own, and those of their axes.
func columnsFor(lists views.Outputs) []string {
	names := lists.Names()
	for _, o := range lists {
		names = append(names, views.Outputs(o.Axes).Names()...)
	}
	return names
}

// warningOutputs returns the names of the outputs whose warnings cast doubt on some lists. These are the lists
// themselves and, for a distribution or a strategy, the depths of the same species and phase. Such a depth summarises
// the list, so if the depth is unreliable, the list is too.
func (b *builder) warningOutputs(lists ...*views.Output) []string {
	return b.declared.Where(func(o *views.Output) bool {
		return slices.ContainsFunc(lists, func(list *views.Output) bool {
			isSpatial := list.Role == schema.Distribution || list.Role == schema.Strategy
			sameAnimals := o.Species != "" && o.Species == list.Species && (list.Phase == "" || o.Phase == list.Phase)
			return o == list || isSpatial && o.IsDepth() && sameAnimals
		})
	}).Names()
}
