package foodchain

import (
	"context"

	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers/internal/chain"
	"github.com/dielsweep/dielsweep/solvers/internal/layered"
)

// play solves variant A: one game, on an ungrazed resource.
func (w *workspace) play(ctx context.Context, p schema.Point) (layered.Outcome, error) {
	w.poseGame(p)
	return w.finishGame(ctx, p, schema.Scalars)
}

func (w *workspace) poseGame(p schema.Point) *chain.Task {
	w.game = w.foodChain.Game(&w.community, w.growth)
	return w.solver.Pose(&w.game, &params.Method, p)
}

func (w *workspace) finishGame(ctx context.Context, p schema.Point, want schema.Groups) (layered.Outcome, error) {
	outcome, err := w.solver.Finish(ctx, &params.Method, p, want)
	if err != nil {
		return outcome, err
	}
	w.community.State.Prey.CopyFrom(&outcome.Prey.Distribution)
	w.community.State.Predator.CopyFrom(&outcome.Predator.Distribution)
	return outcome, nil
}

// settlePlayers finds the steady state of variant C.
func (w *workspace) settlePlayers(ctx context.Context) (layered.Outcome, error) {
	found, err := w.steady.Solve(ctx)
	if err != nil {
		return layered.Outcome{}, err
	}
	c := &w.community
	c.State.Prey.CopyFrom(&found.Community.State.Prey)
	c.State.Predator.CopyFrom(&found.Community.State.Predator)
	c.Prey, c.Predators = found.Community.Prey, found.Community.Predators
	copy(c.Resource, found.Community.Resource)
	fitness, gap := found.Fitness, found.Gap
	if w.refuge.holds { // the certificate is of the chain that was asked for
		fitness, gap = w.foodChain.Assess(c, w.growth)
	}
	outcome := layered.NewOutcome(&c.State, fitness, int64(found.Iterations))
	outcome.Gap = gap
	return outcome, nil
}
