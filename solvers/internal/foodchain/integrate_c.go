package foodchain

import (
	"context"
	"math"

	"github.com/dielsweep/dielsweep/internal/game/nash"
	"github.com/dielsweep/dielsweep/internal/numeric"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers/internal/chain"
	"github.com/dielsweep/dielsweep/solvers/internal/layered"
)

// maxHoldingError is the target for the [holdingError] of one substep. The next substep corrects most of that error.
const maxHoldingError = 1e-4

const (
	// maxJump is the most that the predators' fitness may change in one substep, as a share of their gains and losses,
	// before their number is solved for implicitly; see [workspace.solveWithPredatorGrowth].
	maxJump = 0.002
	// maxTrials is the most games that are solved in the search for that number.
	maxTrials = 40
)

// holdingError is the error in the logarithm of each abundance that a substep makes by holding the animals'
// distributions fixed, while in truth they change.
type holdingError struct{ prey, predators float64 }

// integrateC integrates variant C in time. Each substep advances the populations with the distributions held fixed, and
// then solves the game for new distributions. The solution's gap is the largest of all those games.
func (w *workspace) integrateC(ctx context.Context, p schema.Point, r *schema.Result) (layered.Solution, error) {
	solution, err := w.solveGame(ctx, p)
	if err != nil {
		return solution, err
	}
	clock, worstGap := newClock(p), solution.Gap
	var missed holdingError
	rateForAccuracy := 0.0 // a rate that shortens the substeps enough to keep to maxHoldingError
	for step := range clock.steps {
		if clock.isRecorded(step) {
			w.record(r, &clock, step)
		}
		for left := clock.dt; left > 0; {
			substep, err := nextSubstep(left, clock.dt, max(w.fastestRate(&solution), rateForAccuracy))
			if err != nil {
				return solution, err
			}
			heldFitness := w.advancePopulations(solution.Prey.Fitness, missed, substep)
			left -= substep
			predators := w.community.Predators
			if solution, err = w.solveGameImplicitly(ctx, p, heldFitness.Predator.Mean, substep); err != nil {
				return solution, err
			}
			worstGap = max(worstGap, solution.Gap)

			// Estimate the error by the trapezoid rule. It grows as the square of the substep's length.
			missed = holdingError{
				prey:      (solution.Prey.Fitness - heldFitness.Prey.Mean) * substep / 2,
				predators: (solution.Predator.Fitness - heldFitness.Predator.Mean) * substep / 2,
			}
			excess := max(math.Abs(missed.prey), math.Abs(missed.predators)) / maxHoldingError
			rateForAccuracy = min(max(rateForAccuracy/2, math.Sqrt(excess)*maxChange/substep), maxChange*maxSubsteps/2/clock.dt)
			missed.predators -= math.Log(w.community.Predators / predators) // the implicit solve has corrected this much
		}
	}
	w.record(r, &clock, clock.steps)
	solution.Gap, solution.Iterations = worstGap, clock.steps
	return solution, nil
}

// solveGameImplicitly solves the game at the end of a substep of length dt. It takes back that substep's grazing, and
// lets the prey's new distribution do it again as part of the game. If the prey chose by the resource as it stood, they
// would all crowd into the best layer, deplete it and leave, at every substep however short.
//
// heldFitness is the predators' fitness with the distributions that the substep held.
func (w *workspace) solveGameImplicitly(ctx context.Context, p schema.Point, heldFitness, dt float64) (layered.Solution, error) {
	f, c := &w.foodChain, &w.community
	w.depletion = numeric.Resized(w.depletion, len(c.Resource))
	for i := range c.Resource {
		w.depletion[i] = dt * f.MaxGrazingRate(c, i)
		c.Resource[i] *= 1 + dt*f.GrazingRate(c, i)
	}
	found, err := w.solveWithPredatorGrowth(ctx, p, heldFitness, dt)
	if err != nil {
		return layered.Solution{}, err
	}
	c.State.Prey.CopyFrom(&found.State.Prey)
	c.State.Predator.CopyFrom(&found.State.Predator)
	for i := range c.Resource {
		c.Resource[i] /= 1 + dt*f.GrazingRate(c, i)
	}
	return layered.NewSolution(&c.State, found.Fitness, int64(found.Iterations)), nil
}

