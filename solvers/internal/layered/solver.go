package layered

import (
	"context"

	"github.com/dielsweep/dielsweep/internal/game/nash"
	"github.com/dielsweep/dielsweep/internal/game/replicator"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers/internal/chain"
)

// Population is what is reported of a living species.
type Population struct {
	nash.Distribution
	Fitness float64
	// Strategy holds the frequency of night layer i and day layer j at position i × M + j. It is nil if the method
	// keeps no such matrix, and the output then pairs night and day layers in depth order.
	Strategy []float64
}

// Alive reports whether the species is present. The zero Population is an absent one.
func (p *Population) Alive() bool { return p.Night != nil }

// Solution is the state that a method found for one point, with its certificate.
type Solution struct {
	Prey, Predator Population
	Gap            float64
	Iterations     int64

	// Exact is the exact method's solution of the same game. It is set only if this solution is the replicator's and
	// has met its tolerance; see [DegeneracyCheck.WarnOfUnsettled].
	Exact *Solution
	Trace []replicator.Sample // the replicator's convergence trace, if that output is wanted
}

// NewSolution returns the solution for a state in which both species are present. It shares the state's lists.
func NewSolution(s *nash.State, fitness nash.Assessment, iterations int64) Solution {
	return Solution{
		Prey:       Population{Distribution: s.Prey, Fitness: fitness.Prey.Mean},
		Predator:   Population{Distribution: s.Predator, Fitness: fitness.Predator.Mean},
		Gap:        fitness.Gap(),
		Iterations: iterations,
	}
}

// Solver solves games by either method, in two steps. [Solver.Pose] sets up a game, and [Solver.Finish] returns its
// solution. Between them, package batch may run the posed task in a lane, together with the tasks of other points. The
// zero value is ready to use.
type Solver struct {
	exact          chain.GameTask
	replicator     replicator.Workspace
	replicatorGame replicator.Game
	game           *nash.Game
	exactSolution  Solution // see [Solution.Exact]
}

// Shape returns the shape of the task that [Solver.Pose] would return for a resolved point. The replicator has no task,
// and so has the zero Shape.
func (ids *Params) Shape(p schema.Point) chain.Shape {
	if ids.Method.usesReplicator(p) {
		return chain.Shape{}
	}
	return chain.GameShape(int(p[ids.Layers]))
}

// Pose sets the game to solve. It returns the task of the exact method, or nil if p asks for the replicator.
func (s *Solver) Pose(g *nash.Game, m *MethodParams, p schema.Point) *chain.Task {
	s.game = g
	if m.usesReplicator(p) {
		return nil
	}
	return s.exact.Pose(g, p[m.Tolerance])
}

// Finish solves the game that was posed, unless a lane has done so. The solution is valid until the next Pose.
func (s *Solver) Finish(ctx context.Context, m *MethodParams, p schema.Point, want schema.Groups) (Solution, error) {
	if m.usesReplicator(p) {
		options := m.scheme.Options(p, p[m.Tolerance], want)
		options.Random, options.Seed = p[m.start] == startRandom, uint64(p[m.seed])
		return s.runReplicator(ctx, s.game, options)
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

// runReplicator runs the replicator. If that meets its tolerance, it also solves the game exactly, for comparison.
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
