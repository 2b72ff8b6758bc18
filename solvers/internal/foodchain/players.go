package foodchain

import (
	"context"

	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers/internal/layered"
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

// marchPlayers marches variant C. Each step solves the game and holds its distributions while the
// prey, then the predators and the resource, change. The gap is the worst of all those games.
func (w *workspace) marchPlayers(ctx context.Context, p schema.Point, r *schema.Result) (layered.Outcome, error) {
	f, c := &w.foodChain, &w.community
	clock := newClock(p)
	worstGap := 0.0
	for step := int64(0); ; step++ {
		if err := ctx.Err(); err != nil {
			return layered.Outcome{}, err
		}
		outcome, err := w.play(ctx, p)
		if err != nil {
			return outcome, err
		}
		worstGap = max(worstGap, outcome.Gap)
		if clock.due(step) {
			w.record(p, r, clock.time(step))
		}
		if step == clock.steps {
			outcome.Gap, outcome.Iterations = worstGap, step
			return outcome, nil
		}

		crowding := w.game.Crowding * c.State.Predator.Concentration(f.Sigma)
		c.Prey = logistic(c.Prey, outcome.Prey.Fitness, 0, clock.dt)
		c.Predators = logistic(c.Predators, outcome.Predator.Fitness+crowding, crowding, clock.dt)
		for i, resource := range c.Resource {
			c.Resource[i] = regrow(resource, f.Capacity[i], f.Renewal[i], f.GrazingRate(c, i), clock.dt)
		}
		if c.Prey > runaway || c.Predators > runaway {
			return outcome, errRunaway
		}
	}
}
