package homotopy

import (
	"context"
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/game/equations"
	"github.com/dielsweep/dielsweep/internal/numeric"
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
	// A steady species or a resource may be dying out if it is below rareSize times its abundance.
	rareSize = 1e-4
	// A steady species that reaches maxSize times its abundance is growing without limit.
	maxSize = 1e100
)

// Solver finds equilibria of one column at a time. The zero value is ready for [Solver.Reset]. No result depends on
// the columns and starts before it.
type Solver struct {
	// Steps counts the Newton steps since the last Reset.
	Steps int

	stepper
	previous iterate
	shares   []float64
	// These have a value for each species. barrierGoal is a [Solver.barrierGap], and biasScale is for [Solver.bias].
	barrierGoal, biasScale []float64

	best, trial    equations.State
	withoutRare    equations.State // trial, with the species that may be dying out set to 0
	tie            equations.State // see [Solver.recentre]
	atBest         iterate         // the iterate from which best was made
	beforeRounding iterate         // the best one before [Solver.resolveTies] went on
	tolerance      float64
	mayTie         bool // see [Solver.resolveTies]
}

// Reset prepares to solve a column, which the solver changes as it works.
func (s *Solver) Reset(c *equations.Column) {
	s.Steps = 0
	s.reset(c)
	s.system.reset(&s.problem)
	s.falling, s.shares = numeric.Resized(s.falling, len(s.species)), numeric.Resized(s.shares, s.layers)
	s.barrierGoal, s.biasScale = numeric.Resized(s.barrierGoal, len(s.species)), numeric.Resized(s.biasScale, len(s.species))
	for _, state := range [...]*equations.State{&s.best, &s.trial, &s.withoutRare, &s.tie} {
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
	goal := max(tolerance/goalMargin, relativeRounding)
	for species := range s.barrierGoal {
		s.barrierGoal[species] = goal
	}
	if err := s.follow(ctx, goal, math.Inf(1), baseSteps+s.layers); err != nil && s.best.Gap() > tolerance {
		return nil, err
	}
	if s.best.Gap() <= tolerance {
		s.resolveTies(ctx, max(goal, s.best.Gap()))
	}
	return s.best, ctx.Err()
}

// follow takes steps until the best state has a gap of at most goal, the barriers have met their goals, and no
// variable changes by more than the share maxChange.
func (s *Solver) follow(ctx context.Context, goal, maxChange float64, maxSteps int) error {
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
		s.Steps++
		barriersSmall, settled := true, s.step() <= maxChange
		for species, barrierGoal := range s.barrierGoal {
			barriersSmall = barriersSmall && s.barrierGap(species) <= goalMargin*goal
			settled = settled && s.barrierGap(species) <= barrierGoal
		}
		if !barriersSmall {
			continue
		}
		before := s.best.Gap()
		s.assess(goal)
		if stalled++; !settled || s.best.Gap() < before/2 || s.best.Gap() > max(s.tolerance, goal) {
			stalled = 0
		}
		if stalled == maxStalledSteps || settled && s.best.Gap() <= goal {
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

// assess computes the gap of the iterate, and keeps it as the best state if it is. It also stops the barrier of each
// species that has met the goal. A rare species needs a far smaller barrier than the others, whose own would be lost in
// rounding if they fell as far.
func (s *Solver) assess(goal float64) {
	s.writeState(s.trial)
	if slices.ContainsFunc(s.trial, func(p equations.Population) bool { return !(p.Size < maxSize) }) {
		return
	}
	gap, state := s.column.Assess(s.trial), s.trial
	s.withoutRare.CopyFrom(s.trial)
	anyRare := false
	for i, species := range s.position {
		if species == absent {
			continue
		}
		p := &s.withoutRare[i]
		if s.falling[species] = 1; p.Gap <= goal && s.barrierGap(species) <= s.barrierGoal[species] {
			s.falling[species] = 0
		}
		// The barrier keeps alive a species that would die out. The fitness of a steady one then stays below 0.
		switch kind := s.species[species].Kind; {
		case kind == equations.Steady && p.Size < rareSize && p.Gap > goal,
			kind == equations.Resource && isRare(s.species[species], p.Night):
			p.Size, anyRare = 0, true
		}
	}
	if anyRare && s.column.Assess(s.withoutRare) <= max(gap, goal) {
		state = s.withoutRare
	}
	if gap = state.Gap(); !math.IsInf(gap, 1) && gap <= max(s.best.Gap(), goal) {
		s.best.CopyFrom(state)
		s.atBest.copyFrom(&s.iterate)
	}
}

// isRare reports whether a resource is below rareSize wherever it is present.
func isRare(resource *equations.Species, amounts []float64) bool {
	for i, amount := range amounts {
		if resource.Abundance[i] > 0 && amount >= rareSize {
			return false
		}
	}
	return true
}
