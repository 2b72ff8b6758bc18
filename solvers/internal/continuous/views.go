package continuous

import "github.com/dielsweep/dielsweep/schema"

// init declares how reports show the outputs. The headline outputs are those that the paper plots, and the figure
// combines its Figs. 3 and 4.
func init() {
	spec.Headline = []string{
		"depth_limit_max", "predation_mortality", "prey_growth", "predator_uptake", "prey_amplitude",
		"fixed_predation_mortality",
	}
	spec.Regime = "regime"
	spec.SetView("regime", schema.View{
		Colors: []string{surface: "orange", migrating: "sky", deep: "blue"},
		Meanings: []string{
			surface:   "median prey above z_clin, even at the brightest time",
			migrating: "median prey above z_clin at the darkest time and below it at the brightest",
			deep:      "median prey below z_clin even at the darkest time, however far they migrate",
		},
		Note: "The regime says only on which side of the thermocline, z_clin, the median prey is " +
			"at the darkest and the brightest time: " +
			"prey that are called deep may still travel hundreds of metres a day; see prey_amplitude.",
	})

	series, field := []string{"time"}, []string{"field_time", "field_depth"}
	spec.SetView("time", schema.View{Role: schema.Hour, Label: "Local mean time"})
	spec.SetView("field_time", schema.View{Role: schema.Hour, Label: "Local mean time", Column: "time"})
	spec.SetView("field_depth", schema.View{Role: schema.Depth, Column: "depth"})
	spec.SetView("depth_limit", schema.View{Along: series, Role: schema.Depth, Label: "Deepest animal"})
	for _, name := range []string{"surface_light", "prey_fitness_series", "encounter_rate"} {
		spec.SetView(name, schema.View{Along: series})
	}
	for species, label := range map[string]string{"prey": "Prey", "predator": "Predators"} {
		for suffix, role := range map[string]schema.Role{
			"_depth_q25": schema.LowerQuartile, "_depth_q50": schema.Median,
			"_depth_q75": schema.UpperQuartile, "_log_light": "",
		} {
			spec.SetView(species+suffix, schema.View{Along: series, Role: role, Species: species, Label: label})
		}
		for _, phase := range []string{schema.Night, schema.Day} {
			spec.SetView(species+"_depth_"+phase, schema.View{Role: schema.Depth, Species: species, Phase: phase})
		}
		spec.SetView(species+"_density", schema.View{
			Along: field, Role: schema.Distribution, Species: species, Label: label,
		})
	}

	spec.Figures = append(spec.Figures, schema.Figure{
		Name: "day", Title: "One day",
		Caption: "Light, depth and feeding over 24 hours. A band holds the middle half of a population.",
		Panels: []schema.Panel{
			{Title: "Light at the surface", Label: "Illuminance", Outputs: []string{"surface_light"}},
			{Title: "Median depth and quartiles", Label: "Depth", Outputs: []string{
				"prey_depth_q25", "prey_depth_q50", "prey_depth_q75",
				"predator_depth_q25", "predator_depth_q50", "predator_depth_q75", "depth_limit",
			}},
			{
				Title: "Light at the animals' depths", Label: "Mean log illuminance",
				Outputs: []string{"prey_log_light", "predator_log_light"}, Empty: "undefined in total darkness",
			},
			{Title: "Encounters", Label: "Prey eaten", Outputs: []string{"encounter_rate"}},
		},
	})
}
