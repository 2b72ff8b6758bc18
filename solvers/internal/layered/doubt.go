package layered

import (
	"context"
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers/internal/chain"
	"github.com/dielsweep/dielsweep/solvers/internal/nash"
)

// An output is unresolved if an equally good equilibrium changes it by more than these.
var tieThresholds = thresholds{depth: 5e-4, share: 5e-3, profile: 5e-3, relative: 1e-2, fitness: 1e-9}

const strictTolerance = 1e-14

const tiedReason = "unresolved, since the animals are as fit in other layers, to within rounding"

// DegeneracyCheck warns of the outputs that an exact equilibrium leaves open. The zero value is ready.
type DegeneracyCheck struct {
	nash.TieFinder
	shifted      nash.State
	inBestRefuge nash.State // see Examine
	scratch      schema.Result
	warnedOfTie  bool // Warn has warned since Resolve last looked
}

// Alternative is an equilibrium that is as good as the one reported.
type Alternative struct {
	Solution Solution
	State    *nash.State
	// The sizes of the populations, as shares of those reported.
	PreyScale, PredatorScale float64
}

// MaxRegret undoes the scaling of the gap; see [nash.Conditions].
func (o *Solution) MaxRegret() float64 {
	return o.Gap * max(1, math.Abs(o.Prey.Fitness), math.Abs(o.Predator.Fitness))
}

// UsesExact reports whether the game of a point is solved by the exact method.
func (m *MethodParams) UsesExact(p schema.Point) bool { return !m.usesReplicator(p) }

// FindTiesInGame reports whether the exact outcome of a game between populations of fixed size may have ties.
// It first gathers the prey that hide in the dark in their best layer, if that keeps the certificate.
func (d *DegeneracyCheck) FindTiesInGame(g *nash.Game, solution *Solution, tolerance float64) bool {
	state := nash.State{Prey: solution.Prey.Distribution, Predator: solution.Predator.Distribution}
	if solution.Gap > tolerance || !d.Find(g, &state, nash.Conditions{MaxRegret: solution.MaxRegret()}) {
		return false
	}
	if !d.MoveToBestRefuge(&d.inBestRefuge) {
		return true
	}
	gathered := NewSolution(&d.inBestRefuge, g.Assess(&d.inBestRefuge), solution.Iterations)
	if gathered.Gap > max(solution.Gap, tolerance/10) { // the rest is for the rounding of whoever checks it
		return true
	}
	*solution = gathered
	return d.Find(g, &d.inBestRefuge, nash.Conditions{MaxRegret: solution.MaxRegret()})
}

// WarnOfTies follows a [nash.TieFinder.Find] that found something. It reports the ends of the tie as the outcome
// was reported in r, and warns of each output that differs. The function more, unless nil, writes the
// model's own scalars.
func (d *DegeneracyCheck) WarnOfTies(r *schema.Result, o *Outputs, c *Column, solution *Solution, extraScalars func(*schema.Result, *Alternative)) {
	k := d.newComparison(r, o, c, solution, tieThresholds, extraScalars)
	d.compareExtremes(&k, solution)
	d.warnedOfTie = o.warnIfPresent(r, tiedReason, k.differingOutputs()...)
}

// FinishWithRetry calls finish for a point that has been posed. If that warns of a tie, it poses the point
// again at the tolerance of rounding, and keeps the second result if that needs no such warning. Near
// a change of regime, the method can pause on what looks like a tie and is not.
func (d *DegeneracyCheck) FinishWithRetry(ctx context.Context, m *MethodParams, p schema.Point, r *schema.Result, pose func(schema.Point) *chain.Task, finish schema.SolveFunc) error {
	d.warnedOfTie = false
	if err := finish(ctx, p, r); err != nil || !d.warnedOfTie || p[m.Tolerance] <= strictTolerance {
		return err
	}
	strict := slices.Clone(p)
	strict[m.Tolerance] = strictTolerance
	if pose(strict) == nil {
		return nil // a march is too long to repeat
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

// warnIfPresent warns of those of the outputs that the result holds, and reports whether there are any.
func (o *Outputs) warnIfPresent(r *schema.Result, reason string, ids ...schema.OutputID) bool {
	var names []string
	for _, id := range ids {
		if !schema.IsNull(r.Scalars[id]) || len(r.Lists[id]) > 0 {
			names = append(names, o.spec.Outputs[id].Name)
		}
	}
	if names != nil {
		r.Warn(reason, names...)
	}
	return names != nil
}

// compareExtremes compares the ends of the tie that was found in an equilibrium.
func (d *DegeneracyCheck) compareExtremes(k *comparison, equilibrium *Solution) {
	for _, extreme := range nash.Extremes {
		a := Alternative{State: &d.shifted}
		other := &a.Solution
		a.PreyScale, a.PredatorScale = d.Shift(a.State, extreme)
		*other = NewSolution(a.State, d.Game().Assess(a.State), equilibrium.Iterations)
		other.Prey.Fitness = equilibrium.Prey.Fitness // all equilibria share it
		if equilibrium.Predator.Fitness == 0 {
			other.Predator.Fitness = 0 // as do all steady states
		}
		k.compare(&a)
	}
	// Animals may overlap more when they are spread over a tie than at either end of it.
	o := k.outputs
	k.differs[o.overlap] = k.differs[o.overlap] || k.anyProfileDiffers()
}

// WarnOfMissingPhase warns of the regime, and of the places of the animals in a day or a night that
// lasts no time.
func (o *Outputs) WarnOfMissingPhase(r *schema.Result, c *Column) {
	switch {
	case r.Scalars[o.regime] == extinct:
	case c.Daylight == 0:
		o.warnIfPresent(r, "there is no day", o.regime, o.prey.depthDay, o.prey.day, o.predator.depthDay, o.predator.day)
	case c.Daylight == 1:
		o.warnIfPresent(r, "there is no night", o.regime, o.prey.depthNight, o.prey.night, o.predator.depthNight, o.predator.night)
	}
}
