package foodchain

import (
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers/internal/layered"
)

// The variants, in the order of their declaration.
const (
	variantA = iota // behaviour
	variantB        // population dynamics
	variantC        // both
)

var spec, params, outputs = declare()

func declare() (*schema.Spec, *paramIDs, outputIDs) {
	s := &schema.Spec{
		Name:        "foodchain",
		Title:       "A resource, grazers and visual predators, with depth choice (A), population dynamics (B) or both (C)",
		Source:      "Pinti et al. 2021, models A, B and C",
		Version:     2,
		Certificate: layered.Certificate,
		Advice:      layered.Advice + " A march that changes too fast needs a shorter dt.",
		Changes: map[int]string{
			2: "carbon_export_prey counts every cell that the prey eat, and carbon_resource defaults to mass_ratio × carbon_prey " +
				"(together 1000 times the export, at the defaults); transfer_efficiency is null where it would exceed 1; " +
				"and a march of variant C has depths that no longer jump from step to step, and a far smaller step error, as has one of B",
		},
	}
	ids := declareParams(s)
	s.Resolution = ids.Resolution("dt")
	return s, ids, declareOutputs(s)
}

type paramIDs struct {
	*layered.Params
	variant, capacity, renewal, preyClearance, massRatio  schema.ParamID
	preyAssimilation, predatorAssimilation, migrationCost schema.ParamID
	preyMortality, crowding, predatorMortality            schema.ParamID
	egested, egestedDeep, resourceCarbon, preyCarbon      schema.ParamID
	days, timeStep                                        schema.ParamID
}

// These conditions choose what is solved, and also say where each parameter is active.
func (ids *paramIDs) isA(p schema.Point) bool                   { return p[ids.variant] == variantA }
func (ids *paramIDs) isB(p schema.Point) bool                   { return p[ids.variant] == variantB }
func (ids *paramIDs) hasDepthChoice(p schema.Point) bool        { return !ids.isB(p) }
func (ids *paramIDs) hasPopulationDynamics(p schema.Point) bool { return !ids.isA(p) }
func (ids *paramIDs) integratesInTime(p schema.Point) bool {
	return ids.hasPopulationDynamics(p) && p[ids.days] > 0
}
func (ids *paramIDs) hasGivenAbundance(p schema.Point) bool {
	return ids.isA(p) || ids.integratesInTime(p)
}

