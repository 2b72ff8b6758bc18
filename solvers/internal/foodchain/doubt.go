package foodchain

import (
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers/internal/layered"
	"github.com/dielsweep/dielsweep/solvers/internal/nash"
)

// warnOfTies warns of the outputs that the exact equilibrium of A or C leaves open.
func (w *workspace) warnOfTies(p schema.Point, r *schema.Result, outcome *layered.Outcome) {
	f, c := &w.foodChain, &w.community
	if r.Status != schema.OK || !params.Method.Exact(p) || c.Prey == 0 && c.Predators == 0 {
		return
	}
	w.game = f.Game(c, w.growth)
	setting := nash.Setting{Regret: outcome.Regret(), Open: !params.sized(p)}
	if params.dynamic(p) {
		setting.Depletion = w.depletionRates(p)
	}
	if !w.doubt.Find(&w.game, &c.State, setting) {
		return
	}
	w.doubt.Warn(r, outputs.Outputs, &w.column, outcome, w.reportAlternative(p))
}

// reportAlternative returns a function that reports the ecosystem with the animals elsewhere.
func (w *workspace) reportAlternative(p schema.Point) func(*schema.Result, *layered.Alternative) {
	return func(other *schema.Result, a *layered.Alternative) {
		c, reported := &w.community, w.community
		c.State, c.Prey, c.Predators = *a.State, reported.Prey*a.PreySize, reported.Predators*a.PredatorSize
		w.reportEcosystem(p, other, &a.Outcome)
		*c = reported
	}
}

// depletionRates returns the [nash.Setting.Depletion] of C: that of a resource at rest, or in a march
// that of a day's grazing.
func (w *workspace) depletionRates(p schema.Point) []float64 {
	f, c := &w.foodChain, &w.community
	w.depletion = layered.Resized(w.depletion, len(c.Resource))
	for i, growth := range w.growth {
		if !params.marched(p) && f.Renewal[i] > 0 {
			growth = f.FoodValueIn(i) * f.Capacity[i] / f.Renewal[i]
		}
		w.depletion[i] = growth * f.GrazingByAll(c, i)
	}
	return w.depletion
}
