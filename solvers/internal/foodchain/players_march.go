package foodchain

import (
	"context"
	"math"

	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers/internal/chain"
	"github.com/dielsweep/dielsweep/solvers/internal/layered"
	"github.com/dielsweep/dielsweep/solvers/internal/nash"
)

// maxSlip is the relative error in an abundance that one part of a step should make by holding the
// animals where they were at its start. The next part makes up for most of it.
const maxHoldingError = 1e-4

const (
	// maxJump is the share of the predators' gains and losses by which their fitness may change in one part,
	// before their number has to answer within it.
	maxJump = 0.002
	// maxTrials bounds the games that it takes to find that number.
	maxTrials = 40
)

// slip is what each species' logarithm has missed because the animals moved during a part of a step.
type holdingError struct{ prey, predators float64 }

// integrateC marches variant C, solving the game after every change of the populations. The gap
// is the worst of all those games.
func (w *workspace) integrateC(ctx context.Context, p schema.Point, r *schema.Result) (layered.Solution, error) {
	solution, err := w.solveGame(ctx, p)
	if err != nil {
		return solution, err
	}
	clock, worstGap := newClock(p), solution.Gap
	var missed holdingError
	rateForAccuracy := 0.0 // the pace that the animals' moves call for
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

			// By the trapezoid rule. A slip grows as the square of the part's length.
			missed = holdingError{(solution.Prey.Fitness - heldFitness.Prey.Mean) * substep / 2, (solution.Predator.Fitness - heldFitness.Predator.Mean) * substep / 2}
			excess := max(math.Abs(missed.prey), math.Abs(missed.predators)) / maxHoldingError
			rateForAccuracy = min(max(rateForAccuracy/2, math.Sqrt(excess)*maxChange/substep), maxChange*maxSubsteps/2/clock.dt)
			missed.predators -= math.Log(w.community.Predators / predators) // what regroup has made up for
		}
	}
	w.record(r, &clock, clock.steps)
	solution.Gap, solution.Iterations = worstGap, clock.steps
	return solution, nil
}

// regroup plays the game at the end of a step of length dt, and lets the prey's new distribution do
// that step's grazing in place of the old. Prey that chose by the food as it stands would all crowd
// into the best layer, spoil it and leave, at every step however short. The predators grew at the rate held.
func (w *workspace) solveGameImplicitly(ctx context.Context, p schema.Point, heldFitness, dt float64) (layered.Solution, error) {
	f, c := &w.foodChain, &w.community
	w.depletion = layered.Resized(w.depletion, len(c.Resource))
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

// playForPredators plays the game of [workspace.regroup]. If that makes the predators' fitness jump, the
// new fitness does that step's growing in place of the one held. Otherwise prey would come up while
// predators are few, feed them past the number that they can bear, and hide again, at every other step.
//
// With F(u) the fitness of e^u times the predators, which falls with u, it solves u = dt (F(u) − held)
// by the Illinois method.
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

// trial is a logarithmic change u of the predators, and its excess over what their fitness then calls for.
type trial struct{ u, excess float64 }

// crowding is the predators' mean mortality in the game just played.
func (w *workspace) crowding() float64 {
	return w.game.Crowding * w.community.State.Predator.SameLayerProbability(w.foodChain.Sigma)
}

// pace is the fastest of the rates by which one level drives another.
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

// advancePlayers follows eq. 18 for the time dt, with the animals distributed as in the game just
// played. It takes the leapfrog step of variant B: half for the prey, a whole one for the predators
// and the resource, and the prey's other half. It returns their fitness at the end.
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

// reassess finds the fitness of the held distributions at the present abundances.
func (w *workspace) reassess() nash.Assessment {
	w.game = w.foodChain.Game(&w.community, w.growth)
	return w.game.Assess(&w.community.State)
}
