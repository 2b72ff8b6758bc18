package foodchain_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/internal/testkit/reftest"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers/internal/layered/layeredtest"
)

// production is the carbon that the resource fixes per m² and day. Its equation counts in prey weights.
func production(s reftest.Solved) (carbon float64) {
	capacity, resource := layeredtest.Shape(s, s.Float("K0")), s.Floats("resource")
	for i, z := range layeredtest.Depths(s) {
		if capacity[i] > 0 {
			carbon += s.Float("r0") * math.Exp(-s.Float("kappa")*z) * resource[i] * (1 - resource[i]/capacity[i])
		}
	}
	return carbon * s.Float("H") / s.Float("M") * s.Float("carbon_resource") / s.Float("mass_ratio")
}

// The budget starts from the resource's growth, which no output is computed from.
func TestSteadyStatesCreateNoCarbon(t *testing.T) {
	axes := append([]layeredtest.Axis{
		{Name: "K0", Min: 100, Max: 1e6}, {Name: "mass_ratio", Min: 3e-3, Max: 1}, {Name: "carbon_prey", Min: 1e-7, Max: 1e-2},
		{Name: "eps_N", Min: 0.1, Max: 1},
	}, layeredtest.Usual...)
	for _, variant := range []string{"variant=B", "variant=C"} {
		layeredtest.CheckEach(t, model, layeredtest.Sample(4, 300, axes, variant, "eps_D=1", "tau_D=1"), func(s reftest.Solved) {
			if s.Text("regime") == "extinct" {
				return
			}
			const slack = 1 + 1e-5
			fixed := production(s)
			assimilated := s.Float("eps_N") * fixed
			eaten := s.Float("transfer_efficiency") * fixed
			if !(eaten <= assimilated*slack) {
				t.Errorf("predators eat %g of the %g that prey assimilate", eaten, assimilated)
			}
			for species, diet := range map[string]float64{"prey": fixed, "predator": eaten} {
				if export := s.Float("carbon_export_" + species); !(export <= diet*slack) {
					t.Errorf("the %s export %g and eat %g", species, export, diet)
				}
			}
		})
	}
}

// With the whole food supply in the surface zone and all of a meal egested at depth, migrants export
// their share of the production.
func TestMigrantsCanExportTheWholeProduction(t *testing.T) {
	s := reftest.Solve(t, model, "variant=C", "zs=0.1", "eps_D=1", "tau_D=1")
	want := s.Float("prey_migrant_share") * production(s)
	layeredtest.Near(t, "carbon_export_prey", s.Float("carbon_export_prey"), want, 1e-6*want)
}

// At a steady state the prey's growth goes to predators, background mortality and swimming, so with
// neither of the last two the efficiency is that of assimilation.
func TestPredatorsGetWhatThePreyDoNotLose(t *testing.T) {
	s := reftest.Solve(t, model, "variant=C", "mu=0", "c=0", "kappa=0.01")
	layeredtest.Near(t, "transfer_efficiency", s.Float("transfer_efficiency"), 1.0/3, 1e-6)
}

func TestExportsAtTheDefaults(t *testing.T) {
	s := reftest.Solve(t, model, "variant=C")
	layeredtest.Near(t, "carbon_resource", s.Float("carbon_resource"), 1e-7, 0)
	layeredtest.Near(t, "carbon_export_prey", s.Float("carbon_export_prey"), 0.02064, 1e-5)
	layeredtest.Near(t, "carbon_export_predator", s.Float("carbon_export_predator"), 0.003373, 1e-6)
	layeredtest.Near(t, "resource_mixed_layer", s.Float("resource_mixed_layer"), floats.Sum(s.Floats("resource")[:5])/5, 1e-9)
	if s.Warning != "" {
		t.Error(s.Warning)
	}
}

func TestCarbonThatCannotBalanceIsWarnedOf(t *testing.T) {
	s := reftest.Solve(t, model, "variant=C", "carbon_resource=1e-8")
	layeredtest.Near(t, "carbon_export_prey", s.Float("carbon_export_prey"), 0.002064, 1e-6)
	if !rows.Warns(s.Warning, "carbon_export_predator") {
		t.Errorf("warning %q", s.Warning)
	}
}

func TestNoEfficiencyExceedsOne(t *testing.T) {
	for _, settings := range [][]string{{"K0=20"}, {"variant=B", "K0=20", "days=0.1"}, {"variant=C", "K0=20", "days=0.1"}} {
		if v := reftest.Solve(t, model, settings...).Float("transfer_efficiency"); !schema.IsNull(v) {
			t.Errorf("%v: transfer_efficiency = %g", settings, v)
		}
	}
	if v := reftest.Solve(t, model).Float("transfer_efficiency"); !(v > 0 && v < 1) {
		t.Errorf("transfer_efficiency = %g at the defaults", v)
	}
}
