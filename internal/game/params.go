package game

import (
	"slices"

	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/internal/game/equations"
	"github.com/dielsweep/dielsweep/internal/game/replicator"
	"github.com/dielsweep/dielsweep/schema"
)

// maxLayers is the largest M. It leaves room for `coordinator check` above [nash.MaxMatrixLayers].
const maxLayers = 4000

// The default tolerance of each method.
const (
	exactTolerance      = 1e-9
	replicatorTolerance = 1e-4
)

// A point stores a choice as its position among the declared choices.
const (
	methodExact, methodReplicator = 0, 1
	searchOff, searchOn           = 0, 1
)

// starts are the choices of `start`. Each species begins with shares in proportion to e^(tilt·z/H).
var (
	starts     = []string{"even", "shallow", "deep"}
	startTilts = []float64{0, -4, 4}
)

// ColumnParams returns the parameters of the water column. Formulas can use them, and a file can change their defaults.
func ColumnParams() []schema.Param {
	return []schema.Param{
		{
			Name: equations.DepthParam, Unit: "m", Doc: "Depth of the water column",
			Default: 300, Range: schema.Between(0.01, 1e5),
		},
		{
			Name: equations.LayersParam, Doc: "Number of layers; at most 1000 for the replicator", Kind: schema.Int,
			Default: 30, Range: schema.Between(1, maxLayers),
		},
		{
			Name: equations.DaylightParam, Doc: "Daylight share of the day",
			Default: 0.65, Range: schema.Between(0, 1), Symbols: []string{"σ"},
		},
	}
}

// settings holds the positions in a point of the parameters that every game has, and formulas cannot use.
type settings struct {
	minAmplitude, referenceFood      schema.ParamID
	method, tolerance, start, search schema.ParamID
	scheme                           replicator.Params
}

func declareSettings(spec *schema.Spec) *settings {
	ids := &settings{
		minAmplitude: spec.AddParam(schema.Param{
			Name: "amplitude_min", Unit: "m", Doc: "Amplitude beyond which the regime is migrating or reverse",
			Default: 10, Range: schema.AtLeast(0),
		}),
		referenceFood: spec.AddParam(schema.Param{
			Name: "food_ref", Doc: "Measured food, in the cast's unit, at which the formula `food` is 1",
			Default: schema.Null(), DefaultDoc: "the cast's peak", Range: schema.Above(0), Active: water.NeverActive,
		}),
		method: spec.AddParam(schema.Param{
			Name: "method", Doc: "Exact solution of the game, or the published replicator scheme",
			Kind: schema.Choice, Choices: []string{"exact", "replicator"},
		}),
		tolerance: spec.AddParam(schema.Param{
			Name: "tolerance", Doc: "Largest nash_gap of a row that is ok; 0 makes the replicator run every step",
			Default: schema.Null(), DefaultDoc: "1e-9, or 1e-4 for the replicator", Range: schema.Between(0, 1),
		}),
		start: spec.AddParam(schema.Param{
			Name: "start", Doc: "Start whose equilibrium is reported, or the next one if it fails",
			Kind: schema.Choice, Choices: starts,
		}),
		search: spec.AddParam(schema.Param{
			Name: "search", Doc: "Whether to look for other equilibria, from the other two starts",
			Kind: schema.Choice, Choices: []string{"false", "true"}, Default: searchOn,
		}),
	}
	ids.scheme = replicator.DeclareParams(spec, ids.usesReplicator)
	return ids
}

func (ids *settings) usesReplicator(p schema.Point) bool { return p[ids.method] == methodReplicator }

// CommonNames lists the parameters and outputs that every game has.
func CommonNames() (names []string) {
	spec := &schema.Spec{Params: slices.Clip(ColumnParams())}
	declareSettings(spec)
	for _, p := range spec.Params {
		names = append(names, p.Name)
	}
	return append(names, regimeOutput, certificate, equilibriaOutput, iterationsOutput, depthOutput)
}
