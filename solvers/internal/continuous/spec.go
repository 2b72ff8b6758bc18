package continuous

import (
	"time"

	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/schema"
)

var spec = schema.Spec{
	Name:        "continuous",
	Title:       "Predators and prey in continuous depth and time, under the light of sun and moon",
	Source:      "Thygesen & Patterson 2019, Theoretical Ecology 12",
	Version:     1,
	Certificate: "residual",
	Resolution:  schema.Resolution{Counts: []string{"time_steps"}},
	Advice: "The depth integrals are good to about 1e-7, whatever `time_steps` is: " +
		"raise `tolerance`, or look for an extreme parameter.",
}

// The values of `method`.
const (
	slowFast = iota
	periodic
)

// The values of `light`.
const (
	skyLight = iota
	dayLength
)

func underSky(p schema.Point) bool       { return p[inLight] == skyLight }
func underDayLength(p schema.Point) bool { return p[inLight] == dayLength }

// The parameters, in the order of their columns.
var (
	inMethod = spec.AddParam(schema.Param{
		Name: "method", Kind: schema.Choice, Choices: []string{"slow_fast", "periodic"}, Default: slowFast,
		Doc: "whether prey fitness is constant over the day or follows its periodic equation",
	})
	inPredators = spec.AddParam(schema.Param{
		Name: "P_bar", Symbols: []string{"P̄"}, Unit: "1/m²", Default: 1e-6, Range: schema.Between(1e-20, 1e3),
		Doc: "predators in the water column",
	})
	inPrey = spec.AddParam(schema.Param{
		Name: "N_bar", Symbols: []string{"N̄"}, Unit: "1/m²", Default: 1, Range: schema.Above(0),
		Doc: "prey in the water column; it scales uptake, encounters and prey density only",
	})
	inGrowth = spec.AddParam(schema.Param{
		Name: "g0", Symbols: []string{"g₀"}, Unit: "1/year", Default: 1, Range: schema.Between(1e-6, 1e6),
		Doc: "prey growth rate at the surface",
	})
	inQ10 = spec.AddParam(schema.Param{
		Name: "Q10", Symbols: []string{"Q₁₀"}, Default: 2.3, Range: schema.Between(1, 1000),
		Doc: "factor by which growth rises with 10 °C",
	})
	inMortality = spec.AddParam(schema.Param{
		Name: "mu0", Symbols: []string{"μ0", "µ0", "μ₀"}, Unit: "1/year", Default: 1, Range: schema.Between(1e-6, 1e6),
		Doc: "prey mortality from causes other than predation",
	})
	inSurfaceTemperature = spec.AddParam(schema.Param{
		Name: "T0", Symbols: []string{"T₀"}, Unit: "°C", Default: 27, Range: schema.Between(-10, 100),
		Doc:    "surface temperature; it has no effect, since growth depends on T − T0 alone",
		Active: func(schema.Point) bool { return false },
	})
	inGradient = spec.AddParam(schema.Param{
		Name: "T_gradient", Unit: "°C/m", Default: 0.008, Range: schema.Between(0, 10),
		Doc: "cooling with depth below the thermocline",
	})
	inDrop = spec.AddParam(schema.Param{
		Name: "T_drop", Symbols: []string{"ΔT_clin", "ΔTclin"}, Unit: "°C", Default: 4.5, Range: schema.Between(0, 100),
		Doc: "cooling across the thermocline",
	})
	inSteepness = spec.AddParam(schema.Param{
		Name: "steepness", Symbols: []string{"λ"}, Default: 4, Range: schema.Between(0.1, 1e4),
		Doc: "sharpness of the thermocline",
	})
	inThermocline = spec.AddParam(schema.Param{
		Name: "z_clin", Unit: "m", Default: 100, Range: schema.Between(0.01, 1e4),
		Doc: "depth of the thermocline",
	})
	inSpeed = spec.AddParam(schema.Param{
		Name: "U", Unit: "m/s", Default: 1, Range: schema.Between(1e-6, 1e3),
		Doc: "swimming speed of a searching predator",
	})
	inContact = spec.AddParam(schema.Param{
		Name: "D_c", Unit: "m", Default: 0.25, Range: schema.Between(0, 1e3),
		Doc: "distance at which prey are found without light",
	})
	inAttenuation = spec.AddParam(schema.Param{
		Name: "kappa", Symbols: []string{"κ"}, Unit: "1/m", Default: 0.03, Range: schema.Between(0, 100),
		Doc: "attenuation of light",
	})
	inThreshold = spec.AddParam(schema.Param{
		Name: "c", Unit: "1/m²", Default: 1e-6, Range: schema.Between(1e-15, 1e9),
		Doc: "detection threshold of the predator's eye",
	})
	inSaturation = spec.AddParam(schema.Param{
		Name: "K_sat", Unit: "lx", Default: 1e3, Range: schema.Between(1e-12, 1e12),
		Doc: "light at which the predator's eye is half saturated",
	})
	inLight = spec.AddParam(schema.Param{
		Name: "light", Kind: schema.Choice, Choices: []string{"sky", "daylength"}, Default: skyLight,
		Doc: "the sun and moon of a date and place, or one level by day and one at night",
	})
	inDate = spec.AddParam(schema.Param{
		Name: "date", Kind: schema.Date, Default: schema.Days(2017, time.May, 3),
		Range: schema.Between(schema.Days(1800, time.January, 1), schema.Days(2200, time.December, 31)),
		Doc:   "the day, which starts at local mean midnight",
	})
	inLatitude = spec.AddParam(schema.Param{
		Name: "latitude", Unit: "°N", Default: -20, Range: schema.Between(-90, 90),
		Doc: "latitude, negative to the south",
	})
	inLongitude = spec.AddParam(schema.Param{
		Name: "longitude", Unit: "°E", Default: 0, Range: schema.Between(-180, 180),
		Doc: "longitude, negative to the west",
	})
	inCloud = spec.AddParam(schema.Param{
		Name: "cloud", Default: 1, Range: schema.Between(1, 1e9),
		Doc: "factor by which clouds divide the light; 1 is a clear sky",
	})
	inDayShare = spec.AddParam(schema.Param{
		Name: "sigma", Symbols: []string{"σ"}, Default: 0.5, Range: schema.Between(0, 1),
		Doc: "daylight's share of the 24 hours, centred on noon",
	})
	inDayLux = spec.AddParam(schema.Param{
		Name: "lux_day", Unit: "lx", Default: 1e5, Range: schema.Between(0, 1e9),
		Doc: "light at the surface by day",
	})
	inNightLux = spec.AddParam(schema.Param{
		Name: "lux_night", Unit: "lx", Default: 1e-2, Range: schema.Between(0, 1e9),
		Doc: "light at the surface at night",
	})
	inTimeSteps = spec.AddParam(schema.Param{
		Name: "time_steps", Kind: schema.Int, Default: 288, Range: schema.Between(2, 20_000),
		Doc: "equal steps into which the day is divided",
	})
	inTolerance = spec.AddParam(schema.Param{
		Name: "tolerance", Default: 1e-6, Range: schema.Between(0, 1),
		Doc: "largest residual of an ok row",
	})
	inHalfOxygen = spec.AddParam(water.HalfOxygen())

	inFixedPredators = spec.AddParam(schema.Param{
		Name: "P_bar_fixed", Unit: "1/m²", Default: schema.Null(), DefaultDoc: "none",
		Range: schema.Between(1e-20, 1e3), Added: 1,
		Doc: "predators at whose equilibrium the distributions are fixed, for the fixed_ outputs",
	})
)

