package foodchain_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/dielsweep/dielsweep/internal/testkit/reftest"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers/internal/foodchain"
	"github.com/dielsweep/dielsweep/solvers/internal/layered/layeredtest"
)

var model foodchain.Model

var (
	enrichment = layeredtest.Axis{Name: "K0", Min: 10, Max: 1e7}
	usual      = append([]layeredtest.Axis{enrichment}, layeredtest.Usual...)
	wide       = layeredtest.Wide(
		enrichment,
		layeredtest.Axis{Name: "r0", Min: 0.01, Max: 10},
		layeredtest.Axis{Name: "g", Min: 1e-3, Max: 1},
		layeredtest.Axis{Name: "c", Min: 1e-8, Max: 1e-2, Zero: true},
		layeredtest.Axis{Name: "mu", Min: 1e-4, Max: 1, Zero: true},
		layeredtest.Axis{Name: "mu0", Min: 1e-6, Max: 1},
		layeredtest.Axis{Name: "mu1", Min: 1e-6, Max: 1, Zero: true},
	)
	edges = []string{
		"sigma=0", "sigma=1", "b_max=0", "mu=0", "mu0=0", "mu1=0", "c=0", "kappa=0", "rho=0", "eps_N=0", "eps_P=0",
		"K0=0", "K0=30.004", "K0=1e9", "z0=-1e4", "z0=1e5", "M=2",
	}
)

// points returns a wide sample and every pair of edges.
func points(variant string, n int) [][]string {
	all := layeredtest.Sample(1, n, wide, variant)
	for i, edge := range edges {
		for _, other := range edges[i:] {
			all = append(all, []string{variant, edge, other})
		}
	}
	return all
}

func grazing(s reftest.Solved) float64 { return s.Float("mass_ratio") * s.Float("g") }

func dense(s reftest.Solved) *layeredtest.Dense {
	growth := s.Floats("resource")
	floats.Scale(s.Float("eps_N")*grazing(s), growth)
	return &layeredtest.Dense{
		Solved: s, Growth: growth, Prey: s.Float("prey_mean"), Predators: s.Float("predator_mean"), Crowding: s.Float("mu0"),
		PreyCost: 2 * s.Float("c"), PredatorCost: 2 * s.Float("c"), PreyMortality: s.Float("mu"),
	}
}

// concentration returns the animals per m³ in each layer, for a phase such as "_night".
func concentration(s reftest.Solved, species, phase string) []float64 {
	layers := make([]float64, int(s.Float("M")))
	if mean := s.Float(species + "_mean"); mean > 0 {
		floats.ScaleTo(layers, mean*s.Float("M"), s.Floats(species+phase))
	}
	return layers
}

// checkAtRest requires a level to have no growth if it is present, and none to gain if it is absent.
func checkAtRest(t *testing.T, name string, abundance, growth, tolerance float64) {
	t.Helper()
	if abundance == 0 {
		growth = max(growth, 0)
	}
	layeredtest.Near(t, "growth of "+name, growth, 0, tolerance)
}

func checkResourceAtRest(t *testing.T, s reftest.Solved) {
	t.Helper()
	capacity, resource := layeredtest.Shape(s, s.Float("K0")), s.Floats("resource")
	night, day, sigma := concentration(s, "prey", "_night"), concentration(s, "prey", "_day"), s.Float("sigma")
	for i, z := range layeredtest.Depths(s) {
		if capacity[i] < 1e-80 {
			layeredtest.Near(t, "resource", resource[i], 0, 1e-80)
			continue
		}
		fullness := resource[i] / capacity[i]
		growth := s.Float("r0")*math.Exp(-s.Float("kappa")*z)*(1-fullness) - grazing(s)*((1-sigma)*night[i]+sigma*day[i])
		layeredtest.Near(t, "growth of the resource", max(growth, -growth*fullness), 0, 1e-9)
	}
}

