package foodchain

import (
	"context"

	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers/internal/chain"
	"github.com/dielsweep/dielsweep/solvers/internal/layered"
)

// solveGame solves the game at the community's present abundances and resource, and stores the animals' distributions
// in the community.
func (w *workspace) solveGame(ctx context.Context, p schema.Point) (layered.Solution, error) {
	w.poseA(p)
	return w.finishA(ctx, p, schema.Scalars)
}

// poseA and finishA are the two steps of [workspace.solveGame]. They are all that variant A does.
func (w *workspace) poseA(p schema.Point) *chain.Task {
	w.game = w.foodChain.Game(&w.community, w.growth)
	return w.solver.Pose(&w.game, &params.Method, p)
}

func (w *workspace) finishA(ctx context.Context, p schema.Point, want schema.Groups) (layered.Solution, error) {
	solution, err := w.solver.Finish(ctx, &params.Method, p, want)
	if err != nil {
		return solution, err
	}
	w.community.State.Prey.CopyFrom(&solution.Prey.Distribution)
	w.community.State.Predator.CopyFrom(&solution.Predator.Distribution)
	return solution, nil
}

// finishSteadyC solves the steady state of variant C that [workspace.Pose] has posed, and stores it in the community.
func (w *workspace) finishSteadyC(ctx context.Context) (layered.Solution, error) {
	found, err := w.steady.Solve(ctx)
	if err != nil {
		return layered.Solution{}, err
	}
	c := &w.community
	c.State.Prey.CopyFrom(&found.Community.State.Prey)
	c.State.Predator.CopyFrom(&found.Community.State.Predator)
	c.Prey, c.Predators = found.Community.Prey, found.Community.Predators
	copy(c.Resource, found.Community.Resource)
	fitness, gap := found.Fitness, found.Gap
	if w.predatorFree.applies { // a simpler food chain was solved, but the gap must be that of the real one
		fitness, gap = w.foodChain.Assess(c, w.growth)
	}
	solution := layered.NewSolution(&c.State, fitness, int64(found.Iterations))
	solution.Gap = gap
	return solution, nil
}
