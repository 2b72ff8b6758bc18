package foodchain_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/dielsweep/dielsweep/internal/game/nash"
	"github.com/dielsweep/dielsweep/internal/testkit/reftest"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers/internal/chain"
	"github.com/dielsweep/dielsweep/solvers/internal/layered/layeredtest"
)

var abundances = []string{"prey_mean", "predator_mean", "resource_mixed_layer"}

func checkAgree(t *testing.T, tolerance float64, settings, others []string) {
	t.Helper()
	got, want := reftest.Solve(t, model, settings...), reftest.Solve(t, model, others...)
	layeredtest.RequireOK(t, got)
	layeredtest.RequireOK(t, want)
	for _, name := range abundances {
		layeredtest.Near(t, strings.Join(settings, ",")+": "+name, got.Float(name), want.Float(name), tolerance*want.Float(name))
	}
}

func TestMarchArrivesAtTheSteadyState(t *testing.T) {
	checkAgree(t, 1e-3, []string{"variant=B", "M=10", "days=20000", "dt=0.1"}, []string{"variant=B", "M=10"})
	checkAgree(t, 1e-2, []string{"variant=C", "days=2000", "dt=0.2"}, []string{"variant=C"})
}

// At K0 = 1e6 the prey start by growing 28-fold in one default step.
func TestFastBloomsDoNotDependOnTheStep(t *testing.T) {
	checkAgree(t, 1e-2, []string{"variant=B", "K0=1e6", "days=1"}, []string{"variant=B", "K0=1e6", "days=1", "dt=1e-5"})
	checkAgree(t, 2e-2, []string{"variant=C", "K0=1e6", "days=0.1"}, []string{"variant=C", "K0=1e6", "days=0.1", "dt=2e-5"})

	// Here the prey strip their food a hundred times faster than they grow on it.
	for _, variant := range []string{"variant=B", "variant=C"} {
		stripped := []string{variant, "M=4", "K0=1e4", "N0=1e5", "g=1", "days=0.01"}
		coarse := reftest.Solve(t, model, stripped...).Float("prey_mean")
		fine := reftest.Solve(t, model, append(stripped, "dt=1e-5")...).Float("prey_mean")
		layeredtest.Near(t, variant+": prey_mean", coarse, fine, 1e-3*fine)
	}
}

func TestDepthsOfAMarchDoNotChatter(t *testing.T) {
	depth := func(settings ...string) float64 {
		s := reftest.Solve(t, model, append(settings, "variant=C")...)
		layeredtest.RequireOK(t, s)
		dense(s).CheckGame(t)
		return s.Float("prey_depth_night")
	}
	first := depth("days=30.05")
	layeredtest.Near(t, "half an hour later", depth("days=30.07"), first, 0.2)
	layeredtest.Near(t, "with long steps", depth("days=30.05", "dt=0.2"), first, 2)
}

// Here the predators are just as many as the prey can bear at the surface. With a few less the prey
// would come up, and with a few more they would hide. The fitness is the slope of the trajectory.
func TestFitnessOfAMarchIsTheRateOfGrowth(t *testing.T) {
	for _, point := range []string{
		"K0=177514 b_max=3.22 N0=2.98 P0=0.011",
		"K0=40056 b_max=7.38 N0=1.69 P0=0.1085 eta=0.131",
		"K0=178106 b_max=23 N0=2564 P0=0.061 eta=0.0079",
	} {
		for _, days := range []string{"days=3", "days=3.01"} {
			s := reftest.Solve(t, model, append(strings.Fields(point), "variant=C", "M=12", days)...)
			layeredtest.RequireOK(t, s)
			dense(s).CheckGame(t)
			times, predators := s.Floats("trajectory_time"), s.Floats("trajectory_predator")
			last := len(times) - 1
			slope := math.Log(predators[last]/predators[last-5]) / (times[last] - times[last-5])
			layeredtest.Near(t, point+" "+days, s.Float("predator_fitness"), slope, 0.05*math.Abs(slope))
		}
	}
}

