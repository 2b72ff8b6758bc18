package continuous

import (
	"math"
	"testing"
)

func TestResidualCatchesWrongAnswers(t *testing.T) {
	const slip = 1 + 1e-4
	resettle := func(g *game) {
		if err := g.findHabitats(t.Context()); err != nil {
			t.Fatal(err)
		}
	}
	for name, spoil := range map[string]func(*game){
		"nothing":         func(*game) {},
		"one depth limit": func(g *game) { g.steps[100].depth *= slip },
		"one prey total":  func(g *game) { g.steps[100].refuge *= slip },
		"the fitness, with habitats to match": func(g *game) {
			for i := range g.steps {
				g.steps[i].fitness *= slip
			}
			resettle(g)
		},
		"a constant fitness taken for periodic": func(g *game) {
			if err := g.solve(t.Context(), slowFast); err != nil {
				t.Fatal(err)
			}
		},
		"a table for other optics": func(g *game) { g.mesh.threshold *= slip },
	} {
		var g game
		if err := g.reset(spec.Defaults(), nil); err != nil {
			t.Fatal(err)
		}
		if err := g.solve(t.Context(), periodic); err != nil {
			t.Fatal(err)
		}
		spoil(&g)
		residual, err := new(certifier).residual(t.Context(), &g, periodic)
		if err != nil || (residual <= spec.Params[inTolerance].Default) != (name == "nothing") {
			t.Errorf("spoiling %s: residual %v (%v)", name, residual, err)
		}
	}
}

func TestLambertW(t *testing.T) {
	for w := 1e-12; w < 50; w *= 1.1 {
		if got := lambertW(w * math.Exp(w)); math.Abs(got-w) > 1e-15*max(1, w) {
			t.Errorf("W = %v, want %v", got, w)
		}
	}
}

func TestTableOfSafetyMatchesItsFormula(t *testing.T) {
	for _, settings := range [][]string{nil, {"D_c=0"}, {"kappa=0"}, {"kappa=100", "c=1e-15"}, {"c=1e9", "D_c=1000", "K_sat=1e12"}} {
		p, err := spec.Point(settings...)
		if err != nil {
			t.Fatal(err)
		}
		var v vision
		v.reset(newOptics(p))
		for logLight := -399.0; logLight < 21; logLight += 0.037 {
			if got, want := v.lookup(logLight), v.safety(logLight); !(math.Abs(got/want-1) < 1e-10) {
				t.Fatalf("%v at e^%v lx: %v, want %v", settings, logLight, got, want)
			}
		}
	}
}