func TestVariantAIsAnEquilibriumOnTheUngrazedResource(t *testing.T) {
	layeredtest.CheckEach(t, model, points("variant=A", 500), func(s reftest.Solved) {
		game := dense(s)
		game.Growth = layeredtest.Shape(s, s.Float("eps_N")*grazing(s)*s.Float("K0"))
		game.Prey, game.Predators = s.Float("N0"), s.Float("P0")
		game.CheckGame(t)
	})
}

func TestVariantBIsAtRestInEveryLayer(t *testing.T) {
	layeredtest.CheckEach(t, model, points("variant=B", 500), func(s reftest.Solved) {
		checkResourceAtRest(t, s)
		resource, prey, predators := s.Floats("resource"), concentration(s, "prey", "_day"), concentration(s, "predator", "_day")
		for i, z := range layeredtest.Depths(s) {
			hunting := s.Float("b_max") * math.Exp(-s.Float("kappa")*z)
			if math.Exp(-s.Float("kappa")*z) < 1e-100 {
				continue // taken for total darkness
			}
			preyGain, predatorGain := s.Float("eps_N")*grazing(s)*resource[i], s.Float("eps_P")*hunting*prey[i]
			checkAtRest(t, "prey", prey[i], preyGain-hunting*predators[i]-s.Float("mu"), 1e-12*max(1, preyGain))
			checkAtRest(t, "predators", predators[i], predatorGain-s.Float("mu0")*predators[i]-s.Float("mu1"), 1e-12*max(1, predatorGain))
		}
	})
}

func TestVariantCIsAtRestInTheFullMatrices(t *testing.T) {
	layeredtest.CheckEach(t, model, points("variant=C", 1000), func(s reftest.Solved) {
		checkResourceAtRest(t, s)
		prey, predator := dense(s).Fitnesses(t)
		gap := max(prey.Gap(), predator.Gap(), math.Abs(prey.Mean), math.Abs(predator.Mean))
		if reported := s.Float("nash_gap"); gap > min(1e-9, reported+1e-10) {
			t.Errorf("the matrices give a gap of %g, but nash_gap is %g", gap, reported)
		}
	})
}

func TestVariantCSamplesAreCertified(t *testing.T) {
	for layers, n := range map[int]int{30: 3000, 100: 300, 300: 80, 1000: 25} {
		layeredtest.CheckCertified(t, model, layeredtest.Sample(2, n, usual, "variant=C", fmt.Sprint("M=", layers)))
	}
}

// Just above the threshold, prey and predators live in the top layer alone, where C is B with the
// daily mean clearance and no mu1.
func TestVariantCNearTheInvasionThreshold(t *testing.T) {
	threshold := 30 * (1 + math.Exp(-9))
	for _, excess := range []float64{1e-9, 1e-7, 1e-5} {
		below := reftest.Solve(t, model, "variant=C", fmt.Sprint("K0=", threshold*(1-excess)))
		if regime := below.Text("regime"); regime != "extinct" {
			t.Errorf("%g below the threshold the regime is %s", excess, regime)
		}
		s := reftest.Solve(t, model, "variant=C", fmt.Sprint("K0=", threshold*(1+excess)))
		layeredtest.RequireOK(t, s)
		night, day := layeredtest.Clearances(s)
		clearance, richest := 0.35*night[0]+0.65*day[0], 0.01*(1+excess)
		// Crowding alone would share the predators out by phase, but migrating costs too much.
		predatorsPerPrey := 0.01 * clearance / 1e-3
		prey := 0.01 * excess / (richest*grazing(s)/math.Exp(-0.35) + clearance*predatorsPerPrey) / 30
		layeredtest.Near(t, "prey_mean", s.Float("prey_mean"), prey, 1e-4*prey)
		layeredtest.Near(t, "predator_mean", s.Float("predator_mean"), predatorsPerPrey*prey, 1e-4*predatorsPerPrey*prey)
	}
}

