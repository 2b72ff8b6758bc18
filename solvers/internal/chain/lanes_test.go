package chain

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/dielsweep/dielsweep/internal/game/nash"
	"github.com/dielsweep/dielsweep/internal/isa"
)

const laneTolerance = 1e-9

// randomFoodChain returns a food chain with rough profiles and rates that span many decades. In one of four, migration
// is free.
func randomFoodChain(random *rand.Rand, m int) *nash.FoodChain {
	decades := func(low, high float64) float64 { return math.Pow(10, low+(high-low)*random.Float64()) }
	profile := func(top, decay float64) []float64 {
		list := randomPositive(random, m)
		for i := range list {
			list[i] *= top * math.Exp(-decay*float64(i)/float64(m))
		}
		return list
	}
	step := decades(-6, -2) * float64(min(1, random.IntN(4)))
	return &nash.FoodChain{
		Sigma: random.Float64(), Capacity: profile(decades(3, 6), 10), Renewal: profile(1, 5),
		ClearanceNight: profile(decades(-5, -1), 15), ClearanceDay: profile(decades(-3, 1), 15),
		Grazing: 1e-3, FoodValue: 1e-4, Conversion: decades(-3, -1), CrowdingCoefficient: decades(-4, -2),
		PreyStep: step, PredatorStep: step, PreyMortality: 1e-3,
	}
}

// newTask has a function for each kind of problem, which returns a new task for the random problem of a seed.
var newTask = map[string]func(seed uint64, m int) *Task{
	"game": func(seed uint64, m int) *Task {
		f := randomFoodChain(rand.New(rand.NewPCG(seed, 0)), m)
		game := f.Game(&nash.Community{Prey: 1000, Predators: 1, Resource: f.Capacity}, make([]float64, m))
		return new(GameTask).Pose(&game, laneTolerance)
	},
	"steady": func(seed uint64, m int) *Task {
		return new(SteadyTask).Pose(randomFoodChain(rand.New(rand.NewPCG(seed, 0)), m), laneTolerance)
	},
}

// forEachShape runs a subtest for each kind of problem and for a few numbers of layers.
func forEachShape(t *testing.T, test func(t *testing.T, pose func(seed uint64) *Task)) {
	for name, pose := range newTask {
		for _, m := range []int{2, 3, 17} {
			t.Run(fmt.Sprint(name, m), func(t *testing.T) {
				test(t, func(seed uint64) *Task { return pose(seed, m) })
			})
		}
	}
}

// resultOf lists the iterations, the gap, both fitnesses and the profiles of a task that has ended.
func resultOf(t *Task) []float64 {
	var state *nash.State
	var fitness nash.Assessment
	switch p := t.problem.(type) {
	case *gameProblem:
		state, fitness = &p.result.State, p.result.Fitness
	case *steadyProblem:
		state, fitness = &p.result.Community.State, p.result.Fitness
	}
	summary := []float64{float64(t.monitor.iterations), t.monitor.gap, fitness.Prey.Mean, fitness.Predator.Mean}
	return slices.Concat(summary, state.Prey.Night, state.Prey.Day, state.Predator.Night, state.Predator.Day)
}

// runScalar solves a task with the scalar solver alone.
func runScalar(t *testing.T, task *Task) {
	task.problem.initialize()
	path := &task.problem.scalarColumn().path
	if _, err := task.monitor.solveScalar(t.Context(), task.problem, path, task.monitor.tolerance); err != nil {
		t.Fatal(err)
	}
}

func resetLanes(t *testing.T, l *Lanes, shape Shape, expectedTasks int) {
	t.Helper()
	if err := l.Reset(shape, expectedTasks); err != nil {
		t.Fatal(err)
	}
}

// runInLanes keeps the lanes full until the tasks have all ended.
func runInLanes(t *testing.T, l *Lanes, tasks []*Task) {
	resetLanes(t, l, tasks[0].problem.shape(), len(tasks))
	for len(tasks) > 0 || !l.Idle() {
		for ; len(tasks) > 0 && l.HasFreeLane(); tasks = tasks[1:] {
			l.Start(tasks[0])
		}
		l.Step()
	}
}

func sameBits(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return math.Float64bits(x) == math.Float64bits(y) })
}

