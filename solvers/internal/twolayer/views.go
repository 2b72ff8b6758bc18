package twolayer

import "github.com/dielsweep/dielsweep/schema"

// init declares how reports show the outputs. The figure and the headline outputs are those of the paper.
func init() {
	spec.Headline = []string{"stationary_share", "delta_s_0", "delta_s_1"}
	spec.Regime = "regime"
	spec.SetView("regime", schema.View{
		Colors: []string{stationary: "orange", migrating: "sky", mixed: "green", bistable: "purple"},
	})
	spec.SetView("equilibria", schema.View{Role: schema.Equilibria})
	spec.SetView("stable", schema.View{Role: schema.Stability})
	spec.SetView("x", schema.View{Label: "Share that stays at the surface, x"})
	spec.SetView("delta_s", schema.View{Along: []string{"x"}})
	spec.Figures = []schema.Figure{{
		Name: "payoffs", Title: "Payoff difference",
		Caption: "The payoff of staying at the surface less that of migrating. " +
			"Where it is above 0 the share that stays grows.",
		Panels: []schema.Panel{
			{Title: "Advantage of staying", Label: "ΔS", Outputs: []string{"delta_s", "equilibria", "stable"}},
		},
	}}
}