// init declares when each parameter has an effect. These conditions refer to other parameters. Inside the
// declarations they would change the order in which Go initialises the parameters, and so the order of the columns.
func init() {
	for _, id := range []schema.ParamID{inDate, inLatitude, inLongitude, inCloud} {
		spec.Params[id].Active = underSky
	}
	spec.Params[inDayShare].Active = func(p schema.Point) bool {
		return underDayLength(p) && p[inDayLux] != p[inNightLux]
	}
	spec.Params[inDayLux].Active = func(p schema.Point) bool { return underDayLength(p) && p[inDayShare] > 0 }
	spec.Params[inNightLux].Active = func(p schema.Point) bool { return underDayLength(p) && p[inDayShare] < 1 }
}

// The values of `regime`.
const (
	surface = iota
	migrating
	deep
)

// scalar declares an output that is one number.
func scalar(name, unit, doc string) schema.OutputID {
	return spec.AddOutput(schema.Output{Name: name, Unit: unit, Doc: doc})
}

// addedScalar declares a scalar output that was added after the model's first release.
func addedScalar(name, unit, doc string) schema.OutputID {
	return spec.AddOutput(schema.Output{Name: name, Unit: unit, Doc: doc, Added: 1})
}

// list declares an output that is a list of numbers.
func list(group schema.Groups, name, unit, doc string) schema.OutputID {
	return spec.AddOutput(schema.Output{Name: name, Unit: unit, Doc: doc, Kind: schema.FloatList, Group: group})
}

