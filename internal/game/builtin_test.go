package game_test

// These tests compare games with the built-in models, which have solvers of their own.

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/internal/testkit/reftest"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

// agree compares both species' fitness and depths, except where either row warns of them.
func agree(t *testing.T, point []string, got, want reftest.Solved, fitness, depth float64) {
	t.Helper()
	for _, species := range []string{"prey", "predator"} {
		for suffix, within := range map[string]float64{"_fitness": fitness, "_depth_night": depth, "_depth_day": depth} {
			if name := species + suffix; !rows.Warns(got.Warning, name) && !rows.Warns(want.Warning, name) {
				near(t, fmt.Sprint(name, point), got.Float(name), want.Float(name), within*max(1, math.Abs(want.Float(name))))
			}
		}
	}
}

func TestPairIsHabitat(t *testing.T) {
	t.Parallel()
	m, withWarnings := read(t, pair), 0
	for i, point := range sample(200, axis{"b_max", 1e-3, 100}, axis{"sigma", 0.1, 0.9}, axis{"N0", 50, 5e4}, axis{"P0", 0.01, 100}) {
		if i == 0 {
			point = append(point, "M=1000")
		}
		got := solveOK(t, m, point...)
		agree(t, point, got, solveOK(t, builtIn("habitat"), append(point, "tolerance=1e-12")...), 1e-8, 1e-4)
		near(t, fmt.Sprint("equilibria", point), got.Float("equilibria"), 1, 0)
		if got.Warning != "" {
			withWarnings++
		}
	}
	if withWarnings > 4 {
		t.Errorf("%d rows have a warning", withWarnings)
	}
}

func TestPairIsHabitatAtTheEdges(t *testing.T) {
	m := read(t, pair)
	for _, c := range [][2]string{{"cost=0", "c_N=0 c_P=0"}, {"sigma=0", "sigma=0"}, {"sigma=1", "sigma=1"}, {"M=2", "M=2"}, {"mu=0", "mu=0"}} {
		agree(t, c[:1], solveOK(t, m, c[0]), solveOK(t, builtIn("habitat"), strings.Fields(c[1])...), 1e-8, 1e-4)
	}
}

func TestChainIsFoodchainC(t *testing.T) {
	t.Parallel()
	m, extinct := read(t, chain), 0
	for _, point := range sample(120, axis{"K0", 10, 1e6}, axis{"b_max", 0.01, 1}, axis{"sigma", 0.1, 0.9}) {
		got, want := solveOK(t, m, point...), solveOK(t, builtIn("foodchain"), append(point, "variant=C", "tolerance=1e-12")...)
		agree(t, point, got, want, 1e-9, 1e-3)
		for _, name := range []string{"prey_mean", "predator_mean"} {
			near(t, fmt.Sprint(name, point), got.Float(name), want.Float(name), 1e-4*want.Float(name))
		}
		for i, v := range want.Floats("resource") {
			near(t, fmt.Sprint("resource", point), got.Floats("resource")[i], v, 1e-6*want.Float("K0"))
		}
		if got.Float("equilibria") != 1 || (got.Text("regime") == "extinct") != (want.Text("regime") == "extinct") {
			t.Errorf("%v: %v equilibria, and the regime %s", point, got.Float("equilibria"), got.Text("regime"))
		}
		if got.Text("regime") == "extinct" {
			extinct++
		}
	}
	if extinct == 0 {
		t.Error("no point is extinct")
	}
}

func TestReplicatorIsThatOfHabitat(t *testing.T) {
	m := read(t, pair)
	for _, settings := range []string{"max_steps=1 estimate=last", "max_steps=3000 estimate=last", "max_steps=3000 M=17", "max_steps=500 floor=1e-6"} {
		point := strings.Fields(settings + " method=replicator tolerance=0 b_max=0.1995")
		got, want := reftest.Solve(t, m, point...), reftest.Solve(t, builtIn("habitat"), point...)
		agree(t, point, got, want, 1e-9, 1e-9)
		near(t, "nash_gap", got.Float("nash_gap"), want.Float("nash_gap"), 1e-9)
		near(t, "iterations", got.Float("iterations"), want.Float("iterations"), 0)
	}
}

func TestPairIsHabitatInMeasuredWater(t *testing.T) {
	solve := func(m solvers.Model, settings ...string) (fitness float64) {
		s, err := sweep.Single(m, append(settings, "water=../../examples/stations/casts.csv", "cast=front", "H=600", "food_ref=2"))
		if err != nil {
			t.Fatal(err)
		}
		p := s.NewPoint()
		s.Point(0, p)
		r, err := solvers.New(s.Model, schema.Scalars).Solve(t.Context(), p)
		if err != nil || r.Status != schema.OK {
			t.Fatal(err, r)
		}
		id, _ := s.Spec().Output("prey_fitness")
		return r.Scalars[id]
	}
	m := read(t, pair, "let:", "let:\n  temperature: 0\n  oxygen: 1000",
		"g_max * food", "g_max * food * 2 ^ ((temperature - 20) / 10)", "clearance: b_max", "clearance: oxygen / (oxygen + 40) * b_max")
	near(t, "prey_fitness", solve(m), solve(builtIn("habitat"), "Q10=2", "T_ref=20", "O2_half=40"), 1e-9)

	m = read(t, pair, "light: exp(-0.07 * z)", "light: exp(-0.07 * z) * (1 + day)")
	if _, err := sweep.Single(m, []string{"water=../../examples/stations/casts.csv", "cast=front"}); err == nil ||
		!strings.Contains(err.Error(), "no longer depend on the time of day") {
		t.Errorf("a light that depends on the phase: %v", err)
	}
}