func declareParams(s *schema.Spec) *paramIDs {
	ids, add := new(paramIDs), s.AddParam
	ids.variant = add(schema.Param{
		Name: "variant", Doc: "A: depth choice at fixed abundance; B: population dynamics in each layer alone; C: both",
		Kind: schema.Choice, Choices: []string{"A", "B", "C"},
	})
	ids.capacity = add(schema.Param{
		Name: "K0", Unit: "1/m³", Doc: "Carrying capacity of the resource at the surface",
		Default: 1e4, Range: schema.Between(0, 1e12),
	})
	ids.Params = layered.DeclareParams(s, layered.Usage{
		DefaultClearance: 0.1, DefaultPrey: 100,
		HasDepthChoice: ids.hasDepthChoice, HasGivenAbundance: ids.hasGivenAbundance, HasMethodChoice: ids.isA,
	})
	ids.renewal = add(schema.Param{
		Name: "r0", Unit: "1/day", Doc: "Growth rate of the resource at the surface",
		Default: 1, Range: schema.Between(1e-9, 1e4), Active: ids.hasPopulationDynamics,
	})
	ids.preyClearance = add(schema.Param{
		Name: "g", Unit: "m³/day", Doc: "Clearance rate of the prey",
		Default: 0.1, Range: schema.Between(1e-12, 1e4),
	})
	ids.massRatio = add(schema.Param{
		Name: "mass_ratio", Doc: "Weight of a resource organism over that of a prey",
		Default: 0.01, Range: schema.Between(1e-12, 1e3), Symbols: []string{"M_φ/M_N", "Mφ/MN"},
	})
	ids.preyAssimilation = add(schema.Param{
		Name: "eps_N", Doc: "Assimilation efficiency of the prey",
		Default: 1.0 / 3, Range: schema.Between(0, 1), Symbols: []string{"ε_N", "εN"},
	})
	ids.predatorAssimilation = add(schema.Param{
		Name: "eps_P", Doc: "Assimilation efficiency of the predators in B, where it takes the place of eta",
		Default: 1.0 / 3, Range: schema.Between(0, 1), Symbols: []string{"ε_P", "εP"}, Active: ids.isB,
	})
	ids.migrationCost = add(schema.Param{
		Name: "c", Unit: "1/(m·day)", Doc: "Cost to either species of migrating one metre, paid down and up",
		Default: 1e-5, Range: schema.Between(0, 10), Active: ids.hasDepthChoice,
	})
	ids.preyMortality = add(schema.Param{
		Name: "mu", Unit: "1/day", Doc: "Background mortality of the prey",
		Default: 0.01, Range: schema.Between(0, 1e3), Symbols: []string{"μ"},
	})
	ids.crowding = add(schema.Param{
		Name: "mu0", Unit: "m³/day", Doc: "Mortality of predators per concentration of predators",
		Default: 1e-3, Range: schema.Between(0, 1e3), Symbols: []string{"μ0", "μ_0"},
	})
	ids.predatorMortality = add(schema.Param{
		Name: "mu1", Unit: "1/day", Doc: "Background mortality of the predators in B",
		Default: 1e-3, Range: schema.Between(0, 1e3), Symbols: []string{"μ1", "μ_1"}, Active: ids.isB,
	})
	ids.egested = add(schema.Param{
		Name: "eps_D", Doc: "Share of ingested food that is egested",
		Default: 1.0 / 3, Range: schema.Between(0, 1), Symbols: []string{"ε_D", "εD"}, Active: ids.hasDepthChoice,
	})
	ids.egestedDeep = add(schema.Param{
		Name: "tau_D", Doc: "Share of a migrant's egestion that happens at depth",
		Default: 0.5, Range: schema.Between(0, 1), Symbols: []string{"τ_D", "τD"}, Active: ids.hasDepthChoice,
	})
	ids.resourceCarbon = add(schema.Param{
		Name: "carbon_resource", Unit: "g C", Doc: "Carbon in one resource organism",
		Default: schema.Null(), DefaultDoc: "mass_ratio × carbon_prey", Range: schema.Between(0, 1e9),
		Symbols: []string{"m_c,φ", "m_φ"}, Active: ids.hasDepthChoice,
	})
	ids.preyCarbon = add(schema.Param{
		Name: "carbon_prey", Unit: "g C", Doc: "Carbon in one prey",
		Default: 1e-5, Range: schema.Between(0, 1e6), Active: ids.hasDepthChoice,
	})
	ids.days = add(schema.Param{
		Name: "days", Unit: "day", Doc: "How long to march B or C from N0, P0 and an ungrazed resource; 0 finds the steady state",
		Default: 0, Range: schema.Between(0, 1e7), Active: ids.hasPopulationDynamics,
	})
	ids.timeStep = add(schema.Param{
		Name: "dt", Unit: "day", Doc: "Time step of a march; it is split where the populations change fast",
		Default: 0.01, Range: schema.Between(1e-6, 10), Symbols: []string{"δt"}, Active: ids.integratesInTime,
	})
	ids.DeclareMethod()
	ids.DeclareWater()
	// A time integration of B solves no equation, so it has no tolerance.
	s.Params[ids.Method.Tolerance].Active = func(p schema.Point) bool { return ids.hasDepthChoice(p) || !ids.integratesInTime(p) }
	return ids
}

type outputIDs struct {
	*layered.Outputs
	prey, predators, mixedResource, resource         schema.OutputID
	transfer, preyExport, predatorExport             schema.OutputID
	preyThreshold, predatorThreshold                 schema.OutputID
	time, resourceSeries, preySeries, predatorSeries schema.OutputID
}

func declareOutputs(s *schema.Spec) outputIDs {
	scalar := func(name, unit, doc string) schema.OutputID {
		return s.AddOutput(schema.Output{Name: name, Unit: unit, Doc: doc})
	}
	list := func(name, unit, doc string) schema.OutputID {
		return s.AddOutput(schema.Output{Name: name, Unit: unit, Doc: doc, Kind: schema.FloatList, Group: schema.Profiles})
	}
	ids := outputIDs{
		Outputs:           layered.DeclareOutputs(s, true),
		prey:              scalar("prey_mean", "1/m³", "Mean concentration of prey in the column"),
		predators:         scalar("predator_mean", "1/m³", "Mean concentration of predators in the column"),
		mixedResource:     scalar("resource_mixed_layer", "1/m³", "Mean concentration of the resource above z0"),
		transfer:          scalar("transfer_efficiency", "", "Prey eaten over resource grazed, by weight; null above 1 (a reconstruction)"),
		preyExport:        scalar("carbon_export_prey", "g C/(m²·day)", "Carbon that migrating prey carry out of the surface zone (a reconstruction)"),
		predatorExport:    scalar("carbon_export_predator", "g C/(m²·day)", "Carbon that migrating predators carry out of the surface zone (a reconstruction)"),
		preyThreshold:     scalar("K1", "1/m³", "Carrying capacity above which prey live at the surface, in B"),
		predatorThreshold: scalar("K2", "1/m³", "Carrying capacity above which predators live at the surface, in B"),
		resource:          list("resource", "1/m³", "Concentration of the resource in each layer"),
		time:              list("trajectory_time", "day", "Times at which a march was recorded"),
		resourceSeries:    list("trajectory_resource", "1/m³", "resource_mixed_layer at those times"),
		preySeries:        list("trajectory_prey", "1/m³", "prey_mean at those times"),
		predatorSeries:    list("trajectory_predator", "1/m³", "predator_mean at those times"),
	}
	ids.DeclareTrace()
	return ids
}
