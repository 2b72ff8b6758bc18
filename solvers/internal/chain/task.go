package chain

import (
	"context"

	"github.com/dielsweep/dielsweep/internal/game/nash"
	"github.com/dielsweep/dielsweep/solvers/internal/lanes"
)

// Shape is what tasks must have in common to share [Lanes]: the kind of problem and the number of layers. No task has
// the zero Shape.
type Shape struct {
	kind   lanes.Kind
	Layers int
}

// GameShape returns the shape of a [GameTask] with m layers.
func GameShape(m int) Shape { return Shape{lanes.Game, m} }

// SteadyShape returns the shape of a [SteadyTask] with m layers.
func SteadyShape(m int) Shape { return Shape{lanes.Steady, m} }

// Task is a problem that is ready to be solved. The caller may run it in [Lanes] beside other tasks before it asks
// for the result. If it does not, the task runs alone in a lane of its own, and its result is the same to the bit.
type Task struct {
	problem laneProblem
	monitor monitor
	// startedIn is the lanes that the task has been started in since it was last posed, or nil.
	startedIn *Lanes
	// soloLanes is where the task runs if the caller starts it nowhere. It is kept for its memory.
	soloLanes *Lanes
}

func (t *Task) pose(p laneProblem, tolerance float64) {
	t.problem, t.startedIn = p, nil
	t.monitor.reset(tolerance, assessMovingInLanesBelowGap)
}

// finish does whatever is left to do, and leaves the best iterate as the problem's result. If the lanes have missed
// the tolerance, the scalar solver starts afresh, since it rounds differently and may do better. Its result is then
// used in any case.
func (t *Task) finish(ctx context.Context) (iterations int, err error) {
	if t.startedIn == nil {
		if err := t.runAlone(ctx); err != nil {
			return 0, err
		}
	}
	if t.monitor.gap <= t.monitor.tolerance {
		return t.monitor.iterations, nil
	}
	path := &t.startedIn.initInSharedColumn(t.problem).path
	return t.monitor.solveScalar(ctx, t.problem, path, t.monitor.tolerance)
}

func (t *Task) runAlone(ctx context.Context) error {
	if t.soloLanes == nil {
		t.soloLanes = new(Lanes)
	}
	if err := t.soloLanes.Reset(t.problem.shape(), 1); err != nil {
		return err
	}
	for t.soloLanes.Start(t); t.Running(); t.soloLanes.Step() {
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

// Running reports whether the task is in a lane.
func (t *Task) Running() bool { return t.startedIn != nil && t.startedIn.holds(t) }

// GameTask finds the Nash equilibrium of populations of fixed size. The zero value is ready to use. It allocates only
// when a game has more layers than any before.
type GameTask struct {
	task    Task
	problem gameProblem
}

// Pose sets the game to solve, and returns its task. The game must not change until [GameTask.Solve] has returned.
func (t *GameTask) Pose(g *nash.Game, tolerance float64) *Task {
	t.problem.game = g
	t.task.pose(&t.problem, tolerance)
	return &t.task
}

// Solve returns the equilibrium of the game that was posed, which is valid until the next call of Pose. The task must
// not be running: it has either ended in its lane, or was never started. Missing the tolerance is not an error. The
// only errors are the context's and that of [Lanes.Reset].
func (t *GameTask) Solve(ctx context.Context) (*Equilibrium, error) {
	var err error
	t.problem.result.Iterations, err = t.task.finish(ctx)
	return &t.problem.result, err
}

// SteadyTask finds the steady state of a food chain whose animals play the game. The zero value is ready to use.
type SteadyTask struct {
	task    Task
	problem steadyProblem
}

// Pose is like [GameTask.Pose]. It returns nil if no layer sustains prey, since the steady state is then known.
func (t *SteadyTask) Pose(f *nash.FoodChain, tolerance float64) *Task {
	t.problem.foodChain = f
	if !f.Habitable() {
		return nil
	}
	t.task.pose(&t.problem, tolerance)
	return &t.task
}

// Solve is like [GameTask.Solve].
func (t *SteadyTask) Solve(ctx context.Context) (*SteadyState, error) {
	p := &t.problem
	if !p.foodChain.Habitable() {
		p.setExtinctResult()
		return &p.result, nil
	}
	var err error
	p.result.Iterations, err = t.task.finish(ctx)
	return &p.result, err
}
