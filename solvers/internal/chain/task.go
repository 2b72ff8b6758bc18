package chain

import (
	"context"

	"github.com/dielsweep/dielsweep/solvers/internal/lanes"
	"github.com/dielsweep/dielsweep/solvers/internal/lanes/layout"
	"github.com/dielsweep/dielsweep/solvers/internal/nash"
)

// Shape is what problems must have in common to share [Lanes]. The zero Shape is that of no problem.
type Shape struct {
	kind   lanes.Kind
	Layers int
}

// GameShape is that of a game of m layers.
func GameShape(m int) Shape { return Shape{lanes.Game, m} }

// SteadyShape is that of a steady state of m layers.
func SteadyShape(m int) Shape { return Shape{lanes.Steady, m} }

// laneProblem is a problem that has a vector kernel.
type laneProblem interface {
	problem
	shape() Shape
	own() *column
	// begin poses the problem in its column and sets the starting point.
	begin()
	// seed copies the problem and its starting point to a lane.
	seed(lanes.Lane)
}

// Task is a problem that may be solved in [Lanes], beside others. If it is not put in any, it takes
// a lane of its own, and has the same result to the bit.
type Task struct {
	problem laneProblem
	search  search
	lanes   *Lanes // that it has entered
	alone   *Lanes
}

func (t *Task) pose(p laneProblem, tolerance float64) {
	t.problem, t.lanes = p, nil
	t.search.begin(tolerance, restlessInLanes)
}

// finish leaves the best point reported. Where the lanes miss the tolerance, the scalar solver, which
// rounds differently, starts afresh and has the last word.
func (t *Task) finish(ctx context.Context) (iterations int, err error) {
	if t.lanes == nil {
		if err := t.runAlone(ctx); err != nil {
			return 0, err
		}
	}
	if t.search.gap <= t.search.tolerance {
		return t.search.iterations, nil
	}
	return t.search.run(ctx, t.problem, &t.lanes.lend(t.problem).path, t.search.tolerance)
}

func (t *Task) runAlone(ctx context.Context) error {
	if t.alone == nil {
		t.alone = new(Lanes)
	}
	t.alone.Reset(t.problem.shape(), 1)
	for t.alone.Enter(t); t.Running(); t.alone.Step() {
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

// Running reports whether the task is in a lane.
func (t *Task) Running() bool { return t.lanes != nil && t.lanes.holds(t) }

// GameTask finds the Nash equilibrium of populations of fixed size. The zero value is ready, and
// it allocates only when it meets more layers than before.
type GameTask struct {
	task    Task
	problem gameProblem
}

// Pose sets the game, which must not change until [GameTask.Solve] has returned.
func (t *GameTask) Pose(g *nash.Game, tolerance float64) *Task {
	t.problem.game = g
	t.task.pose(&t.problem, tolerance)
	return &t.task
}

// Solve does what is left to do of a task that is not running. The result is valid until the next
// call of Pose. The only error is the context's.
func (t *GameTask) Solve(ctx context.Context) (*Equilibrium, error) {
	var err error
	t.problem.result.Iterations, err = t.task.finish(ctx)
	return &t.problem.result, err
}

func (p *gameProblem) shape() Shape { return GameShape(p.game.Layers()) }

func (p *gameProblem) begin() {
	p.pose(p.game)
	p.start()
}

func (p *gameProblem) seed(lane lanes.Lane) { p.seedLane(lane, p.game.Sigma, p.game.Growth) }

// SteadyTask finds the steady state of a food chain whose animals play the game. The zero value is ready.
type SteadyTask struct {
	task    Task
	problem steadyProblem
}

// Pose is like [GameTask.Pose]. It returns nil if nothing can live, which takes no search.
func (t *SteadyTask) Pose(f *nash.FoodChain, tolerance float64) *Task {
	t.problem.foodChain = f
	if !f.Habitable() {
		return nil
	}
	t.task.pose(&t.problem, tolerance)
	return &t.task
}

// Solve is like [GameTask.Solve].
func (t *SteadyTask) Solve(ctx context.Context) (*Steady, error) {
	p := &t.problem
	if !p.foodChain.Habitable() {
		p.reportLifeless()
		return &p.result, nil
	}
	var err error
	p.result.Iterations, err = t.task.finish(ctx)
	return &p.result, err
}

func (p *steadyProblem) shape() Shape { return SteadyShape(len(p.foodChain.Capacity)) }

func (p *steadyProblem) begin() {
	p.pose(p.foodChain)
	p.start()
}

func (p *steadyProblem) seed(lane lanes.Lane) {
	p.seedLane(lane, p.foodChain.Sigma, p.path.X[p.food():])
	for i, pasture := range p.pastures {
		layer := lane.Layer(i)
		layer.Set(layout.Stocking, pasture.stocking)
		layer.Set(layout.Slope, pasture.slope)
		layer.Set(layout.GrowthSlack, p.path.Z[p.food()+i])
		layer.Set(layout.GrowthChange, 0)
		layer.Set(layout.GrowthSlackChange, 0)
	}
}
