package replicator

import "github.com/dielsweep/dielsweep/schema"

// estimateMean is the position of "mean" among the choices of `estimate`.
const estimateMean = 0

// Params holds the positions in a point of the scheme's parameters.
type Params struct {
	MaxSteps                   schema.ParamID
	maxChange, floor, estimate schema.ParamID
}

// DeclareParams adds the scheme's parameters to spec. They have an effect at the points where active holds.
func DeclareParams(spec *schema.Spec, active func(schema.Point) bool) Params {
	return Params{
		maxChange: spec.AddParam(schema.Param{
			Name: "lambda", Doc: "Largest relative change of a frequency in one replicator step",
			Default: 0.1, Range: schema.Range{Min: 0, Max: 1, OpenMin: true, OpenMax: true},
			Symbols: []string{"λ"}, Active: active,
		}),
		MaxSteps: spec.AddParam(schema.Param{
			Name: "max_steps", Doc: "Most replicator steps", Kind: schema.Int,
			Default: 2e6, Range: schema.Between(1, 1e9), Active: active,
		}),
		floor: spec.AddParam(schema.Param{
			Name: "floor", Doc: "Least frequency of a strategy in the replicator",
			Default: 1e-200, Range: schema.Between(0, 1e-3), Active: active,
		}),
		estimate: spec.AddParam(schema.Param{
			Name: "estimate", Doc: "What the replicator reports: the mean over the latter half of its steps, or its last state",
			Kind: schema.Choice, Choices: []string{"mean", "last"}, Active: active,
		}),
	}
}

// Options returns the options for a point whose row has the given groups of outputs.
func (ids *Params) Options(p schema.Point, tolerance float64, want schema.Groups) Options {
	return Options{
		Lambda: p[ids.maxChange], Floor: p[ids.floor], Tolerance: tolerance, MaxSteps: int64(p[ids.MaxSteps]),
		Mean: p[ids.estimate] == estimateMean, ProfilesOnly: !want.Has(schema.Strategies), Trace: want.Has(schema.Convergence),
	}
}
