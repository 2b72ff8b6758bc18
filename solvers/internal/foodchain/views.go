package foodchain

import (
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers/internal/layered"
)

// The headline outputs are those that the paper plots.
func init() {
	layered.DeclareViews(spec)
	spec.Headline = []string{
		"prey_depth_day", "overlap", "resource_mixed_layer", "prey_mean", "predator_mean", "transfer_efficiency",
		"carbon_export_prey", "carbon_export_predator", "predator_fitness",
	}
	// Rows of solver version 1 can hold efficiencies far above 1.
	spec.SetView("transfer_efficiency", schema.View{Ceiling: 1})
	spec.SetView("resource", schema.View{Along: []string{"depth"}})

	spec.SetView("trajectory_time", schema.View{Label: "Time"})
	march := schema.Figure{
		Name: "trajectories", Title: "The march in time", Caption: "The three levels of the food chain, from their starting values.",
	}
	for _, level := range []struct{ output, title string }{
		{"trajectory_resource", "Resource in the mixed layer"}, {"trajectory_prey", "Prey"}, {"trajectory_predator", "Predators"},
	} {
		spec.SetView(level.output, schema.View{Along: []string{"trajectory_time"}})
		march.Panels = append(march.Panels, schema.Panel{Title: level.title, Label: "Mean concentration", Outputs: []string{level.output}})
	}
	spec.Figures = append(spec.Figures, march)
}
