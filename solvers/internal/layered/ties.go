package layered

import (
	"context"
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/game/nash"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers/internal/chain"
)

// tieThresholds applies to ties: an output is unresolved if an equally good equilibrium changes it by more than this.
var tieThresholds = thresholds{depth: 5e-4, share: 5e-3, profile: 5e-3, relative: 1e-2, fitness: 1e-9}

// strictTolerance is about the smallest gap that double precision can show; see [DegeneracyCheck.FinishWithRetry].
const strictTolerance = 1e-14

// DegeneracyCheck warns of the outputs that an equilibrium does not fix, because other equilibria are as good. The
// embedded [nash.TieFinder] finds those equilibria, and this type compares their outputs with the reported ones. The
// zero value is ready to use.
type DegeneracyCheck struct {
	nash.TieFinder
	shifted      nash.State // the state of the Alternative that is being compared
	inBestRefuge nash.State // see [DegeneracyCheck.FindTiesInGame]
	scratch      schema.Result
	warnedOfTie  bool // set by WarnOfTies, and read by FinishWithRetry
}

// Alternative is an equilibrium that is as good as the one reported.
type Alternative struct {
	Solution Solution
	State    *nash.State
	// The sizes of the populations, as shares of those reported.
	PreyScale, PredatorScale float64
}

// ScalarWriter writes the scalars that a model adds to [Outputs], as they would be in an alternative equilibrium.
// It is nil for a model that adds none.
type ScalarWriter func(*schema.Result, *Alternative)

// AbsoluteGap returns the gap as a rate per day, without the division by a large fitness; see [nash.Conditions].
func (o *Solution) AbsoluteGap() float64 {
	return o.Gap * max(1, math.Abs(o.Prey.Fitness), math.Abs(o.Predator.Fitness))
}

// UsesExact reports whether the game of a point is solved by the exact method.
func (m *MethodParams) UsesExact(p schema.Point) bool { return !m.usesReplicator(p) }

// FindTiesInGame reports whether the exact solution of a game between populations of fixed size may have ties.
//
// It may change the solution. Prey that hide in the dark are spread over layers whose fitness differs by less than
// rounding, although one of those layers is the safest. They are moved there if the gap stays small enough.
func (d *DegeneracyCheck) FindTiesInGame(g *nash.Game, solution *Solution, tolerance float64) bool {
	state := nash.State{Prey: solution.Prey.Distribution, Predator: solution.Predator.Distribution}
	if solution.Gap > tolerance || !d.Find(g, &state, nash.Conditions{AbsoluteGap: solution.AbsoluteGap()}) {
		return false
	}
	if !d.MoveToBestRefuge(&d.inBestRefuge) {
		return true
	}
	gathered := NewSolution(&d.inBestRefuge, g.Assess(&d.inBestRefuge), solution.Iterations)
	if gathered.Gap > max(solution.Gap, tolerance/10) { // leaves a margin for anyone who recomputes the gap
		return true
	}
	*solution = gathered
	return d.Find(g, &d.inBestRefuge, nash.Conditions{AbsoluteGap: solution.AbsoluteGap()})
}

// WarnOfTies compares the outputs in r with those of the extreme equilibria of a tie, and warns of each that differs.
// It may be called only after [nash.TieFinder.Find] or [DegeneracyCheck.FindTiesInGame] has returned true.
func (d *DegeneracyCheck) WarnOfTies(
	r *schema.Result, o *Outputs, c *Column, solution *Solution, extraScalars ScalarWriter,
) {
	k := d.newComparison(r, o, c, solution, tieThresholds, extraScalars)
	d.compareExtremes(&k, solution)
	d.warnedOfTie = nash.WarnIfPresent(r, o.spec, nash.TiedReason, k.differingOutputs()...)
}

// FinishWithRetry calls finish for a point that has been posed. If that warns of a tie, it solves the point again at
// strictTolerance, and keeps the second result if it is ok and has no tie. The reason is that near a change of regime,
// the method can meet the usual tolerance at a state that only looks like a tie.
func (d *DegeneracyCheck) FinishWithRetry(
	ctx context.Context, m *MethodParams, p schema.Point, r *schema.Result,
	pose func(schema.Point) *chain.Task, finish schema.SolveFunc,
) error {
	d.warnedOfTie = false
	if err := finish(ctx, p, r); err != nil || !d.warnedOfTie || p[m.Tolerance] <= strictTolerance {
		return err
	}
	strict := slices.Clone(p)
	strict[m.Tolerance] = strictTolerance
	if pose(strict) == nil {
		return nil // the point is a time integration, which takes too long to repeat
	}
	n := len(r.Scalars)
	second := schema.Result{Want: r.Want, Scalars: slices.Repeat([]float64{schema.Null()}, n), Lists: make([][]float64, n)}
	d.warnedOfTie = false
	err := finish(ctx, strict, &second)
	if second.Status == schema.OK && !d.warnedOfTie && err == nil {
		*r = second
	}
	return err
}

// compareExtremes compares the reported outputs with each extreme of the tie that was last found: the equilibria in
// which the indifferent animals are as shallow or as deep as they can be.
func (d *DegeneracyCheck) compareExtremes(k *comparison, equilibrium *Solution) {
	for _, extreme := range nash.Extremes {
		a := Alternative{State: &d.shifted}
		other := &a.Solution
		a.PreyScale, a.PredatorScale = d.Shift(a.State, extreme)
		*other = NewSolution(a.State, d.Game().Assess(a.State), equilibrium.Iterations)
		other.Prey.Fitness = equilibrium.Prey.Fitness // it is the same in all equilibria
		if equilibrium.Predator.Fitness == 0 {
			other.Predator.Fitness = 0 // it is 0 in all steady states
		}
		k.compare(&a)
	}
	// Animals may overlap more when they are spread over a tie than at either end of it.
	o := k.outputs
	k.differs[o.overlap] = k.differs[o.overlap] || k.anyProfileDiffers()
}

// WarnOfMissingPhase warns if σ is 0 or 1. One phase then lasts no time, so the animals' depths in it mean nothing, and
// neither does the regime.
func (o *Outputs) WarnOfMissingPhase(r *schema.Result, c *Column) {
	switch {
	case r.Scalars[o.regime] == extinct:
	case c.Daylight == 0:
		nash.WarnIfPresent(r, o.spec, "there is no day", o.regime, o.prey.depthDay, o.prey.day, o.predator.depthDay, o.predator.day)
	case c.Daylight == 1:
		nash.WarnIfPresent(r, o.spec, "there is no night", o.regime, o.prey.depthNight, o.prey.night, o.predator.depthNight, o.predator.night)
	}
}