// A wrong Newton step often converges all the same, so this test compares the iterates and not only the result.
func TestKernelFollowsTheScalarPath(t *testing.T) {
	forEachShape(t, func(t *testing.T, pose func(uint64) *Task) {
		for seed := range uint64(40) {
			task, reference := pose(seed), pose(seed).problem
			var l Lanes
			resetLanes(t, &l, reference.shape(), 1)
			l.Start(task)
			reference.initialize()
			path, m := &reference.scalarColumn().path, reference.shape().Layers
			path.Start()
			for step := range 8 {
				if l.Step(); !task.Running() {
					break
				}
				path.Step(reference)
				for i, x := range l.iterate.Point() {
					if isFlow := i >= 4*m && i < sharedUnknowns(m); !isFlow && !(math.Abs(x/path.X[i]-1) < 1e-6) {
						t.Fatalf("seed %d, step %d: unknown %d is %g, but %g on the scalar path",
							seed, step, i, x, path.X[i])
					}
				}
			}
		}
	})
}

func TestLanesEndWhereTheScalarSolverDoes(t *testing.T) {
	forEachShape(t, func(t *testing.T, pose func(uint64) *Task) {
		for seed := range uint64(100) {
			task, reference := pose(seed), pose(seed)
			runInLanes(t, new(Lanes), []*Task{task})
			runScalar(t, reference)
			got, want := resultOf(task), resultOf(reference)
			iterationsApart, sameState := math.Abs(got[0]-want[0]), floats.EqualApprox(got[2:], want[2:], 1e-6)
			if !(task.monitor.gap <= laneTolerance) || iterationsApart > 1 || !sameState {
				t.Errorf("seed %d: the lanes report\n%v, and the scalar solver\n%v", seed, got, want)
			}
		}
	})
}

// makeUnsolvable gives a task a tolerance that it cannot meet, so that it runs for as long as it can. If overflow is
// true, the task also fills its lane with infinities and NaNs.
func makeUnsolvable(task *Task, overflow bool) *Task {
	task.monitor.tolerance = -1
	if overflow {
		switch p := task.problem.(type) {
		case *gameProblem:
			p.game.Growth[0] = math.MaxFloat64
		case *steadyProblem:
			p.foodChain.Renewal[0] = math.MaxFloat64
		}
	}
	return task
}

func TestBitsDependOnNoKernelLaneOrNeighbour(t *testing.T) {
	forEachShape(t, func(t *testing.T, pose func(uint64) *Task) {
		const n = 24
		t.Setenv(isa.Variable, string(isa.Portable))
		var want [n][]float64
		for seed := range uint64(n) {
			task := pose(seed)
			runInLanes(t, new(Lanes), []*Task{task})
			want[seed] = resultOf(task)
		}
		for _, set := range isa.Supported() {
			t.Setenv(isa.Variable, string(set))
			var l Lanes
			for round := range uint64(2) {
				var solvable [n]*Task
				var tasks []*Task
				for _, seed := range rand.New(rand.NewPCG(round, 1)).Perm(n) {
					solvable[seed] = pose(uint64(seed))
					tasks = append(tasks, solvable[seed])
					if seed%3 == 0 {
						tasks = append(tasks, makeUnsolvable(pose(uint64(seed)), seed%2 == 0))
					}
				}
				runInLanes(t, &l, tasks)
				for seed, task := range solvable {
					if got := resultOf(task); !sameBits(got, want[seed]) {
						t.Fatalf("%s, seed %d: among others\n%v, but alone in the portable kernel\n%v",
							set, seed, got, want[seed])
					}
				}
			}
		}
	})
}

func TestScalarSolverTakesOverWhereLanesMiss(t *testing.T) {
	forEachShape(t, func(t *testing.T, pose func(uint64) *Task) {
		task, reference := pose(1), pose(1)
		task.monitor.iterationLimit = 2 // far too few
		if _, err := task.finish(t.Context()); err != nil {
			t.Fatal(err)
		}
		runScalar(t, reference)
		if got, want := resultOf(task), resultOf(reference); !sameBits(got, want) || !(task.monitor.gap <= laneTolerance) {
			t.Errorf("got\n%v, want\n%v", got, want)
		}
	})
}

func TestUnknownKernelIsAnError(t *testing.T) {
	t.Setenv(isa.Variable, "avx3")
	_, want := isa.Selected()
	forEachShape(t, func(t *testing.T, pose func(uint64) *Task) {
		if _, err := pose(1).finish(t.Context()); err == nil || !strings.Contains(err.Error(), want.Error()) {
			t.Errorf("got the error %v, want %v", err, want)
		}
	})
}

// Reading the environment for every point would cost time. If it were read again here, the second solve would fail.
func TestKernelIsSelectedOnlyOnce(t *testing.T) {
	task := newTask["game"](1, 3)
	_, first := task.finish(t.Context())
	t.Setenv(isa.Variable, "avx3")
	task.pose(task.problem, laneTolerance)
	_, second := task.finish(t.Context())
	if err := errors.Join(first, second); err != nil {
		t.Error(err)
	}
}
