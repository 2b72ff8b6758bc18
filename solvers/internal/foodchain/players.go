package foodchain

import (
	"context"

	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers/internal/layered"
	"github.com/dielsweep/dielsweep/solvers/internal/nash"
)

// play solves variant A: one game, on an ungrazed resource.
func (w *workspace) play(ctx context.Context, p schema.Point) (layered.Outcome, error) {
	w.game = w.foodChain.Game(&w.community, w.growth)
	outcome, err := w.solver.Solve(ctx, &w.game, &params.Method, p)
	if err != nil {
		return outcome, err
	}
	w.community.State.Prey.Set(&outcome.Prey.Distribution)
	w.community.State.Predator.Set(&outcome.Predator.Distribution)
	return outcome, nil
}

// settlePlayers finds the steady state of variant C.
func (w *workspace) settlePlayers(ctx context.Context, p schema.Point) (layered.Outcome, error) {
	found, err := w.steady.Solve(ctx, &w.foodChain, p[params.Method.Tolerance])
	if err != nil {
		return layered.Outcome{}, err
	}
	c := &w.community
	c.State.Prey.Set(&found.Community.State.Prey)
	c.State.Predator.Set(&found.Community.State.Predator)
	c.Prey, c.Predators = found.Community.Prey, found.Community.Predators
	copy(c.Resource, found.Community.Resource)
	outcome := layered.NewOutcome(&c.State, found.Fitness, int64(found.Iterations))
	outcome.Gap = found.Gap
	return outcome, nil
}

// marchPlayers marches variant C, solving the game after every change of the populations. The gap
// is the worst of all those games.
func (w *workspace) marchPlayers(ctx context.Context, p schema.Point, r *schema.Result) (layered.Outcome, error) {
	outcome, err := w.play(ctx, p)
	if err != nil {
		return outcome, err
	}
	clock, worstGap := newClock(p), outcome.Gap
	for step := range clock.steps {
		if clock.due(step) {
			w.record(r, &clock, step)
		}
		for left := clock.dt; left > 0; {
			part, err := nextPart(left, clock.dt, w.pace(&outcome))
			if err != nil {
				return outcome, err
			}
			w.advancePlayers(outcome.Prey.Fitness, part)
			left -= part
			if outcome, err = w.play(ctx, p); err != nil {
				return outcome, err
			}
			worstGap = max(worstGap, outcome.Gap)
		}
	}
	w.record(r, &clock, clock.steps)
	outcome.Gap, outcome.Iterations = worstGap, clock.steps
	return outcome, nil
}

// crowding is the predators' mean mortality in the game just played.
func (w *workspace) crowding() float64 {
	return w.game.Crowding * w.community.State.Predator.Concentration(w.foodChain.Sigma)
}

// pace is the fastest of the rates by which one level drives another.
func (w *workspace) pace(outcome *layered.Outcome) float64 {
	f, c := &w.foodChain, &w.community
	grazed, _ := w.feeding(len(c.Resource))
	depth := w.column.Thickness * float64(len(c.Resource))
	preyGain := f.FoodValue / f.Grazing * grazed / (c.Prey * depth)
	return max(f.Renewal[0], preyGain, -outcome.Prey.Fitness, outcome.Predator.Fitness+w.crowding())
}

// advancePlayers follows eq. 18 for the time dt, with the animals distributed as in the game just
// played. It takes the leapfrog step of variant B: half for the prey, a whole one for the predators
// and the resource, and the prey's other half.
func (w *workspace) advancePlayers(preyFitness, dt float64) {
	f, c := &w.foodChain, &w.community
	c.Prey = logistic(c.Prey, preyFitness, 0, dt/2)
	predatorFitness, crowding := w.reassess().Predator.Mean, w.crowding()
	c.Predators = logistic(c.Predators, predatorFitness+crowding, crowding, dt)
	for i, resource := range c.Resource {
		c.Resource[i] = regrow(resource, f.Capacity[i], f.Renewal[i], f.GrazingRate(c, i), dt)
	}
	c.Prey = logistic(c.Prey, w.reassess().Prey.Mean, 0, dt/2)
}

// reassess finds the fitness of the held distributions at the present abundances.
func (w *workspace) reassess() nash.Assessment {
	w.game = w.foodChain.Game(&w.community, w.growth)
	return w.game.Assess(&w.community.State)
}
