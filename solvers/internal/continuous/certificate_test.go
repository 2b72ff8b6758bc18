package continuous

import "testing"

// Each case solves the default point and then corrupts one part of the solution. Only the untouched solution may
// pass.
func TestResidualCatchesWrongAnswers(t *testing.T) {
	const errorFactor = 1 + 1e-4
	findHabitats := func(g *game) {
		if err := g.findHabitats(t.Context()); err != nil {
			t.Fatal(err)
		}
	}
	for name, corrupt := range map[string]func(*game){
		"nothing":         func(*game) {},
		"one depth limit": func(g *game) { g.steps[100].depth *= errorFactor },
		"one prey total":  func(g *game) { g.steps[100].preyIntegral *= errorFactor },
		"the fitness, with habitats to match": func(g *game) {
			for i := range g.steps {
				g.steps[i].fitness *= errorFactor
			}
			findHabitats(g)
		},
		"a constant fitness taken for periodic": func(g *game) {
			if err := g.solve(t.Context(), slowFast); err != nil {
				t.Fatal(err)
			}
		},
		"a table for other optics": func(g *game) { g.mesh.threshold *= errorFactor },
	} {
		var g game
		if err := g.reset(spec.Defaults(), nil); err != nil {
			t.Fatal(err)
		}
		if err := g.solve(t.Context(), periodic); err != nil {
			t.Fatal(err)
		}
		corrupt(&g)
		residual, err := new(certifier).residual(t.Context(), &g, periodic)
		if err != nil || (residual <= spec.Params[inTolerance].Default) != (name == "nothing") {
			t.Errorf("corrupting %s: residual %v (%v)", name, residual, err)
		}
	}
}
