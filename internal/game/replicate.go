package game

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/game/equations"
	"github.com/dielsweep/dielsweep/internal/game/homotopy"
	"github.com/dielsweep/dielsweep/internal/game/nash"
	"github.com/dielsweep/dielsweep/internal/game/replicator"
	"github.com/dielsweep/dielsweep/internal/numeric"
	"github.com/dielsweep/dielsweep/schema"
)

// replication presents a column to the replicator, which knows only the species that are present.
type replication struct {
	column  *equations.Column
	present []int
	state   equations.State
}

func newReplication(c *equations.Column, tilt float64) (*replication, *replicator.GeneralGame) {
	run := &replication{column: c}
	g := &replicator.GeneralGame{Start: make([]float64, c.Layers), Payoffs: run.payoffs, Gap: run.gap}
	homotopy.StartShares(g.Start, tilt)
	run.state.Resize(c)
	for s, species := range c.Species {
		run.state[s].SetUniform()
		if species.Present {
			run.present, g.StepCosts, run.state[s].Size = append(run.present, s), append(g.StepCosts, species.StepCost), 1
		}
	}
	return run, g
}

func (run *replication) payoffs(state []nash.Distribution, payoffs [][]float64) error {
	c := run.column
	for k, s := range run.present {
		copy(c.Species[s].Amount, state[k].Night)
		copy(c.Species[s].Amount[c.Layers:], state[k].Day)
	}
	if !c.Evaluate() {
		return c.RateError()
	}
	for k, s := range run.present {
		if factor := c.Species[s].Payoffs(&state[k], payoffs[k]); !numeric.IsFinite(factor) {
			return errUndefinedFitness
		}
	}
	return nil
}

// gap copies a state of the replicator to run.state, and assesses it.
func (run *replication) gap(state []nash.Distribution) float64 {
	for k, s := range run.present {
		run.state[s].CopyFrom(&state[k])
	}
	return run.column.Assess(run.state)
}

// solveByReplicator runs the replicator from the point's start. If that meets its tolerance, it also solves the game
// exactly, to count the equilibria and to see how far the replicator is from the nearest.
func (w *workspace) solveByReplicator(ctx context.Context, r *schema.Result) (err error) {
	p, ids := w.point, w.settings
	run, g := newReplication(&w.column, startTilts[int(p[ids.start])])
	var estimate replicator.GeneralEstimate
	if len(run.present) > 0 {
		if estimate, err = replicator.RunGeneral(ctx, g, ids.scheme.Options(p, p[ids.tolerance], r.Want)); err != nil {
			return err
		}
	}
	if math.IsInf(run.gap(estimate.State), 1) {
		if err := w.column.RateError(); err != nil {
			return err
		}
		return errUndefinedFitness
	}
	if run.state.Gap() <= p[ids.tolerance] {
		// The replicator's row stands even if the exact method finds nothing.
		if _, _ = w.search(ctx, exactTolerance); ctx.Err() != nil {
			return ctx.Err()
		}
	}
	if err := w.report(r, run.state, float64(estimate.Steps)); err != nil {
		return err
	}
	for k, matrix := range estimate.Matrices {
		copy(r.Lists[w.columns.species[run.present[k]]+strategyColumn], matrix)
	}
	if len(w.found) > 0 {
		distance := func(s equations.State) float64 { return w.stateDistance(run.state, s) }
		nearest := slices.MinFunc(w.found, func(a, b equations.State) int { return cmp.Compare(distance(a), distance(b)) })
		w.warnOfOthers(r, nearest)
		w.warnOfDifferences(r, nash.UnsettledReason, unsettledThresholds, run.state, nearest)
	}
	return nil
}
