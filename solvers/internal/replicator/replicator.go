// Package replicator iterates the discrete replicator equation of Pinti & Visser (2019) on the layered game.
//
// Each step sets Δτ = λ / max|F| over both species and all strategies, multiplies each frequency by 1 + Δτ F_ij,
// renormalises, and keeps each frequency at or above a floor.
//
// No fitness matrix is stored. F_ij = u_i + v_j − s|i−j| is a night term plus a day term on either side of the
// diagonal, so max|F| takes O(M) and a step is one pass over each species' frequencies. The pass leaves
// out night layers whose strategies are all at the floor and are sure to stay there.
//
// The orbit is often chaotic, so a difference in the last bit grows until it is the whole answer. All kernels
// therefore do the same roundings in the same order and give the same bits. In the Go code, a product that feeds a
// sum is either a math.FMA or is wrapped in float64(), which forbids the compiler to fuse it.
package replicator

import (
	"context"
	"fmt"
	"math"

	"github.com/dielsweep/dielsweep/solvers/internal/nash"
)

// Estimate is a run's estimate of the equilibrium. Its lists are valid until the next Run.
type Estimate struct {
	State nash.State
	// Prey and Predator hold M² frequencies each, night-major, that sum to 1.
	Prey, Predator []float64
	Steps          int64
	Trace          []Sample // if asked for
}

// Workspace holds the memory of a run, for the next one to reuse. The zero value is ready. It serves one
// goroutine at a time, and no result depends on the runs before it.
type Workspace struct {
	state          state
	profiles       nash.State
	prey, predator []float64
	certificate    certificate
	trace          []Sample
}

// Run iterates until the estimate meets o.Tolerance at a check, or for o.MaxSteps steps. Missing the tolerance is
// not an error. If ctx ends first, Run returns its error within a fraction of a second.
//
// The last state is checked every 1000 steps. The mean is checked after MaxSteps/2^k steps (rounded down) for every
// k that leaves at least 1000. After n steps it covers steps ⌊n/2⌋+1 to n, and weights the state at the start of
// each by that step's Δτ.
func (w *Workspace) Run(ctx context.Context, g *Game, o Options) (Estimate, error) {
	k, err := chooseKernel()
	if err == nil {
		err = g.validate()
	}
	if err == nil {
		err = o.validate()
	}
	if err != nil {
		return Estimate{}, fmt.Errorf("replicator: %w", err)
	}

	s := &w.state
	s.reset(k, g, o)
	w.prey, w.predator = zeroed(w.prey, s.layers*s.layers), zeroed(w.predator, s.layers*s.layers)
	w.profiles.Resize(s.layers)
	w.trace = w.trace[:0]
	for done := int64(0); ; {
		from, to := o.nextWindow(done)
		if err := w.advanceTo(ctx, g, o, from); err != nil {
			return Estimate{}, err
		}
		if o.Mean {
			s.restartMean(s.integralsFor(g, o))
			if err := w.advanceTo(ctx, g, o, to); err != nil {
				return Estimate{}, err
			}
		}
		done = to

		gap := w.judge(g, o.Mean).Gap
		if math.IsNaN(gap) {
			return Estimate{}, fmt.Errorf("replicator: a species vanished within %d steps: lower lambda from %g", done, o.Lambda)
		}
		if done == o.MaxSteps || gap <= o.Tolerance {
			return w.finish(g, o), nil
		}
	}
}

// judge finds the profiles of the mean or of the present state, and returns their fitness and gap.
func (w *Workspace) judge(g *Game, mean bool) Sample {
	s := &w.state
	if mean && s.integrating.profiles {
		s.meanProfiles(&s.prey, &w.profiles.Prey)
		s.meanProfiles(&s.predator, &w.profiles.Predator)
	} else {
		w.fillMatrices(mean)
		w.profiles.Prey.FromStrategy(w.prey)
		w.profiles.Predator.FromStrategy(w.predator)
	}
	sample := w.certificate.judge(g, &w.profiles)
	sample.Step = s.steps
	return sample
}

func (w *Workspace) fillMatrices(mean bool) {
	w.state.estimate(&w.state.prey, mean, w.prey)
	w.state.estimate(&w.state.predator, mean, w.predator)
}

// finish ends the trace with the last state, and returns the estimate.
func (w *Workspace) finish(g *Game, o Options) Estimate {
	if o.Trace {
		w.record(g)
	}
	w.judge(g, o.Mean)
	e := Estimate{State: w.profiles, Steps: w.state.steps, Trace: w.trace}
	if !o.ProfilesOnly {
		w.fillMatrices(o.Mean)
		e.Prey, e.Predator = w.prey, w.predator
	}
	return e
}

// zeroed returns n zero values, in the memory of s if they fit.
func zeroed[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n)
	}
	clear(s[:n])
	return s[:n]
}
