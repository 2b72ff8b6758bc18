package foodchain

import (
	"github.com/dielsweep/dielsweep/internal/game/nash"
	"github.com/dielsweep/dielsweep/internal/numeric"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers/internal/layered"
)

// findTies reports whether the exact equilibrium of A or C may have ties. In A it may also change the solution, and
// then updates the community to match; see [layered.DegeneracyCheck.FindTiesInGame].
func (w *workspace) findTies(p schema.Point, solution *layered.Solution) bool {
	f, c, tolerance := &w.foodChain, &w.community, p[params.Method.Tolerance]
	if params.isB(p) || !params.Method.UsesExact(p) || solution.Gap > tolerance || c.Prey == 0 && c.Predators == 0 {
		return false
	}
	if params.isA(p) {
		tied := w.degeneracy.FindTiesInGame(&w.game, solution, tolerance)
		c.State.Prey.CopyFrom(&solution.Prey.Distribution)
		return tied
	}
	w.game = f.Game(c, w.growth)
	return w.degeneracy.Find(&w.game, &c.State, nash.Conditions{
		AbsoluteGap: solution.AbsoluteGap(), VariableAbundance: !params.hasGivenAbundance(p), Depletion: w.depletionRates(p),
	})
}

// reportAlternative returns a function that writes the ecosystem's outputs for another equilibrium. It puts that
// equilibrium in the community while it does so, and then restores the reported one.
func (w *workspace) reportAlternative(p schema.Point) layered.ScalarWriter {
	return func(other *schema.Result, a *layered.Alternative) {
		c, reported := &w.community, w.community
		c.State, c.Prey, c.Predators = *a.State, reported.Prey*a.PreyScale, reported.Predators*a.PredatorScale
		w.reportEcosystem(p, other, &a.Solution)
		*c = reported
	}
}

// depletionRates returns the [nash.Conditions.Depletion] of variant C. At a steady state, it is how much more prey
// would lower the steady resource. In a time integration, it is how much they would graze in one day.
func (w *workspace) depletionRates(p schema.Point) []float64 {
	f, c := &w.foodChain, &w.community
	w.depletion = numeric.Resized(w.depletion, len(c.Resource))
	for i, growth := range w.growth {
		if !params.integratesInTime(p) && f.Renewal[i] > 0 {
			growth = f.FoodValueIn(i) * f.Capacity[i] / f.Renewal[i]
		}
		w.depletion[i] = growth * f.MaxGrazingRate(c, i)
	}
	return w.depletion
}
