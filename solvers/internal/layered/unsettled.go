package layered

import (
	"slices"

	"github.com/dielsweep/dielsweep/internal/game/nash"
	"github.com/dielsweep/dielsweep/schema"
)

// unsettledThresholds applies to the replicator: an output is not settled if it is further than this from its value at
// the equilibrium. These are wider than tieThresholds, because the replicator is not expected to give many digits.
var unsettledThresholds = thresholds{depth: 0.01, share: 0.05, profile: 0.2, relative: 0.05, fitness: 2 * replicatorTolerance}

// WarnOfUnsettled warns of the outputs in which the replicator's solution of g is far from [Solution.Exact], or from an
// equilibrium that ties with it. A small gap does not rule that out, because animals need millions of days to leave a
// layer that is worse by 10⁻⁶ per day. An output that is both unsettled and tied is named only as unsettled.
func (d *DegeneracyCheck) WarnOfUnsettled(
	r *schema.Result, o *Outputs, c *Column, g *nash.Game, solution *Solution, extraScalars ScalarWriter,
) {
	exact := solution.Exact
	state := nash.State{Prey: exact.Prey.Distribution, Predator: exact.Predator.Distribution}
	tied := d.newComparison(r, o, c, solution, unsettledThresholds, extraScalars)
	if d.Find(g, &state, nash.Conditions{AbsoluteGap: exact.AbsoluteGap()}) {
		d.compareExtremes(&tied, exact)
	}
	unsettled := d.newComparison(r, o, c, solution, unsettledThresholds, extraScalars)
	unsettled.compare(&Alternative{Solution: *exact, State: &state, PreyScale: 1, PredatorScale: 1})
	for id, differs := range unsettled.differs {
		tied.differs[id] = tied.differs[id] && !differs
	}
	// The replicator never empties a layer, so an output such as a carbon export is slightly above 0 where the exact
	// one is 0. That exceeds any relative threshold, and is worth a warning only if another output differs too.
	matters := func(id schema.OutputID) bool { return o.isShared(id) || d.scratch.Scalars[id] != 0 }
	if ids := unsettled.differingOutputs(); slices.ContainsFunc(ids, matters) {
		nash.WarnIfPresent(r, o.spec, nash.UnsettledReason, ids...)
	}
	nash.WarnIfPresent(r, o.spec, nash.TiedReason, tied.differingOutputs()...)
}

// isShared reports whether a scalar is one of [DeclareOutputs], rather than the model's own, which follow them.
func (o *Outputs) isShared(id schema.OutputID) bool { return id <= o.depth }