// The outputs, in the order of their columns. Arrays of them are indexed by [species].
var (
	outRegime = spec.AddOutput(schema.Output{
		Name: "regime", Kind: schema.Choice, Choices: []string{"surface", "migrating", "deep"},
		Doc: "migrating if the median prey is above z_clin at the darkest time and below it at the brightest",
	})
	outFitness = scalar("prey_fitness", "",
		"growth that a prey can expect over the rest of its life (V), daily mean")
	outGrowth        = scalar("prey_growth", "1/year", "growth rate of the prey, mean over the population and the day")
	outPredation     = scalar("predation_mortality", "1/year", "mortality of the prey from predation, daily mean")
	outUptake        = scalar("predator_uptake", "1/year", "prey eaten by one predator, daily mean")
	outLimitMax      = scalar("depth_limit_max", "m", "greatest depth that any animal reaches during the day")
	outLimitNoon     = scalar("depth_limit_noon", "m", "depth of the deepest animal at noon")
	outLimitMidnight = scalar("depth_limit_midnight", "m", "depth of the deepest animal at midnight")

	outRangeNoon = [...]schema.OutputID{
		prey:     scalar("prey_range_noon", "m", "thickness that holds the deepest 75% of the prey at noon"),
		predator: scalar("predator_range_noon", "m", "thickness that holds the deepest 75% of the predators at noon"),
	}
	outRangeMidnight = [...]schema.OutputID{
		prey: scalar("prey_range_midnight", "m", "thickness that holds the deepest 75% of the prey at midnight"),
		predator: scalar("predator_range_midnight", "m",
			"thickness that holds the deepest 75% of the predators at midnight"),
	}
	outTopSpeed = [...]schema.OutputID{
		prey: scalar("prey_speed_max", "m/s",
			"top vertical speed of prey that keep their order in depth; null under daylength"),
		predator: scalar("predator_speed_max", "m/s",
			"top vertical speed of predators that keep their order in depth; null under daylength"),
	}
	outResidual = scalar("residual", "",
		"worst relative error in the totals of both species and in the fitness equation")

	outTime          = list(schema.Profiles, "time", "h", "local mean time of each value of the series")
	outSurfaceLight  = list(schema.Profiles, "surface_light", "lx", "light at the surface")
	outLimit         = list(schema.Profiles, "depth_limit", "m", "depth of the deepest animal (z̄)")
	outFitnessSeries = list(schema.Profiles, "prey_fitness_series", "", "prey fitness (V); constant under slow_fast")
	outEncounters    = list(schema.Profiles, "encounter_rate", "1/(m²·year)", "prey eaten in the whole water column")

	outQuartiles = [...][3]schema.OutputID{
		prey: {
			list(schema.Profiles, "prey_depth_q25", "m", "depth above which a quarter of the prey are"),
			list(schema.Profiles, "prey_depth_q50", "m", "median depth of the prey"),
			list(schema.Profiles, "prey_depth_q75", "m", "depth above which three quarters of the prey are"),
		},
		predator: {
			list(schema.Profiles, "predator_depth_q25", "m", "depth above which a quarter of the predators are"),
			list(schema.Profiles, "predator_depth_q50", "m", "median depth of the predators"),
			list(schema.Profiles, "predator_depth_q75", "m", "depth above which three quarters of the predators are"),
		},
	}
	outLogLight = [...]schema.OutputID{
		prey: list(schema.Profiles, "prey_log_light", "log₁₀ lx",
			"mean log illuminance of the prey; null if the light is ever 0"),
		predator: list(schema.Profiles, "predator_log_light", "log₁₀ lx",
			"mean log illuminance of the predators; null if the light is ever 0"),
	}

	outFieldTime  = list(schema.Fields, "field_time", "h", "local mean time of each row of the densities")
	outFieldDepth = list(schema.Fields, "field_depth", "m",
		"centres of 200 equal cells from the surface to depth_limit_max")

	outDensity = [...]schema.OutputID{
		prey:     list(schema.Fields, "prey_density", "1/m³", "mean density of prey in each cell, time-major"),
		predator: list(schema.Fields, "predator_density", "1/m³", "mean density of predators in each cell, time-major"),
	}

	outDepthNight = [...]schema.OutputID{
		prey:     addedScalar("prey_depth_night", "m", "median depth of the prey at the darkest time"),
		predator: addedScalar("predator_depth_night", "m", "median depth of the predators at the darkest time"),
	}
	outDepthDay = [...]schema.OutputID{
		prey:     addedScalar("prey_depth_day", "m", "median depth of the prey at the brightest time"),
		predator: addedScalar("predator_depth_day", "m", "median depth of the predators at the brightest time"),
	}
	outAmplitude = addedScalar("prey_amplitude", "m",
		"distance between the prey's median depths at the brightest and the darkest time")

	outFixedGrowth = addedScalar("fixed_prey_growth", "1/year",
		"prey_growth if both species kept their distributions of P_bar_fixed")
	outFixedPredation = addedScalar("fixed_predation_mortality", "1/year", "predation_mortality if they did")
	outFixedUptake    = addedScalar("fixed_predator_uptake", "1/year", "predator_uptake if they did")
)
