package twolayer

import "github.com/dielsweep/dielsweep/schema"

var spec = schema.Spec{
	Name:        "twolayer",
	Title:       "Migrating against stationary zooplankton in two layers, as an evolutionarily stable strategy",
	Source:      "Gabriel & Thomas 1988, The American Naturalist 132(2)",
	Version:     1,
	Certificate: "residual",
	Advice: "Equilibria are found to rounding error, which only extreme parameters lift above about 1e-14: " +
		"raise `tolerance`, or look for such a parameter.",
}

// foodLimited reports whether uptake depends on the algae (eq. 7 and 8) or is saturated (eq. 9).
func foodLimited(p schema.Point) bool { return p[inAlgae] < p[inSaturation] }

// The parameters, in the order of their columns.
var (
	inGrazing = spec.AddParam(schema.Param{
		Name: "gamma", Symbols: []string{"γ"}, Unit: "1/day", Default: 0.55, Range: schema.AtLeast(0),
		Doc: "greatest grazing rate, per unit of zooplankton density",
	})
	inAlgalGrowth = spec.AddParam(schema.Param{
		Name: "r_p", Unit: "1/day", Default: 0.35, Range: schema.Between(-100, 100),
		Doc: "growth rate of ungrazed algae in daylight",
	})
	inDensity = spec.AddParam(schema.Param{
		Name: "N", Default: 1, Range: schema.AtLeast(0),
		Doc: "density of all zooplankton",
	})
	inRisk = spec.AddParam(schema.Param{
		Name: "p", Default: 0.1, Range: schema.Between(0, 1),
		Doc: "risk of being eaten in a day at the surface; with p0, the risk when all stay",
	})
	inRiskWhenRare = spec.AddParam(schema.Param{
		Name: "p0", Symbols: []string{"p₀"}, Default: schema.Null(), DefaultDoc: "the risk is p at every share",
		Range: schema.Between(0, 1),
		Doc:   "risk when none stay; it then runs linearly to p when all stay",
	})
	inNight = spec.AddParam(schema.Param{
		Name: "T_n", Default: 0.4, Range: schema.Between(0, 1),
		Doc: "night's share of the 24 hours",
	})
	inStayerYield = spec.AddParam(schema.Param{
		Name: "beta_s", Symbols: []string{"β_s", "βs"}, Default: 10, Range: schema.AtLeast(0),
		Doc: "offspring per unit of food, stationary animals",
	})
	inMigrantYield = spec.AddParam(schema.Param{
		Name: "beta_v", Symbols: []string{"β_v", "βv"}, Default: 11, Range: schema.AtLeast(0),
		Doc: "offspring per unit of food, migrants",
	})
	inStayerEggTime = spec.AddParam(schema.Param{
		Name: "tau_s", Symbols: []string{"τ_s", "τs"}, Unit: "day", Default: 5, Range: schema.Above(0),
		Doc: "egg development time, stationary animals",
	})
	inMigrantEggTime = spec.AddParam(schema.Param{
		Name: "tau_v", Symbols: []string{"τ_v", "τv"}, Unit: "day", Default: 10, Range: schema.Above(0),
		Doc: "egg development time, migrants",
	})
	inAlgae = spec.AddParam(schema.Param{
		Name: "A", Symbols: []string{"A₀"}, Default: 0.5, Range: schema.AtLeast(0),
		Doc: "algal density at sunrise",
	})
	inSaturation = spec.AddParam(schema.Param{
		Name: "A_lim", Default: 1, Range: schema.Above(0),
		Doc: "algal density from which uptake is saturated (the incipient limiting level)",
	})
	inTolerance = spec.AddParam(schema.Param{
		Name: "tolerance", Default: 1e-9, Range: schema.Between(0, 1),
		Doc: "largest residual of an ok row",
	})
)

// init declares when each parameter has an effect. These conditions refer to parameters that are declared later, so
// they cannot be part of the declarations.
func init() {
	for _, id := range []schema.ParamID{inDensity, inAlgae} {
		spec.Params[id].Active = foodLimited
	}
	spec.Params[inAlgalGrowth].Active = func(p schema.Point) bool { return foodLimited(p) && p[inNight] < 1 }
	spec.Params[inSaturation].Active = func(p schema.Point) bool { return !foodLimited(p) }
}

// The values of `regime`.
const (
	stationary = iota
	migrating
	mixed
	bistable
)

// The outputs, in the order of their columns.
var (
	outRegime = spec.AddOutput(schema.Output{
		Name: "regime", Kind: schema.Choice, Choices: []string{"stationary", "migrating", "mixed", "bistable"},
		Doc: "the stable state, or bistable where there are several; null where ΔS is 0 at every share",
	})
	outShare = spec.AddOutput(schema.Output{
		Name: "stationary_share",
		Doc:  "share that stays at the surface in the stable state; null unless there is exactly one",
	})
	outAdvantageRare = spec.AddOutput(schema.Output{
		Name: "delta_s_0", Unit: "1/day", Doc: "payoff of staying minus that of migrating (ΔS) when all migrate",
	})
	outAdvantageCommon = spec.AddOutput(schema.Output{
		Name: "delta_s_1", Unit: "1/day", Doc: "ΔS when all stay",
	})
	outResidual = spec.AddOutput(schema.Output{
		Name: "residual", Doc: "worst breach of eq. 4 by the reported equilibria, relative to the size of the payoffs",
	})
	outEquilibria = spec.AddOutput(schema.Output{
		Name: "equilibria", Kind: schema.FloatList,
		Doc: "stationary shares at which selection rests, in order: 0, every root of ΔS in between, 1",
	})
	outStable = spec.AddOutput(schema.Output{
		Name: "stable", Kind: schema.BoolList, Doc: "whether each of the equilibria is evolutionarily stable",
	})
	outCurveShare = spec.AddOutput(schema.Output{
		Name: "x", Kind: schema.FloatList, Group: schema.Profiles,
		Doc: "stationary shares from 0 to 1 in steps of 0.05",
	})
	outCurve = spec.AddOutput(schema.Output{
		Name: "delta_s", Unit: "1/day", Kind: schema.FloatList, Group: schema.Profiles, Doc: "ΔS at each x",
	})
)
