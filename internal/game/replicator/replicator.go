package replicator

import (
	"context"
	"fmt"
	"math"

	"github.com/dielsweep/dielsweep/internal/game/nash"
)

// Estimate is a run's estimate of the equilibrium: its last state, or its mean state. The lists are valid until the
// next call of [Workspace.Run].
type Estimate struct {
	State nash.State // the profiles
	// Prey and Predator hold M² frequencies each, which sum to 1. That of strategy (i, j) is at index i·M + j. They
	// are nil with [Options.ProfilesOnly].
	Prey, Predator []float64
	Steps          int64
	Trace          []Sample // empty without [Options.Trace]
}

// Workspace holds the memory of a run, for the next run to reuse. The zero value is ready to use. It is not safe
// for concurrent use. No result depends on the runs before it.
type Workspace struct {
	state          state
	profiles       nash.State
	prey, predator []float64
	gap            gapWorkspace
	trace          []Sample
}

// Run iterates until a check finds that the estimate's Nash gap is at most o.Tolerance, or for o.MaxSteps steps.
// Missing the tolerance is not an error. If ctx ends first, Run returns its error within a fraction of a second.
//
// The last state is checked every 1000 steps. The mean is checked after MaxSteps/2^k steps, rounded down, for every
// k that gives at least 1000. After n steps the mean covers steps ⌊n/2⌋+1 to n, and it weights the state at the
// start of each by that step's Δτ.
func (w *Workspace) Run(ctx context.Context, g *Game, o Options) (Estimate, error) {
	k, err := selectedKernel()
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
			s.restartMean(s.integralsFor(g.largestRate(), o))
			if err := w.advanceTo(ctx, g, o, to); err != nil {
				return Estimate{}, err
			}
		}
		done = to

		gap := w.evaluate(g, o.Mean).Gap
		if math.IsNaN(gap) {
			return Estimate{}, fmt.Errorf("replicator: a species vanished within %d steps: lower lambda from %g",
				done, o.Lambda)
		}
		if done == o.MaxSteps || gap <= o.Tolerance {
			return w.finish(g, o), nil
		}
	}
}

// evaluate sets w.profiles from the mean or from the present state, and returns their fitness and Nash gap.
func (w *Workspace) evaluate(g *Game, mean bool) Sample {
	s := &w.state
	if mean && s.integrating.profiles {
		s.meanProfiles(&s.prey, &w.profiles.Prey)
		s.meanProfiles(&s.predator, &w.profiles.Predator)
	} else {
		w.fillMatrices(mean)
		w.profiles.Prey.FromStrategyMatrix(w.prey)
		w.profiles.Predator.FromStrategyMatrix(w.predator)
	}
	sample := w.gap.evaluate(g, &w.profiles)
	sample.Step = s.steps
	return sample
}

// fillMatrices sets w.prey and w.predator to the mean or the present frequencies.
func (w *Workspace) fillMatrices(mean bool) {
	w.state.copyFrequencies(&w.state.prey, mean, w.prey)
	w.state.copyFrequencies(&w.state.predator, mean, w.predator)
}

// finish ends the trace with the last state, and returns the estimate.
func (w *Workspace) finish(g *Game, o Options) Estimate {
	if o.Trace {
		w.recordSample(g)
	}
	w.evaluate(g, o.Mean)
	e := Estimate{State: w.profiles, Steps: w.state.steps, Trace: w.trace}
	if !o.ProfilesOnly {
		w.fillMatrices(o.Mean)
		e.Prey, e.Predator = w.prey, w.predator
	}
	return e
}

// zeroed returns a slice of n zero values. It reuses the memory of s if that is large enough.
func zeroed[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n)
	}
	clear(s[:n])
	return s[:n]
}
