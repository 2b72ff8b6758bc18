package layered

import (
	"slices"

	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers/internal/nash"
)

// A replicator's output is unsettled if it is further than these from the equilibrium's. They are wider than
// those of a tie, since nobody expects many digits of the replicator.
var unsettledThresholds = thresholds{depth: 0.01, share: 0.05, profile: 0.2, relative: 0.05, fitness: 2 * replicatorTolerance}

const unsettledReason = "not settled, since the replicator met its tolerance far from the equilibrium that method exact finds"

// WarnOfUnsettled warns of the outputs in which the replicator's outcome of g is far from [Outcome.Exact], or from
// an equilibrium that ties with it. A small gap does not rule that out: animals leave a layer that is worse by
// 10⁻⁶ per day only over millions of days. The function more is as in [Doubt.Warn].
func (d *DegeneracyCheck) WarnOfUnsettled(r *schema.Result, o *Outputs, c *Column, g *nash.Game, solution *Solution, extraScalars func(*schema.Result, *Alternative)) {
	exact := solution.Exact
	state := nash.State{Prey: exact.Prey.Distribution, Predator: exact.Predator.Distribution}
	tied := d.newComparison(r, o, c, solution, unsettledThresholds, extraScalars)
	if d.Find(g, &state, nash.Conditions{MaxRegret: exact.MaxRegret()}) {
		d.compareExtremes(&tied, exact)
	}
	unsettled := d.newComparison(r, o, c, solution, unsettledThresholds, extraScalars)
	unsettled.compare(&Alternative{Solution: *exact, State: &state, PreyScale: 1, PredatorScale: 1})
	for id, differs := range unsettled.differs {
		tied.differs[id] = tied.differs[id] && !differs
	}
	// The replicator empties no layer, so it leaves a trace of a flow that is 0 at equilibrium. Alone, that is no news.
	matters := func(id schema.OutputID) bool { return o.isShared(id) || d.scratch.Scalars[id] != 0 }
	if ids := unsettled.differingOutputs(); slices.ContainsFunc(ids, matters) {
		o.warnIfPresent(r, unsettledReason, ids...)
	}
	o.warnIfPresent(r, tiedReason, tied.differingOutputs()...)
}

// isShared reports whether a scalar is one of [DeclareOutputs], rather than the model's own, which follow them.
func (o *Outputs) isShared(id schema.OutputID) bool { return id <= o.depth }
