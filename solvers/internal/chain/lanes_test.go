package chain

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/dielsweep/dielsweep/internal/isa"
	"github.com/dielsweep/dielsweep/solvers/internal/nash"
)

const laneTolerance = 1e-9

// randomFoodChain has rough profiles, rates that span many decades, and now and then free migration.
func randomFoodChain(random *rand.Rand, m int) *nash.FoodChain {
	decades := func(low, high float64) float64 { return math.Pow(10, low+(high-low)*random.Float64()) }
	profile := func(top, fall float64) []float64 {
		list := positive(random, m)
		for i := range list {
			list[i] *= top * math.Exp(-fall*float64(i)/float64(m))
		}
		return list
	}
	step := decades(-6, -2) * float64(min(1, random.IntN(4)))
	return &nash.FoodChain{
		Sigma: random.Float64(), Capacity: profile(decades(3, 6), 10), Renewal: profile(1, 5),
		ClearanceNight: profile(decades(-5, -1), 15), ClearanceDay: profile(decades(-3, 1), 15),
		Grazing: 1e-3, FoodValue: 1e-4, Conversion: decades(-3, -1), Crowding: decades(-4, -2),
		PreyStep: step, PredatorStep: step, PreyMortality: 1e-3,
	}
}

// kinds pose the problem of a seed. Every call makes a new task.
var kinds = map[string]func(seed uint64, m int) *Task{
	"game": func(seed uint64, m int) *Task {
		f := randomFoodChain(rand.New(rand.NewPCG(seed, 0)), m)
		game := f.Game(&nash.Community{Prey: 1000, Predators: 1, Resource: f.Capacity}, make([]float64, m))
		return new(GameTask).Pose(&game, laneTolerance)
	},
	"steady": func(seed uint64, m int) *Task {
		return new(SteadyTask).Pose(randomFoodChain(rand.New(rand.NewPCG(seed, 0)), m), laneTolerance)
	},
}

func eachKind(t *testing.T, test func(t *testing.T, pose func(seed uint64) *Task)) {
	for name, pose := range kinds {
		for _, m := range []int{2, 3, 17} {
			t.Run(fmt.Sprint(name, m), func(t *testing.T) { test(t, func(seed uint64) *Task { return pose(seed, m) }) })
		}
	}
}

// reported lists the iterations, the gap, both fitnesses and the profiles of a task that has ended.
func reported(t *Task) []float64 {
	var state *nash.State
	var fitness nash.Assessment
	switch p := t.problem.(type) {
	case *gameProblem:
		state, fitness = &p.result.State, p.result.Fitness
	case *steadyProblem:
		state, fitness = &p.result.Community.State, p.result.Fitness
	}
	summary := []float64{float64(t.search.iterations), t.search.gap, fitness.Prey.Mean, fitness.Predator.Mean}
	return slices.Concat(summary, state.Prey.Night, state.Prey.Day, state.Predator.Night, state.Predator.Day)
}

// runScalar solves a task with the scalar solver alone.
func runScalar(t *testing.T, task *Task) {
	task.problem.begin()
	if _, err := task.search.run(t.Context(), task.problem, &task.problem.own().path, task.search.tolerance); err != nil {
		t.Fatal(err)
	}
}

// runTogether keeps the lanes full until the tasks have all ended.
func runTogether(l *Lanes, tasks []*Task) {
	l.Reset(tasks[0].problem.shape(), len(tasks))
	for len(tasks) > 0 || !l.Idle() {
		for ; len(tasks) > 0 && l.HasRoom(); tasks = tasks[1:] {
			l.Enter(tasks[0])
		}
		l.Step()
	}
}

func sameBits(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return math.Float64bits(x) == math.Float64bits(y) })
}

// A wrong Newton step often converges all the same, so this compares the iterates, not their end.
func TestKernelFollowsTheScalarPath(t *testing.T) {
	eachKind(t, func(t *testing.T, pose func(uint64) *Task) {
		for seed := range uint64(40) {
			task, twin := pose(seed), pose(seed).problem
			var l Lanes
			l.Reset(twin.shape(), 1)
			l.Enter(task)
			twin.begin()
			path, m := &twin.own().path, twin.shape().Layers
			path.Start()
			for step := range 8 {
				if l.Step(); !task.Running() {
					break
				}
				path.Step(twin)
				for i, x := range l.iterate.Point() {
					if isFlow := i >= 4*m && i < 8*m-4; !isFlow && !(math.Abs(x/path.X[i]-1) < 1e-6) {
						t.Fatalf("seed %d, step %d: unknown %d is %g, but %g on the scalar path", seed, step, i, x, path.X[i])
					}
				}
			}
		}
	})
}

func TestLanesEndWhereTheScalarSolverDoes(t *testing.T) {
	eachKind(t, func(t *testing.T, pose func(uint64) *Task) {
		for seed := range uint64(100) {
			task, twin := pose(seed), pose(seed)
			runTogether(new(Lanes), []*Task{task})
			runScalar(t, twin)
			got, want := reported(task), reported(twin)
			if !(task.search.gap <= laneTolerance) || math.Abs(got[0]-want[0]) > 1 || !floats.EqualApprox(got[2:], want[2:], 1e-6) {
				t.Errorf("seed %d: the lanes report\n%v, and the scalar solver\n%v", seed, got, want)
			}
		}
	})
}

// spoil makes a task overflow, or else go on for as long as it can.
func spoil(task *Task, overflow bool) *Task {
	task.search.tolerance = -1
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
	eachKind(t, func(t *testing.T, pose func(uint64) *Task) {
		const n = 24
		t.Setenv(isa.Variable, string(isa.Portable))
		var want [n][]float64
		for seed := range uint64(n) {
			task := pose(seed)
			runTogether(new(Lanes), []*Task{task})
			want[seed] = reported(task)
		}
		for _, set := range isa.Supported() {
			t.Setenv(isa.Variable, string(set))
			var l Lanes
			for round := range uint64(2) {
				var sound [n]*Task
				var tasks []*Task
				for _, seed := range rand.New(rand.NewPCG(round, 1)).Perm(n) {
					sound[seed] = pose(uint64(seed))
					tasks = append(tasks, sound[seed])
					if seed%3 == 0 {
						tasks = append(tasks, spoil(pose(uint64(seed)), seed%2 == 0))
					}
				}
				runTogether(&l, tasks)
				for seed, task := range sound {
					if got := reported(task); !sameBits(got, want[seed]) {
						t.Fatalf("%s, seed %d: among others\n%v, but alone in the portable kernel\n%v", set, seed, got, want[seed])
					}
				}
			}
		}
	})
}

func TestScalarSolverTakesOverWhereLanesMiss(t *testing.T) {
	eachKind(t, func(t *testing.T, pose func(uint64) *Task) {
		task, twin := pose(1), pose(1)
		task.search.last = 2 // far too few
		if _, err := task.finish(t.Context()); err != nil {
			t.Fatal(err)
		}
		runScalar(t, twin)
		if got, want := reported(task), reported(twin); !sameBits(got, want) || !(task.search.gap <= laneTolerance) {
			t.Errorf("got\n%v, want\n%v", got, want)
		}
	})
}
