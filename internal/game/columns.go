package game

import (
	"cmp"

	"github.com/dielsweep/dielsweep/internal/game/equations"
	"github.com/dielsweep/dielsweep/schema"
)

// The outputs that every game has.
const (
	regimeOutput     = "regime"
	certificate      = "nash_gap"
	equilibriaOutput = "equilibria"
	iterationsOutput = "iterations"
	depthOutput      = "depth"
)

// The regimes, in the order of their declaration.
const (
	resident = iota
	migrating
	reverse
	extinct
)

var phases = [...]string{schema.Night, schema.Day}

// Output is one entry of a file's `outputs`. Its formula is in the [equations.Definition].
type Output struct {
	schema.Output
	IsProfile bool // otherwise it is an integral
}

// Columns returns the outputs that the entry adds to a row: the integral, or the profiles at night and by day.
func (o Output) Columns() []schema.Output {
	if !o.IsProfile {
		return []schema.Output{o.Output}
	}
	var columns []schema.Output
	for _, phase := range phases {
		column := o.Output
		column.Name, column.Kind, column.Group = o.Name+"_"+phase, schema.FloatList, schema.Profiles
		column.Along, column.Phase = []string{depthOutput}, phase
		columns = append(columns, column)
	}
	return columns
}

// The outputs of a species that moves, as positions in the result of [SpeciesColumns]. Of each pair, the first is for
// the night and the second for the day.
const (
	fitnessColumn = iota
	meanColumn
	depthColumns
	_
	amplitudeColumn
	shareColumns
	_
	strategyColumn
)

// SpeciesColumns returns the outputs that a species adds to a row. unit is that of its concentration.
func SpeciesColumns(name string, kind equations.Kind, unit string) []schema.Output {
	along := []string{depthOutput}
	if kind == equations.Resource {
		return []schema.Output{{
			Name: name, Unit: unit, Doc: "Concentration of " + name + " in each layer",
			Kind: schema.FloatList, Group: schema.Profiles, View: schema.View{Along: along},
		}}
	}
	depth := func(phase, when string) schema.Output {
		return schema.Output{
			Name: name + "_depth_" + phase, Unit: "m", Doc: "Mean depth of " + name + when,
			View: schema.View{Role: schema.Depth, Species: name, Phase: phase},
		}
	}
	shares := func(phase, when string) schema.Output {
		return schema.Output{
			Name: name + "_" + phase, Doc: "Share of " + name + " in each layer" + when,
			Kind: schema.FloatList, Group: schema.Profiles,
			View: schema.View{Role: schema.Distribution, Along: along, Species: name, Phase: phase},
		}
	}
	fitness := schema.Output{
		Name: name + "_fitness", Unit: "1/day", Doc: "Mean fitness of " + name,
		View: schema.View{Role: schema.Fitness, Species: name},
	}
	if kind == equations.Ratio {
		fitness.Unit, fitness.Doc = "", "Fitness of "+name+": gain less the cost of migration, over loss"
	}
	return []schema.Output{
		fitnessColumn:    fitness,
		meanColumn:       {Name: name + "_mean", Unit: unit, Doc: "Mean concentration of " + name + " in the column"},
		depthColumns:     depth(schema.Night, " at night"),
		depthColumns + 1: depth(schema.Day, " by day"),
		amplitudeColumn:  {Name: name + "_amplitude", Unit: "m", Doc: "Mean depth of " + name + " by day, less that at night"},
		shareColumns:     shares(schema.Night, " at night"),
		shareColumns + 1: shares(schema.Day, " by day"),
		strategyColumn: {
			Name: name + "_strategy", Kind: schema.FloatList, Group: schema.Strategies,
			Doc: "Share of " + name + " with night layer i and day layer j, at position i × M + j",
			View: schema.View{
				Role: schema.Strategy, Along: []string{depthOutput, depthOutput}, Species: name,
				Note: "An equilibrium does not fix the pairing; the exact method joins night and day layers in depth order.",
			},
		},
	}
}

// columns holds the positions of a game's outputs in a result.
type columns struct {
	regime, gap, equilibria, iterations, depth schema.OutputID

	species, own []schema.OutputID // the first output of each species, and of each of the file's outputs
	// lead is the species that the regime describes: the first that moves, or the first resource if none does.
	lead int
}

func declareColumns(spec *schema.Spec, f *File) *columns {
	ids := &columns{}
	for s := len(f.Species) - 1; s >= 0; s-- {
		if f.Species[s].Kind != equations.Resource {
			ids.lead = s
		}
	}
	ids.regime = spec.AddOutput(schema.Output{
		Name: regimeOutput, Kind: schema.Choice, Choices: []string{"resident", "migrating", "reverse", "extinct"},
		Doc:  "Whether " + f.Species[ids.lead].Name + " is deeper by day than at night, or shallower, by more than amplitude_min",
		View: schema.View{Colors: []string{"orange", "sky", "purple", "slate"}},
	})
	ids.gap = spec.AddOutput(schema.Output{
		Name: certificate, Doc: "Most that an animal could gain per day by changing strategy, or by which an abundance is out of balance",
	})
	ids.equilibria = spec.AddOutput(schema.Output{
		Name: equilibriaOutput, Kind: schema.Int, Doc: "Distinct equilibria that the starts found; there may be more",
	})
	ids.iterations = spec.AddOutput(schema.Output{
		Name: iterationsOutput, Kind: schema.Int, Doc: "Steps that the method took, from all its starts",
	})
	addAll := func(outputs []schema.Output) schema.OutputID {
		for _, o := range outputs {
			spec.AddOutput(o)
		}
		return schema.OutputID(len(spec.Outputs) - len(outputs))
	}
	for s, species := range f.Species {
		unit := f.Units[s]
		if id, isParam := spec.Param(species.Abundance.Text); isParam {
			unit = cmp.Or(unit, spec.Params[id].Unit)
		}
		ids.species = append(ids.species, addAll(SpeciesColumns(species.Name, species.Kind, unit)))
	}
	for _, o := range f.Own {
		ids.own = append(ids.own, addAll(o.Columns()))
	}
	ids.depth = spec.AddOutput(schema.Output{
		Name: depthOutput, Unit: "m", Kind: schema.FloatList, Group: schema.Profiles, Doc: "Centre of each layer",
		View: schema.View{Role: schema.Depth, Extent: equations.DepthParam},
	})
	return ids
}
