package homotopy

import (
	"context"
	"math"

	"github.com/dielsweep/dielsweep/internal/game/equations"
)

const (
	// A path is followed until the gap is goalMargin times below the tolerance, so that the outputs have their digits.
	goalMargin = 1000
	// It ends sooner if the gap is within the tolerance, and has not halved in maxStalledSteps.
	maxStalledSteps = 6
	// It may take baseSteps, and one more for each layer. Fewer than a hundred are usual.
	baseSteps = 500
	// A step that ends at a rate that is not finite is halved, up to maxRetreats times on one path.
	maxRetreats = 30
	// A steady species may be dying out if it is below rareSize times its abundance.
	rareSize = 1e-4
)

// Solver finds equilibria of one column at a time. The zero value is ready for [Solver.Reset]. No result depends on
// the columns and starts before it.
type Solver struct {
	// Steps counts the Newton steps since the last Reset.
	Steps int

	stepper
	previous iterate
	shares   []float64

	best, trial, thinned equations.State
	atBest               iterate // the iterate from which best was made
	tolerance            float64
	mayTie               bool // see [Solver.isSensitive]
}

// Reset prepares to solve a column, which the solver changes as it works.
func (s *Solver) Reset(c *equations.Column) {
	s.Steps = 0
	s.reset(c)
	s.system.reset(&s.problem)
	s.falling, s.shares = resized(s.falling, len(s.species)), resized(s.shares, s.layers)
	for _, state := range [...]*equations.State{&s.best, &s.trial, &s.thinned} {
		state.Resize(c)
	}
}

// Solve follows the path from shares in proportion to e^(tilt·z/H), and returns the assessed state with the least gap.
// That is valid until the next call, and may miss the tolerance. The error is the context's, or says which rate was not
// finite.
func (s *Solver) Solve(ctx context.Context, tilt, tolerance float64) (equations.State, error) {
	s.tolerance, s.damping, s.mayTie = tolerance, 0, false
	StartShares(s.shares, tilt)
	if !s.start(s.shares) {
		return nil, s.column.RateError()
	}
	s.writeState(s.best)
	s.column.Assess(s.best)
	s.atBest.copyFrom(&s.iterate)
	err := s.follow(ctx, max(tolerance/goalMargin, finestGoal), baseSteps+s.layers)
	if err != nil && s.best.Gap() > tolerance {
		return nil, err
	}
	// Layers that look tied at this gap may differ by more than rounding.
	if s.best.Gap() <= tolerance && s.isSensitive() {
		_ = s.follow(ctx, finestGoal, maxTieSteps) // the best state stands in any case
		s.mayTie = s.isSensitive()
	}
	return s.best, ctx.Err()
}

// follow takes steps until the best state has a gap of at most goal, and the barriers are as small.
func (s *Solver) follow(ctx context.Context, goal float64, maxSteps int) error {
	for i := range s.falling {
		s.falling[i] = 1
	}
	s.previous.copyFrom(&s.iterate)
	stalled, retreats := 0, 0
	for range maxSteps {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		for !s.evaluate() {
			if retreats++; retreats > maxRetreats {
				return s.column.RateError()
			}
			s.moveHalfwayTo(&s.previous)
		}
		s.previous.copyFrom(&s.iterate)
		s.step()
		s.Steps++
		if s.largestBarrierGap() > goalMargin*goal {
			continue
		}
		before := s.best.Gap()
		s.assess(goal)
		if stalled++; s.best.Gap() < before/2 || s.best.Gap() > max(s.tolerance, goal) {
			stalled = 0
		}
		if stalled == maxStalledSteps || s.best.Gap() <= goal && s.largestBarrierGap() <= goal {
			return nil
		}
	}
	s.assess(goal)
	return nil
}

// barrierGap estimates the gap that a species has on the path. Each of its variables adds about one barrier.
func (s *Solver) barrierGap(species int) float64 {
	if species >= s.movers {
		return s.barrier[species]
	}
	return 4 * float64(s.layers) * s.barrier[species]
}

func (s *Solver) largestBarrierGap() (gap float64) {
	for species := range s.species {
		gap = max(gap, s.barrierGap(species))
	}
	return gap
}

// assess computes the gap of the iterate, and keeps it as the best state if it is. It also stops the barrier of each
// species that has met the goal. A rare species needs a far smaller barrier than the others could bear.
func (s *Solver) assess(goal float64) {
	s.writeState(s.trial)
	gap, state := s.column.Assess(s.trial), s.trial
	s.thinned.CopyFrom(s.trial)
	anyRare := false
	for i, species := range s.position {
		if species == absent {
			continue
		}
		p := &s.thinned[i]
		if s.falling[species] = 1; p.Gap <= goal && s.barrierGap(species) <= goal {
			s.falling[species] = 0
		}
		// The barrier keeps a species alive that would die out. Its fitness then stays below 0.
		if s.species[species].Kind == equations.Steady && p.Size < rareSize && p.Gap > goal {
			p.Size, anyRare = 0, true
		}
	}
	if anyRare && s.column.Assess(s.thinned) <= max(gap, goal) {
		state = s.thinned
	}
	if gap = state.Gap(); !math.IsInf(gap, 1) && gap <= max(s.best.Gap(), goal, roundingGap) {
		s.best.CopyFrom(state)
		s.atBest.copyFrom(&s.iterate)
	}
}