func TestAbsentSpeciesHaveNoOutputs(t *testing.T) {
	for _, test := range []struct {
		setting, regime string
		absent          []string
	}{
		{"K0=20", "extinct", []string{"prey", "predator"}},
		{"b_max=0", "surface", []string{"predator"}},
	} {
		for _, variant := range []string{"variant=B", "variant=C"} {
			s := reftest.Solve(t, model, variant, test.setting)
			layeredtest.RequireOK(t, s)
			if s.Text("regime") != test.regime || !schema.IsNull(s.Float("overlap")) {
				t.Errorf("%s, %s: regime %s, overlap %g", variant, test.setting, s.Text("regime"), s.Float("overlap"))
			}
			for _, species := range test.absent {
				defined := len(s.Floats(species+"_night")) + len(s.Floats(species+"_day")) + len(s.Floats(species+"_strategy"))
				for _, scalar := range []string{"_fitness", "_depth_night", "_depth_day", "_migrant_share"} {
					if !schema.IsNull(s.Float(species + scalar)) {
						defined++
					}
				}
				if defined > 0 || s.Float(species+"_mean") != 0 || s.Float("carbon_export_"+species) != 0 {
					t.Errorf("%s, %s: the absent %s has outputs", variant, test.setting, species)
				}
			}
		}
	}
}

func TestThresholds(t *testing.T) {
	s := reftest.Solve(t, model, "variant=B")
	layeredtest.Near(t, "K1", s.Float("K1"), 30, 1e-12)
	layeredtest.Near(t, "K2", s.Float("K2"), 30.001, 5e-4)

	// With no attenuation and a bottomless mixed layer, every layer is the surface.
	even := []string{"variant=B", "kappa=0", "z0=1e5", "mu1=10"}
	s = reftest.Solve(t, model, even...)
	for threshold, species := range map[string]string{"K1": "prey_mean", "K2": "predator_mean"} {
		below := reftest.Solve(t, model, append(even, fmt.Sprint("K0=", s.Float(threshold)*(1-1e-9)))...).Float(species)
		above := reftest.Solve(t, model, append(even, fmt.Sprint("K0=", s.Float(threshold)*(1+1e-9)))...).Float(species)
		if below != 0 || above <= 0 {
			t.Errorf("%s is %g below %s and %g above", species, below, threshold, above)
		}
	}
	if never := reftest.Solve(t, model, "variant=B", "mu1=100").Float("K2"); !schema.IsNull(never) {
		t.Errorf("K2 = %g, though no capacity admits predators", never)
	}
}

func TestContract(t *testing.T) {
	cases := [][]string{
		{"variant=A", "K0=1000"},
		{"variant=A", "K0=1000", "method=replicator", "max_steps=300", "floor=1e-7", "lambda=0.5"},
		{"variant=B"},
		{"variant=B", "method=replicator", "days=0.5"},
		{"variant=C"},
		{"variant=C", "method=replicator", "days=0.05", "K0=1000"},
	}
	mixed := layeredtest.Sample(3, 300, wide)
	for i := range mixed {
		mixed[i] = append(mixed[i], cases[i%len(cases)]...)
	}
	layeredtest.CheckIndependent(t, model, mixed)
	for _, settings := range cases {
		layeredtest.CheckActive(t, model, settings...)
		layeredtest.CheckGroups(t, model, settings...)
	}
	for _, variant := range []string{"variant=A", "variant=B", "variant=C"} {
		layeredtest.CheckNoAllocation(t, model, variant)
	}
	layeredtest.CheckCancels(t, model, "variant=B", "days=1e6")
	layeredtest.CheckCancels(t, model, "variant=C", "days=1e6")
}

func BenchmarkSteadyState(b *testing.B) {
	for _, variant := range []string{"variant=A", "variant=B", "variant=C"} {
		for _, layers := range []string{"M=30", "M=100", "M=300", "M=1000"} {
			b.Run(variant+"/"+layers, func(b *testing.B) {
				layeredtest.Benchmark(b, model, layeredtest.Sample(1, 256, usual, variant, layers))
			})
		}
	}
}
