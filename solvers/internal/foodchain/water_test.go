package foodchain_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/internal/design/water/watertest"
	"github.com/dielsweep/dielsweep/internal/testkit/reftest"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers/internal/layered/layeredtest"
)

func TestCastOfIdealisedWaterGivesIdealisedResults(t *testing.T) {
	layeredtest.CheckIdealised(t, model, [][]string{
		{"variant=A"}, {"variant=B"}, {"variant=C"}, {"variant=B", "days=2"}, {"variant=C", "days=2", "dt=0.1"},
	})
}

func denseIn(s reftest.Solved, w *layeredtest.WaterFactors) *layeredtest.Dense {
	game := dense(s)
	game.Water = w
	floats.Mul(game.Growth, w.Temperature)
	return game
}

func checkResourceAtRestIn(t *testing.T, s reftest.Solved, w *layeredtest.WaterFactors) {
	t.Helper()
	night, day, sigma := concentration(s, "prey", "_night"), concentration(s, "prey", "_day"), s.Float("sigma")
	for i, resource := range s.Floats("resource") {
		if w.Food[i] < 1e-80 {
			layeredtest.Near(t, "resource", resource, 0, 1e-70)
			continue
		}
		fullness := resource / (s.Float("K0") * w.Food[i])
		growth := s.Float("r0")*w.Light[i]*(1-fullness) - grazing(s)*w.Temperature[i]*((1-sigma)*night[i]+sigma*day[i])
		layeredtest.Near(t, "growth of the resource", max(growth, -growth*fullness), 0, 1e-9)
	}
}

func TestVariantAIsAnEquilibriumInRoughWater(t *testing.T) {
	layeredtest.NewRoughWater(t, model, 300, usual, "variant=A").CheckEach(t, func(s reftest.Solved, w *layeredtest.WaterFactors) {
		game := denseIn(s, w)
		for i := range game.Growth {
			game.Growth[i] = s.Float("eps_N") * grazing(s) * w.Temperature[i] * s.Float("K0") * w.Food[i]
		}
		game.CheckGame(t)
	})
}

func TestVariantBIsAtRestInRoughWater(t *testing.T) {
	layeredtest.NewRoughWater(t, model, 300, usual, "variant=B").CheckEach(t, func(s reftest.Solved, w *layeredtest.WaterFactors) {
		checkResourceAtRestIn(t, s, w)
		prey, predators := concentration(s, "prey", "_day"), concentration(s, "predator", "_day")
		for i, resource := range s.Floats("resource") {
			hunting := s.Float("b_max") * w.Light[i] * w.Oxygen[i]
			preyGain, predatorGain := s.Float("eps_N")*grazing(s)*w.Temperature[i]*resource, s.Float("eps_P")*hunting*prey[i]
			checkAtRest(t, "prey", prey[i], preyGain-hunting*predators[i]-s.Float("mu"), 1e-11*max(1, preyGain))
			checkAtRest(t, "predators", predators[i], predatorGain-s.Float("mu0")*predators[i]-s.Float("mu1"), 1e-11*max(1, predatorGain))
		}
	})
}

func TestVariantCIsAtRestInRoughWater(t *testing.T) {
	layeredtest.NewRoughWater(t, model, 1000, usual, "variant=C").CheckEach(t, func(s reftest.Solved, w *layeredtest.WaterFactors) {
		checkResourceAtRestIn(t, s, w)
		prey, predator := denseIn(s, w).Fitnesses(t)
		gap := max(prey.Gap(), predator.Gap(), math.Abs(prey.Mean), math.Abs(predator.Mean))
		if reported := s.Float("nash_gap"); gap > min(1e-9, reported+1e-10) {
			t.Errorf("the matrices give a gap of %g, but nash_gap is %g", gap, reported)
		}
	})
}

func TestPredatorsStarveWhereAllFoodIsInAnoxicWater(t *testing.T) {
	bound, pick := watertest.Bind(t, model, watertest.Cast(5, watertest.Formulas{
		water.Food:   func(z float64) float64 { return max(0, 1-z/80) },
		water.Oxygen: func(z float64) float64 { return max(0, z-150) },
	}))
	for _, settings := range layeredtest.Sample(1, 20, layeredtest.Usual, "variant=C", "O2_half=40", pick[0]) {
		s := reftest.Solve(t, bound, settings...)
		unhunted := reftest.Solve(t, bound, append(settings, "b_max=0")...)
		if s.Status != schema.OK || s.Float("predator_mean") != 0 || !schema.IsNull(s.Float("predator_depth_day")) {
			t.Fatalf("%v: %s, with %g predators at %g m", settings, s.Status, s.Float("predator_mean"), s.Float("predator_depth_day"))
		}
		layeredtest.Near(t, "prey_mean", s.Float("prey_mean"), unhunted.Float("prey_mean"), 1e-9)
		if n := s.Float("iterations"); n > 30 {
			t.Errorf("%v: took %g iterations", settings, n)
		}
	}
}

func TestRoughWaterIsSolvedTogetherAsAlone(t *testing.T) {
	layeredtest.NewRoughWater(t, model, 60, usual, "variant=C").CheckTogether(t)
}

// Water that is 10 °C above T_ref throughout doubles g, and oxygen at O2_half halves b_max.
func TestUniformWaterScalesTheRatesOfEveryVariant(t *testing.T) {
	bound, pick := watertest.Bind(t, model, watertest.Cast(100, watertest.Formulas{
		water.Temperature: func(float64) float64 { return 20 },
		water.Oxygen:      func(float64) float64 { return 40 },
	}))
	for _, variant := range [][]string{{"variant=A"}, {"variant=B"}, {"variant=C"}, {"variant=B", "days=5"}, {"variant=C", "days=2", "dt=0.1"}} {
		want := reftest.Solve(t, model, append(variant, "g=0.2", "b_max=0.05")...)
		got := reftest.Solve(t, bound, append(variant, pick[0], "Q10=2", "T_ref=10", "O2_half=40")...)
		for _, o := range model.Spec().Outputs {
			if o.Kind.IsList() || o.Name == "iterations" {
				continue
			}
			if a, b := got.Float(o.Name), want.Float(o.Name); math.IsNaN(a) != math.IsNaN(b) || math.Abs(a-b) > 1e-6*math.Abs(b)+1e-9 {
				t.Errorf("%v: %s = %v, want %v", variant, o.Name, a, b)
			}
		}
	}
}

func BenchmarkWater(b *testing.B) {
	for _, variant := range []string{"variant=A", "variant=B", "variant=C"} {
		b.Run(variant, func(b *testing.B) { layeredtest.BenchmarkWater(b, model, variant) })
	}
}
