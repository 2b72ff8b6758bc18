package habitat_test

import (
	"math"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/internal/design/water/watertest"
	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/internal/testkit/reftest"
	"github.com/dielsweep/dielsweep/solvers/internal/layered/layeredtest"
)

func solveIn(t *testing.T, c *water.Cast, settings ...string) reftest.Solved {
	t.Helper()
	bound, pick := watertest.Bind(t, model, c)
	return reftest.Solve(t, bound, append(settings, pick...)...)
}

func TestCastOfIdealisedWaterGivesIdealisedResults(t *testing.T) {
	layeredtest.CheckIdealised(t, model, [][]string{
		{"b_max=0.01"}, {"b_max=0.2"}, {"b_max=1", "sigma=0.3"}, {"method=replicator", "max_steps=500"},
	})
}

func TestGapMatchesFullMatricesInRoughWater(t *testing.T) {
	check := func(s reftest.Solved, w *layeredtest.WaterFactors) {
		game := dense(s)
		game.Water = w
		for i := range game.Growth {
			game.Growth[i] = s.Float("g_max") * w.Food[i] * w.Temperature[i]
		}
		game.CheckGame(t)
	}
	layeredtest.NewRoughWater(t, model, 1000, layeredtest.Usual).CheckEach(t, check)
	layeredtest.NewRoughWater(t, model, 300, wide, "food_ref=0.5", "T_ref=10").CheckEach(t, check)
	layeredtest.NewRoughWater(t, model, 50, layeredtest.Usual, "method=replicator", "max_steps=100", "tolerance=1", "P0=0.1", "N0=10", "b_max=0.2").CheckEach(t, check)
}

func oxygenMinimum() *water.Cast {
	return watertest.Cast(5, watertest.Formulas{
		water.Light:  func(z float64) float64 { return math.Exp(-0.04 * z) },
		water.Oxygen: func(z float64) float64 { return 2 + 200/(1+math.Exp((z-110)/10)) },
	})
}

func TestOxygenMinimumLiftsTheDayDepth(t *testing.T) {
	free := solveIn(t, oxygenMinimum(), "H=1000", "M=100", "P_bar=100").Float("prey_depth_day")
	limited := solveIn(t, oxygenMinimum(), "H=1000", "M=100", "P_bar=100", "O2_half=40").Float("prey_depth_day")
	if limited > free-30 || limited < 110 {
		t.Errorf("the day depth is %v m, and %v m with O2_half; want it well above that, yet within the minimum", free, limited)
	}
}

func TestPreySpendTheNightInADeepChlorophyllMaximum(t *testing.T) {
	got := solveIn(t, watertest.Cast(1, watertest.Formulas{
		water.Food:  func(z float64) float64 { return 0.1*watertest.Bump(z, 0, 80) + watertest.Bump(z, 112, 20) },
		water.Light: func(z float64) float64 { return math.Exp(-0.035 * z) },
	}), "H=600", "M=120")
	layeredtest.Near(t, "prey_depth_night", got.Float("prey_depth_night"), 112, 5)
	if regime := got.Text("regime"); regime != "migrating" {
		t.Errorf("the regime is %s: the surface zone should take in the maximum", regime)
	}
}

func TestAnimalsBelowAProfileThatActsAreWarnedOf(t *testing.T) {
	c := oxygenMinimum()
	if got := solveIn(t, c, "O2_half=40"); got.Warning != "" {
		t.Errorf("within the cast: %s", got.Warning)
	}
	c.Oxygen.End = 100
	if got := solveIn(t, c); got.Warning != "" {
		t.Errorf("without O2_half: %s", got.Warning)
	}
	warning := solveIn(t, c, "O2_half=40").Warning
	if !rows.Warns(warning, "prey_depth_day") || rows.Warns(warning, "prey_depth_night") || !strings.Contains(warning, "100 m") {
		t.Errorf("the warning is %q", warning)
	}
}

func TestContractInMeasuredWater(t *testing.T) {
	layeredtest.NewRoughWater(t, model, 100, layeredtest.Usual, "H=600").CheckTogether(t)
	bound, pick := watertest.Bind(t, model, layeredtest.IdealisedCast())
	layeredtest.CheckActive(t, bound, pick[0], "Q10=2", "O2_half=40")
	layeredtest.CheckNoAllocation(t, bound, pick[0], "Q10=2", "O2_half=40")
}

func BenchmarkWater(b *testing.B) { layeredtest.BenchmarkWater(b, model) }
