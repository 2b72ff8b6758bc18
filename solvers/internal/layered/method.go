package layered

import (
	"math"
	"time"

	"github.com/dielsweep/dielsweep/internal/game/nash"
	"github.com/dielsweep/dielsweep/internal/game/replicator"
	"github.com/dielsweep/dielsweep/schema"
)

// A point stores a choice as its position in the list that [Params.DeclareMethod] declares.
const (
	methodExact      = 0
	methodReplicator = 1
	startRandom      = 1
)

// The default tolerance of each method.
const (
	exactTolerance      = 1e-9
	replicatorTolerance = 1e-4
)

// Advice is what to do about rows of a layered model that are not_converged.
const Advice = "The replicator often cycles or is slow: use method: exact, or see which with outputs: [convergence]. " +
	"Where it cycles, lower lambda and raise max_steps (try 0.03 and 2e7). " +
	"Where it is slow, as in habitat from b_max 2 up, raise max_steps and leave lambda. " +
	"The exact method misses only where rates are too far apart for double precision: raise tolerance."

// MethodParams are the parameters that say how the game is solved.
type MethodParams struct {
	Tolerance schema.ParamID

	method, start, seed schema.ParamID
	scheme              replicator.Params
	hasChoice           Condition // see [Usage.HasMethodChoice]
}

// DeclareMethod adds the parameters of the two methods.
func (ids *Params) DeclareMethod() {
	m, add := &ids.Method, ids.spec.AddParam
	m.method = add(schema.Param{
		Name: "method", Doc: "Interior-point solution of the game, or the published replicator scheme",
		Kind: schema.Choice, Choices: []string{"exact", "replicator"}, Active: m.hasChoice,
	})
	m.Tolerance = add(schema.Param{
		Name: "tolerance", Doc: "Largest nash_gap of a row that is ok; 0 makes the replicator run every step",
		Default: schema.Null(), DefaultDoc: "1e-9, or 1e-4 for the replicator", Range: schema.Between(0, 1),
	})
	m.scheme = replicator.DeclareParams(ids.spec, m.usesReplicator)
	m.start = add(schema.Param{
		Name: "start", Doc: "First state of the replicator",
		Kind: schema.Choice, Choices: []string{"uniform", "random"}, Active: m.usesReplicator,
	})
	m.seed = add(schema.Param{
		Name: "seed", Doc: "Seed of a random start", Kind: schema.Int,
		Default: 1, Range: schema.Between(0, 1<<53),
		Active: func(p schema.Point) bool { return m.usesReplicator(p) && p[m.start] == startRandom },
	})
}

func (m *MethodParams) usesReplicator(p schema.Point) bool {
	return p[m.method] == methodReplicator && m.hasChoice(p)
}

func (m *MethodParams) resolveTolerance(p schema.Point) {
	if !schema.IsNull(p[m.Tolerance]) {
		return
	}
	p[m.Tolerance] = exactTolerance
	if m.usesReplicator(p) {
		p[m.Tolerance] = replicatorTolerance
	}
}

// GameTime estimates the time to solve the game once, when it shares a kernel with other points of the same M. For the
// replicator it assumes that all max_steps are taken.
func (ids *Params) GameTime(p schema.Point) time.Duration {
	layers := p[ids.Layers]
	if ids.Method.usesReplicator(p) {
		return time.Duration((p[ids.Method.scheme.MaxSteps] + 20) * (60 + 4*layers + 0.35*layers*layers))
	}
	// The time per layer rises with M, because a larger game takes more iterations and fewer lanes fit in the cache.
	return time.Duration(layers * (500 + 12*math.Sqrt(layers) + 1.5*max(0, layers-100)))
}

// ListValues counts the numbers in the wanted lists of [Outputs].
func (ids *Params) ListValues(p schema.Point, want schema.Groups) int {
	layers, values := int(p[ids.Layers]), 0
	if want.Has(schema.Profiles) {
		values += 5 * layers
	}
	if want.Has(schema.Strategies) && layers <= nash.MaxMatrixLayers {
		values += 2 * layers * layers
	}
	if want.Has(schema.Convergence) && ids.Method.usesReplicator(p) {
		values += 4 * replicator.TraceLength(int64(p[ids.Method.scheme.MaxSteps]))
	}
	return values
}