// solveWithPredatorGrowth solves the game of [workspace.solveGameImplicitly]. If the predators' fitness jumps in that
// game, it repeats their growth over the substep with the new fitness. Otherwise the solution would oscillate: the prey
// would come up while predators are few, feed them until they are too many, and hide again at the next substep.
//
// Let F(u) be the predators' fitness when their number is multiplied by e^u. F falls with u, and the function solves u
// = dt (F(u) − heldFitness) by the Illinois variant of regula falsi.
func (w *workspace) solveWithPredatorGrowth(ctx context.Context, p schema.Point, heldFitness, dt float64) (*chain.Equilibrium, error) {
	c := &w.community
	predators := c.Predators
	var found *chain.Equilibrium
	var intake float64
	try := func(u float64) (t trial, err error) {
		c.Predators = predators * math.Exp(u)
		w.game = w.foodChain.Game(c, w.growth)
		if found, err = w.grazing.Solve(ctx, &w.game, w.depletion, p[params.Method.Tolerance]); err != nil {
			return t, err
		}
		fitness := found.Fitness.Predator.Mean
		intake = math.Abs(fitness) + w.game.Crowding*found.State.Predator.SameLayerProbability(w.foodChain.Sigma)
		return trial{u, u - dt*(fitness-heldFitness)}, nil
	}
	near := func(t trial, share float64) bool {
		return math.Abs(t.excess) <= dt*(share*intake+p[params.Method.Tolerance])
	}

	older, err := try(0)
	if err != nil || near(older, maxJump) {
		return found, err
	}
	newer, err := try(min(max(-older.excess, -maxChange), maxChange))
	for range maxTrials {
		if err != nil || near(newer, maxJump/4) || (older.excess > 0) == (newer.excess > 0) {
			break
		}
		var next trial
		next, err = try(newer.u - newer.excess*(newer.u-older.u)/(newer.excess-older.excess))
		if (next.excess > 0) == (newer.excess > 0) {
			older.excess /= 2
		} else {
			older = newer
		}
		newer = next
	}
	return found, err
}

// trial is a value of u in [workspace.solveWithPredatorGrowth], with its residual u − dt (F(u) − heldFitness).
type trial struct{ u, excess float64 }

// crowding returns the predators' mean mortality from crowding in the current game.
func (w *workspace) crowding() float64 {
	return w.game.Crowding * w.community.State.Predator.SameLayerProbability(w.foodChain.Sigma)
}

// fastestRate returns the largest of the rates, per day, at which one trophic level changes another.
func (w *workspace) fastestRate(solution *layered.Solution) float64 {
	f, c := &w.foodChain, &w.community
	var gain, growthDecline float64
	for i := range c.Resource {
		grazing := f.GrazingRate(c, i)
		intake := f.FoodValueIn(i) * c.Resource[i] * grazing / f.MaxGrazingRate(c, i)
		gain += intake
		growthDecline += intake * grazing
	}
	return max(f.Renewal[0], gain, depletionRate(growthDecline), -solution.Prey.Fitness, solution.Predator.Fitness+w.crowding())
}

// advancePopulations integrates the paper's eq. 18 for the time dt, with the distributions held fixed. It first
// corrects the error of the last substep. It then takes the same leapfrog step as variant B: half a step for the prey,
// a whole one for the predators and the resource, and the other half for the prey. It returns the fitness at the end.
func (w *workspace) advancePopulations(preyFitness float64, missed holdingError, dt float64) nash.Assessment {
	f, c := &w.foodChain, &w.community
	c.Prey *= math.Exp(missed.prey)
	c.Predators *= math.Exp(missed.predators)
	c.Prey = logistic(c.Prey, preyFitness, 0, dt/2)
	predatorFitness, crowding := w.reassess().Predator.Mean, w.crowding()
	c.Predators = logistic(c.Predators, predatorFitness+crowding, crowding, dt)
	for i, resource := range c.Resource {
		c.Resource[i] = regrow(resource, f.Capacity[i], f.Renewal[i], f.GrazingRate(c, i), dt)
	}
	c.Prey = logistic(c.Prey, w.reassess().Prey.Mean, 0, dt/2)
	return w.reassess()
}

// reassess returns the fitness of the community's distributions at its present abundances.
func (w *workspace) reassess() nash.Assessment {
	w.game = w.foodChain.Game(&w.community, w.growth)
	return w.game.Assess(&w.community.State)
}