// The plain march lets the animals choose by the food as it stands, in steps so short that their
// jumping between layers averages out. It shares only the game with the real one.
func TestMarchOfCFollowsTheEquations(t *testing.T) {
	const layers, dt, steps = 10, 5e-4, 8000
	start := reftest.Solve(t, model, "M=10")
	capacity, depths := layeredtest.Shape(start, 1e4), layeredtest.Depths(start)
	resource, prey, predators := slices.Clone(capacity), 100.0, 1.0
	game := nash.Game{Sigma: 0.65, Growth: make([]float64, layers), PreyStep: 6e-4, PredatorStep: 6e-4, PreyMortality: 0.01}
	game.ClearanceNight, game.ClearanceDay = layeredtest.Clearances(start)
	var solver chain.GameTask
	for range steps {
		floats.ScaleTo(game.Growth, 1e-3/3, resource)
		game.Predation, game.Uptake, game.Crowding = layers*predators, 0.01*layers*prey, 1e-3*layers*predators
		solver.Pose(&game, 1e-9)
		found, err := solver.Solve(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		for i, z := range depths {
			grazers := layers * prey * (0.35*found.State.Prey.Night[i] + 0.65*found.State.Prey.Day[i])
			resource[i] *= 1 + dt*(math.Exp(-0.07*z)*(1-resource[i]/capacity[i])-1e-3*grazers)
		}
		prey *= 1 + dt*found.Fitness.Prey.Mean
		predators *= 1 + dt*found.Fitness.Predator.Mean
	}
	s := reftest.Solve(t, model, "variant=C", "M=10", "days=4")
	layeredtest.Near(t, "prey_mean", s.Float("prey_mean"), prey, 0.005*prey)
	layeredtest.Near(t, "predator_mean", s.Float("predator_mean"), predators, 0.005*predators)
	layeredtest.Near(t, "resource at the top", s.Floats("resource")[0], resource[0], 0.01*resource[0])
}

// One layer of B, against the paper's eq. 10 under Euler's method with a very short step.
func TestMarchOfBFollowsTheEquations(t *testing.T) {
	resource, prey, predators := 1e4, 100.0, 1.0
	const dt = 1e-6
	for range 3_000_000 {
		resource, prey, predators =
			resource+dt*resource*(1-resource/1e4-1e-3*prey),
			prey+dt*prey*(1e-3/3*resource-0.1*predators-0.01),
			predators+dt*predators*(0.1/3*prey-1e-3*predators-1e-3)
	}
	s := reftest.Solve(t, model, "variant=B", "kappa=0", "z0=1e5", "M=2", "days=3", "dt=0.001")
	for i, want := range []float64{prey, predators, resource} {
		layeredtest.Near(t, abundances[i], s.Float(abundances[i]), want, 1e-3*want)
	}
}

func TestMarchOfCStartsWithTheGameOfA(t *testing.T) {
	game, s := reftest.Solve(t, model, "variant=A"), reftest.Solve(t, model, "variant=C", "days=1e-7")
	for _, species := range []string{"prey", "predator"} {
		rate := math.Log(s.Float(species+"_mean")/game.Float(species+"_mean")) / 1e-7
		layeredtest.Near(t, "growth of "+species, rate, game.Float(species+"_fitness"), 1e-5)
	}
	dense(s).CheckGame(t)
}

func TestTrajectoryIsThinnedAndKeepsBothEnds(t *testing.T) {
	for _, variant := range []string{"variant=B", "variant=C"} {
		s := reftest.Solve(t, model, variant, "days=10.005", "P_bar=600")
		time := s.Floats("trajectory_time")
		last := len(time) - 1
		if last < 100 || last > 200 || time[0] != 0 || time[last] != 10.005 || !slices.IsSorted(time) {
			t.Fatalf("%s: times %v", variant, time)
		}
		starts := []float64{100, 2, reftest.Solve(t, model).Float("resource_mixed_layer")}
		for i, name := range []string{"trajectory_prey", "trajectory_predator", "trajectory_resource"} {
			layeredtest.Near(t, name+" at first", s.Floats(name)[0], starts[i], 1e-9)
			layeredtest.Near(t, name+" at last", s.Floats(name)[last], s.Float(abundances[i]), 0)
		}
	}
}

func TestStarvedMarchEndsExtinct(t *testing.T) {
	for _, variant := range []string{"variant=B", "variant=C"} {
		s := reftest.Solve(t, model, variant, "K0=10", "mu=1", "days=600", "dt=0.1", "M=8")
		layeredtest.RequireOK(t, s)
		if s.Text("regime") != "extinct" || s.Float("prey_mean") != 0 {
			t.Errorf("%s: regime %s with %g prey", variant, s.Text("regime"), s.Float("prey_mean"))
		}
	}
}

func TestMarchThatCannotBeFollowedSaysSo(t *testing.T) {
	for _, variant := range []string{"variant=B", "variant=C"} {
		if s := reftest.Solve(t, model, variant, "K0=1e12", "days=1"); s.Status != schema.NotConverged || !strings.Contains(s.Error, "dt") {
			t.Errorf("%s: %s: %s", variant, s.Status, s.Error)
		}
	}
	if err := model.Resolve(layeredtest.Point(t, model, "variant=B", "days=1e7", "dt=1e-3")); err == nil {
		t.Error("a march of 1e10 steps was accepted")
	}
}
