package layered

import (
	"context"

	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers/internal/chain"
	"github.com/dielsweep/dielsweep/solvers/internal/nash"
	"github.com/dielsweep/dielsweep/solvers/internal/replicator"
)

// Population is what is reported of a living species.
type Population struct {
	nash.Distribution
	Fitness float64
	// Strategy is the night-major matrix of frequencies, where the method has one. Otherwise night
	// and day are joined in depth order.
	Strategy []float64
}

// Alive reports whether the species is present. The zero Population is an absent one.
func (p *Population) Alive() bool { return p.Night != nil }

// Solution is a solved point.
type Solution struct {
	Prey, Predator Population
	Gap            float64
	Iterations     int64

	// Exact is the exact method's outcome of the same game, where the replicator has met its tolerance.
	Exact *Solution
	Trace []replicator.Sample // if it is wanted of the replicator
}

// NewSolution describes a state in which both species live.
func NewSolution(s *nash.State, fitness nash.Assessment, iterations int64) Solution {
	return Solution{
		Prey:       Population{Distribution: s.Prey, Fitness: fitness.Prey.Mean},
		Predator:   Population{Distribution: s.Predator, Fitness: fitness.Predator.Mean},
		Gap:        fitness.Gap(),
		Iterations: iterations,
	}
}

// Solver solves games by either method. The zero value is ready.
type Solver struct {
	exact          chain.GameTask
	replicator     replicator.Workspace
	replicatorGame replicator.Game
	game           *nash.Game
	exactSolution  Solution // see [Outcome.Exact]
}

// Shape is that of the task that [Solver.Pose] returns for a resolved point.
func (ids *Params) Shape(p schema.Point) chain.Shape {
	if ids.Method.usesReplicator(p) {
		return chain.Shape{}
	}
	return chain.GameShape(int(p[ids.Layers]))
}

// Pose sets the game to solve, by the method that p asks for. It returns the task of the exact method, or else nil.
func (s *Solver) Pose(g *nash.Game, m *MethodParams, p schema.Point) *chain.Task {
	s.game = g
	if m.usesReplicator(p) {
		return nil
	}
	return s.exact.Pose(g, p[m.Tolerance])
}

// Finish solves the game that was posed. The outcome is valid until the next call of Pose.
func (s *Solver) Finish(ctx context.Context, m *MethodParams, p schema.Point, want schema.Groups) (Solution, error) {
	if m.usesReplicator(p) {
		return s.runReplicator(ctx, s.game, replicator.Options{
			Lambda: p[m.maxChange], Floor: p[m.floor], Tolerance: p[m.Tolerance], MaxSteps: int64(p[m.maxSteps]),
			Mean: p[m.estimate] == estimateMean, Random: p[m.start] == startRandom, Seed: uint64(p[m.seed]),
			ProfilesOnly: !want.Has(schema.Strategies), Trace: want.Has(schema.Convergence),
		})
	}
	return s.solveExactly(ctx)
}

func (s *Solver) solveExactly(ctx context.Context) (Solution, error) {
	found, err := s.exact.Solve(ctx)
	if err != nil {
		return Solution{}, err
	}
	return NewSolution(&found.State, found.Fitness, int64(found.Iterations)), nil
}

func (s *Solver) runReplicator(ctx context.Context, g *nash.Game, options replicator.Options) (Solution, error) {
	s.replicatorGame = replicator.Game{
		Sigma: g.Sigma, Growth: g.Growth, ClearanceNight: g.ClearanceNight, ClearanceDay: g.ClearanceDay,
		Predation: g.Predation, Uptake: g.Uptake, Crowding: g.Crowding,
		PreyStep: g.PreyStep, PredatorStep: g.PredatorStep, PreyMortality: g.PreyMortality,
	}
	estimate, err := s.replicator.Run(ctx, &s.replicatorGame, options)
	if err != nil {
		return Solution{}, err
	}
	solution := NewSolution(&estimate.State, g.Assess(&estimate.State), estimate.Steps)
	solution.Prey.Strategy, solution.Predator.Strategy = estimate.Prey, estimate.Predator
	solution.Trace = estimate.Trace
	if solution.Gap > options.Tolerance {
		return solution, nil
	}
	s.exact.Pose(g, exactTolerance)
	s.exactSolution, err = s.solveExactly(ctx)
	if s.exactSolution.Gap <= max(solution.Gap, exactTolerance) {
		solution.Exact = &s.exactSolution
	}
	return solution, err
}
