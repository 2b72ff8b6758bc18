package habitat_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/dielsweep/dielsweep/internal/testkit/reftest"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers/internal/habitat"
	"github.com/dielsweep/dielsweep/solvers/internal/layered/layeredtest"
)

var model habitat.Model

var wide = layeredtest.Wide(
	layeredtest.Axis{Name: "g_max", Min: 1e-3, Max: 10, Zero: true},
	layeredtest.Axis{Name: "mu", Min: 1e-6, Max: 1, Zero: true},
	layeredtest.Axis{Name: "c_N", Min: 1e-8, Max: 1e-2, Zero: true},
	layeredtest.Axis{Name: "c_P", Min: 1e-8, Max: 1e-2, Zero: true},
)

func dense(s reftest.Solved) *layeredtest.Dense {
	return &layeredtest.Dense{
		Solved: s, Growth: layeredtest.Shape(s, s.Float("g_max")), Prey: s.Float("N0"), Predators: s.Float("P0"),
		Crowding: s.Float("mu"), PreyCost: s.Float("c_N"), PredatorCost: s.Float("c_P"),
	}
}

func TestSamplesAreCertified(t *testing.T) {
	for layers, n := range map[int]int{2: 1000, 30: 10_000, 100: 500, 300: 150, 1000: 50} {
		layeredtest.CheckCertified(t, model, layeredtest.Sample(1, n, layeredtest.Usual, fmt.Sprint("M=", layers)))
	}
	layeredtest.CheckCertified(t, model, layeredtest.Sample(2, 5000, wide))
}

func TestEdgesAreEquilibria(t *testing.T) {
	edges := [][]string{
		{"sigma=0"}, {"sigma=1"}, {"b_max=0"}, {"mu=0"}, {"c_N=0", "c_P=0"}, {"c_N=0"}, {"c_P=0"}, {"g_max=0"},
		{"kappa=0"}, {"rho=0"}, {"L_max=0"}, {"z0=-1e4"}, {"z0=1e5"}, {"zs=1e-6"}, {"M=2"}, {"M=300"},
	}
	var points [][]string
	for i, edge := range edges {
		for _, other := range edges[i:] {
			points = append(points, append(append([]string{}, edge...), other...))
		}
	}
	layeredtest.CheckEach(t, model, points, func(s reftest.Solved) { dense(s).CheckGame(t) })
}

func TestGapMatchesFullMatrices(t *testing.T) {
	layeredtest.CheckEach(t, model, layeredtest.Sample(3, 1000, wide), func(s reftest.Solved) { dense(s).CheckGame(t) })
}

func TestReplicatorGapMatchesFullMatrices(t *testing.T) {
	for _, option := range []string{"estimate=mean", "estimate=last", "floor=0", "floor=1e-3"} {
		for _, settings := range layeredtest.Sample(4, 50, wide, "method=replicator", "max_steps=200", "start=random", option) {
			got := reftest.Solve(t, model, settings...)
			dense(got).CheckGame(t)
			if ok := got.Float("nash_gap") <= 1e-4; ok != (got.Status == schema.OK) || t.Failed() {
				t.Fatalf("%v: %s with gap %g", settings, got.Status, got.Float("nash_gap"))
			}
		}
	}
}

// Deep prey choose between layers that differ by about 1e-8 per day, so a gap within a loose
// tolerance says nothing of where they are.
func TestDepthsDoNotDependOnTolerance(t *testing.T) {
	for _, voracity := range []string{"b_max=0.2", "b_max=1.6", "b_max=3", "b_max=100"} {
		loose := reftest.Solve(t, model, voracity, "tolerance=1e-3")
		strict := reftest.Solve(t, model, voracity, "tolerance=0")
		for _, name := range []string{"prey_depth_night", "prey_depth_day", "predator_depth_night", "predator_depth_day"} {
			layeredtest.Near(t, voracity+": "+name, loose.Float(name), strict.Float(name), 1e-3)
		}
	}
}

func TestUnreachableToleranceIsNotConverged(t *testing.T) {
	got := reftest.Solve(t, model, "M=300", "tolerance=1e-25")
	if gap := got.Float("nash_gap"); got.Status != schema.NotConverged || gap > 1e-12 {
		t.Errorf("%s with gap %g, want not_converged with the best state found", got.Status, gap)
	}
}

func TestBlindPredatorsSpreadAndPreyFeed(t *testing.T) {
	got := reftest.Solve(t, model, "b_max=0")
	layeredtest.Near(t, "prey_fitness", got.Float("prey_fitness"), 0.1/(1+math.Exp(-9)), 1e-12)
	layeredtest.Near(t, "predator_fitness", got.Float("predator_fitness"), -1e-3, 1e-12)
	layeredtest.Near(t, "prey_depth_day", got.Float("prey_depth_day"), 5, 1e-9)
	layeredtest.Near(t, "predator_depth_night", got.Float("predator_depth_night"), 150, 1e-6)
	layeredtest.Near(t, "overlap", got.Float("overlap"), 1.0/30, 1e-9)
}

func TestContract(t *testing.T) {
	replicated := []string{"method=replicator", "max_steps=300", "floor=1e-7", "lambda=0.5"}
	points := layeredtest.Sample(5, 200, wide)
	for i := 0; i < len(points); i += 7 {
		points[i] = append(points[i], replicated...)
	}
	layeredtest.CheckIndependent(t, model, points)
	layeredtest.CheckActive(t, model)
	layeredtest.CheckActive(t, model, replicated...)
	layeredtest.CheckActive(t, model, append(replicated, "start=random")...)
	layeredtest.CheckGroups(t, model)
	layeredtest.CheckGroups(t, model, replicated...)
	layeredtest.CheckNoAllocation(t, model, "P_bar=21")
	layeredtest.CheckCancels(t, model, "method=replicator", "M=300", "tolerance=0")
}

func BenchmarkExact(b *testing.B) {
	for _, layers := range []string{"M=30", "M=100", "M=300", "M=1000"} {
		b.Run(layers, func(b *testing.B) {
			layeredtest.Benchmark(b, model, layeredtest.Sample(1, 256, layeredtest.Usual, layers))
		})
	}
	b.Run("b_max=0.1995", func(b *testing.B) { layeredtest.Benchmark(b, model, [][]string{{"b_max=0.1995"}}) })
}
