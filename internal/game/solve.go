package game

import (
	"context"
	"errors"
	"math"

	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/internal/game/equations"
	"github.com/dielsweep/dielsweep/internal/game/homotopy"
	"github.com/dielsweep/dielsweep/schema"
)

// workspace holds the point that is being solved. Its lists are reused for the next point.
type workspace struct {
	*Model
	point    schema.Point
	measured equations.Measured
	column   equations.Column
	solver   homotopy.Solver

	// found holds the distinct equilibria, the first of which is the one to report. ties holds equilibria that tie with
	// that one. closest is the state with the least gap among those that missed the tolerance.
	found, ties       states
	closest, midpoint equations.State
}

// states is a list of states that keeps their memory when it is emptied.
type states []equations.State

// add appends a copy of a state of the column.
func (s *states) add(c *equations.Column, state equations.State) {
	if len(*s) == cap(*s) {
		*s = append(*s, nil)[:len(*s)]
	}
	*s = (*s)[:len(*s)+1]
	last := &(*s)[len(*s)-1]
	last.Resize(c)
	last.CopyFrom(state)
}

func (w *workspace) solve(ctx context.Context, p schema.Point, r *schema.Result) error {
	w.point = p
	w.sampleWater()
	if err := w.column.Reset(w.equations, p, &w.measured); err != nil {
		return err
	}
	w.solver.Reset(&w.column)
	w.found, w.ties = w.found[:0], w.ties[:0]
	if w.settings.usesReplicator(p) {
		return w.solveByReplicator(ctx, r)
	}
	state, err := w.search(ctx, p[w.settings.tolerance])
	if err != nil {
		return err
	}
	if err := w.report(r, state, float64(w.solver.Steps)); err != nil {
		return err
	}
	if len(w.found) > 0 {
		w.warnOfOthers(r, state)
	}
	return nil
}

// sampleWater sets w.measured from the point's cast, if it has one.
func (w *workspace) sampleWater() {
	station := w.water.Station(w.point)
	if station == nil {
		return
	}
	depths := make([]float64, w.layers(w.point))
	w.equations.FillDepths(depths, len(depths), w.point)
	station.Sample(depths, &w.measured)
	for i, food := range w.measured[water.Food] {
		if food > 0 { // a cast with no food at all has no food_ref
			w.measured[water.Food][i] = food / w.point[w.settings.referenceFood]
		}
	}
}

// search solves the game exactly from each start in turn, beginning with the point's own, and fills w.found and w.ties.
// It returns the state to report: the first equilibrium, or else the state that came closest to one. If there is no
// equilibrium and a start ended at a rate that is not finite, that is the error.
func (w *workspace) search(ctx context.Context, tolerance float64) (equations.State, error) {
	var undefined error
	leastGap := math.Inf(1)
	w.closest.Resize(&w.column)
	for k := range starts {
		if k > 0 && w.point[w.settings.search] == searchOff {
			break
		}
		tilt := startTilts[(int(w.point[w.settings.start])+k)%len(starts)]
		state, err := w.solver.Solve(ctx, tilt, min(tolerance, exactTolerance))
		switch {
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case err != nil:
			if undefined == nil {
				undefined = err
			}
		case state.Gap() <= tolerance:
			w.record(ctx, state)
		case state.Gap() < leastGap:
			leastGap = state.Gap()
			w.closest.CopyFrom(state)
		}
	}
	switch {
	case len(w.found) > 0:
		return w.found[0], ctx.Err()
	case undefined != nil:
		return nil, undefined
	case math.IsInf(leastGap, 1):
		return nil, errUndefinedFitness
	}
	return w.closest, nil
}

var errUndefinedFitness = errors.New("a fitness is not finite; with `fitness: ratio` the loss must be above 0")

// record files the equilibrium that the solver has just found.
func (w *workspace) record(ctx context.Context, state equations.State) {
	if len(w.found) == 0 {
		w.found.add(&w.column, state)
		w.solver.VisitTies(ctx, func(tie equations.State) { w.ties.add(&w.column, tie) })
		return
	}
	for i, known := range w.found {
		switch {
		case w.stateDistance(known, state) <= tieThresholds.profile:
			return
		case w.areTied(known, state):
			if i == 0 {
				w.ties.add(&w.column, state)
			}
			return
		}
	}
	w.found.add(&w.column, state)
}

// areTied reports whether the state midway between two equilibria is about as good an equilibrium as they are.
func (w *workspace) areTied(a, b equations.State) bool {
	w.midpoint.Resize(&w.column)
	for s := range a {
		p, q, mid := &a[s], &b[s], &w.midpoint[s]
		if mid.Size = (p.Size + q.Size) / 2; mid.Size == 0 {
			mid.SetUniform()
			continue
		}
		weight := p.Size / (p.Size + q.Size)
		for i := range mid.Night {
			mid.Night[i] = weight*p.Night[i] + (1-weight)*q.Night[i]
			mid.Day[i] = weight*p.Day[i] + (1-weight)*q.Day[i]
		}
		if w.Species[s].Kind != equations.Resource {
			mid.Normalize()
		}
	}
	return w.column.Assess(w.midpoint) <= max(exactTolerance, 2*a.Gap(), 2*b.Gap())
}
