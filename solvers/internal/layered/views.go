package layered

import "github.com/dielsweep/dielsweep/schema"

// DeclareViews tells the report and the exports what the outputs of [DeclareOutputs] stand for.
func DeclareViews(spec *schema.Spec) {
	spec.Regime = "regime"
	id, _ := spec.RegimeOutput()
	colors := []string{surface: "orange", migrating: "sky", reverse: "purple", deep: "blue", extinct: "slate"}
	spec.Outputs[id].Colors = colors[:len(spec.Outputs[id].Choices)]

	spec.SetView("depth", schema.View{Role: schema.Depth, Extent: "H"})
	for species, label := range map[string]string{"prey": "Prey", "predator": "Predators"} {
		spec.SetView(species+"_fitness", schema.View{Role: schema.Fitness, Species: species})
		for _, phase := range []string{schema.Night, schema.Day} {
			spec.SetView(species+"_depth_"+phase, schema.View{Role: schema.Depth, Species: species, Phase: phase})
			spec.SetView(species+"_"+phase, schema.View{
				Role: schema.Distribution, Along: []string{"depth"}, Species: species, Phase: phase, Label: label,
			})
		}
		spec.SetView(species+"_strategy", schema.View{
			Role: schema.Strategy, Along: []string{"depth", "depth"}, Species: species,
			Note: "An equilibrium does not fix the pairing; the exact method joins night and day layers in depth order.",
		})
	}
}
