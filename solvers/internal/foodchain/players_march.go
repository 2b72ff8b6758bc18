package foodchain

import (
	"context"
	"math"

	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers/internal/layered"
	"github.com/dielsweep/dielsweep/solvers/internal/nash"
)

// maxSlip is the relative error in an abundance that one part of a step should make by holding the
// animals where they were at its start. The next part makes up for most of it.
const maxSlip = 1e-4

// slip is what each species' logarithm has missed because the animals moved during a part of a step.
type slip struct{ prey, predators float64 }

// marchPlayers marches variant C, solving the game after every change of the populations. The gap
// is the worst of all those games.
func (w *workspace) marchPlayers(ctx context.Context, p schema.Point, r *schema.Result) (layered.Outcome, error) {
	outcome, err := w.play(ctx, p)
	if err != nil {
		return outcome, err
	}
	clock, worstGap := newClock(p), outcome.Gap
	var missed slip
	haste := 0.0 // the pace that the animals' moves call for
	for step := range clock.steps {
		if clock.due(step) {
			w.record(r, &clock, step)
		}
		for left := clock.dt; left > 0; {
			part, err := nextPart(left, clock.dt, max(w.pace(&outcome), haste))
			if err != nil {
				return outcome, err
			}
			held := w.advancePlayers(outcome.Prey.Fitness, missed, part)
			left -= part
			if outcome, err = w.regroup(ctx, p, part); err != nil {
				return outcome, err
			}
			worstGap = max(worstGap, outcome.Gap)

			// By the trapezoid rule. A slip grows as the square of the part's length.
			missed = slip{(outcome.Prey.Fitness - held.Prey.Mean) * part / 2, (outcome.Predator.Fitness - held.Predator.Mean) * part / 2}
			excess := max(math.Abs(missed.prey), math.Abs(missed.predators)) / maxSlip
			haste = min(max(haste/2, math.Sqrt(excess)*maxChange/part), maxChange*maxParts/2/clock.dt)
		}
	}
	w.record(r, &clock, clock.steps)
	outcome.Gap, outcome.Iterations = worstGap, clock.steps
	return outcome, nil
}

// regroup plays the game at the end of a step of length dt, and lets the prey's new distribution do
// that step's grazing in place of the old. Prey that chose by the food as it stands would all crowd
// into the best layer, spoil it and leave, at every step however short.
func (w *workspace) regroup(ctx context.Context, p schema.Point, dt float64) (layered.Outcome, error) {
	f, c := &w.foodChain, &w.community
	w.depletion = layered.Resized(w.depletion, len(c.Resource))
	for i := range c.Resource {
		w.depletion[i] = dt * f.GrazingByAll(c, i)
		c.Resource[i] *= 1 + dt*f.GrazingRate(c, i)
	}
	w.game = f.Game(c, w.growth)
	found, err := w.grazing.Solve(ctx, &w.game, w.depletion, p[params.Method.Tolerance])
	if err != nil {
		return layered.Outcome{}, err
	}
	c.State.Prey.Set(&found.State.Prey)
	c.State.Predator.Set(&found.State.Predator)
	for i := range c.Resource {
		c.Resource[i] /= 1 + dt*f.GrazingRate(c, i)
	}
	return layered.NewOutcome(&c.State, found.Fitness, int64(found.Iterations)), nil
}

// crowding is the predators' mean mortality in the game just played.
func (w *workspace) crowding() float64 {
	return w.game.Crowding * w.community.State.Predator.Concentration(w.foodChain.Sigma)
}

// pace is the fastest of the rates by which one level drives another.
func (w *workspace) pace(outcome *layered.Outcome) float64 {
	f, c := &w.foodChain, &w.community
	var gain, spoiling float64
	for i := range c.Resource {
		grazing := f.GrazingRate(c, i)
		intake := f.FoodValueIn(i) * c.Resource[i] * grazing / f.GrazingByAll(c, i)
		gain += intake
		spoiling += intake * grazing
	}
	return max(f.Renewal[0], gain, famine(spoiling), -outcome.Prey.Fitness, outcome.Predator.Fitness+w.crowding())
}

// advancePlayers follows eq. 18 for the time dt, with the animals distributed as in the game just
// played. It takes the leapfrog step of variant B: half for the prey, a whole one for the predators
// and the resource, and the prey's other half. It returns their fitness at the end.
func (w *workspace) advancePlayers(preyFitness float64, missed slip, dt float64) nash.Assessment {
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
