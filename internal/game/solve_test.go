package game_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/dielsweep/dielsweep/internal/game/nash"
	"github.com/dielsweep/dielsweep/internal/testkit/reftest"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

func TestSamplesAreSolvedWhateverCameBefore(t *testing.T) {
	for name, c := range map[string]struct {
		text   string
		points [][]string
	}{
		"swarm":  {swarm, sample(400, axis{"b_max", 1e-3, 10}, axis{"sigma", 0.1, 0.9}, axis{"N0", 500, 5e4}, axis{"P0", 0.1, 10}, axis{"handling", 1e-5, 0.1})},
		"levels": {levels, sample(200, axis{"sight", 0.01, 10}, axis{"touch", 1e-4, 0.01}, axis{"fish_stock", 0.01, 1}, axis{"worm_stock", 1, 50})},
		"chain":  {chain, sample(200, axis{"K0", 10, 1e6}, axis{"b_max", 0.01, 1}, axis{"handling", 1e-3, 1})},
		"web":    {web, sample(30, axis{"tuna_stock", 0.005, 0.1}, axis{"lantern_search", 1, 30}, axis{"cost", 1e-7, 1e-5})},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			m, missed, steps := read(t, c.text), 0, 0.0
			used := solvers.New(m, ^schema.Scalars)
			iterations, _ := m.Spec().Output("iterations")
			for i, point := range c.points {
				point = append(point, fmt.Sprint("M=", 30+i%3*7))
				p, _ := m.Spec().Point(point...)
				r, err := used.Solve(t.Context(), p)
				if err != nil {
					t.Fatal(err)
				}
				if steps += r.Scalars[iterations]; r.Status != schema.OK {
					missed++
				}
				if i%10 == 0 && fmt.Sprint(r) != fmt.Sprint(reftest.Solve(t, m, point...).Result) {
					t.Errorf("%v: the row depends on earlier points", point)
				}
			}
			// A wrong Jacobian would still converge at many points, but slowly.
			if n := len(c.points); missed > n/200 || steps > 200*float64(n) {
				t.Errorf("%d of %d points are not ok, after %.0f steps each", missed, n, steps/float64(n))
			}
		})
	}
}

// The values are from an independent implementation.
func TestTwoEquilibria(t *testing.T) {
	m := read(t, swarm+"outputs: {at_bottom: {integral: (z > 290) * prey}}") // neither has any there
	for start, want := range map[string][2]float64{"even": {0.082589, 20}, "shallow": {0.082589, 20}, "deep": {0.029553, 176}} {
		both, one := solveOK(t, m, "b_max=0.1", "start="+start), solveOK(t, m, "b_max=0.1", "start="+start, "search=false")
		near(t, "prey_fitness", both.Float("prey_fitness"), want[0], 1e-6)
		near(t, "prey_depth_day", both.Float("prey_depth_day"), want[1], 0.5)
		near(t, "prey_fitness without the search", one.Float("prey_fitness"), both.Float("prey_fitness"), 0)
		if both.Float("equilibria") != 2 || !strings.HasPrefix(warned(both), "regime prey_fitness prey_depth_day prey_amplitude prey_day ") ||
			strings.Contains(both.Warning, "at_bottom") {
			t.Errorf("%s: %v equilibria, and the warning %q", start, both.Float("equilibria"), both.Warning)
		}
		if one.Float("equilibria") != 1 || one.Warning != "" {
			t.Errorf("%s alone: %v equilibria, and the warning %q", start, one.Float("equilibria"), one.Warning)
		}
	}
}

func TestTiesAreWarnedOfAndNotCounted(t *testing.T) {
	const places = "prey_depth_night prey_depth_day prey_night prey_day prey_strategy"
	m := read(t, pair, "-0.07 * z", "-kappa * z", "parameters:", "parameters:\n  kappa: 0.07")
	for settings, want := range map[string]string{
		"b_max=0.2":              "",
		"b_max=100":              "",
		"H=1000 kappa=1 g_max=0": places + " eaten", // below 230 m it is quite dark
		"b_max=0 mu=0":           strings.ReplaceAll(places, "prey", "predator"),
		// Without a cost, prey that hide by day can do so anywhere in the dark, but still feed in the same layers.
		"H=1000 kappa=0.1 cost=0 b_max=1 M=100": "prey_depth_day prey_amplitude prey_day prey_strategy",
	} {
		for _, search := range []string{"true", "false"} {
			s := solveOK(t, m, strings.Fields(settings+" search="+search)...)
			if warned(s) != want || s.Float("equilibria") != 1 || want != "" && !strings.HasSuffix(s.Warning, nash.TiedReason) {
				t.Errorf("%s, search=%s: %v equilibria and the warning %q, want one of %q", settings, search, s.Float("equilibria"), s.Warning, want)
			}
		}
	}
	twins := read(t, "name: twins\nlet: {net: exp(-z / 50) - (a + b) / 100}\n"+
		"species: {a: {abundance: 1, gain: net}, b: {abundance: 3, gain: net}}")
	if s := solveOK(t, twins, "search=false"); !strings.Contains(warned(s), "a_depth_day") {
		t.Errorf("two species that can change places have the warning %q", s.Warning)
	}
}

// One species with a linear loss from crowding has the ideal free distribution, max(0, gain − V)/crowding.
func TestOneSpeciesAloneHasTheIdealFreeDistribution(t *testing.T) {
	const text = "name: alone\nparameters: {H: 4, M: 4}\nspecies: {a: {abundance: 1, gain: 4.5 - z, loss: 0.5 + a}}\n" +
		"outputs: {stock: {integral: a}, density: {profile: a * (1 + day)}}"
	for _, c := range []struct {
		edit    []string
		fitness float64
		density []float64
	}{
		{nil, 7.0 / 6, []float64{7.0 / 3, 4.0 / 3, 1.0 / 3, 0}},
		{[]string{"abundance", "fitness: steady, abundance"}, 0, []float64{3.5, 2.5, 1.5, 0.5}},
		{[]string{"abundance", "fitness: ratio, abundance"}, 5.0 / 3, []float64{1.9, 1.3, 0.7, 0.1}},
		{[]string{"abundance", "moves: false, abundance"}, math.NaN(), []float64{3.5, 2.5, 1.5, 0.5}},
	} {
		s, stock := solveOK(t, read(t, text, c.edit...)), 0.0
		for i, want := range c.density {
			near(t, fmt.Sprint(c.edit, " at night"), s.Floats("density_night")[i], want, 1e-9)
			near(t, fmt.Sprint(c.edit, " by day"), s.Floats("density_day")[i], 2*want, 1e-9)
			stock += want
		}
		if near(t, "stock", s.Float("stock"), stock, 1e-9); !math.IsNaN(c.fitness) {
			near(t, "a_fitness", s.Float("a_fitness"), c.fitness, 1e-9)
			near(t, "a_mean", s.Float("a_mean"), stock/4, 1e-9)
		}
		if s.Text("regime") != "resident" || s.Warning != "" {
			t.Errorf("%v: the regime is %s, with the warning %q", c.edit, s.Text("regime"), s.Warning)
		}
	}
}

func TestAbsentSpeciesHaveNulls(t *testing.T) {
	s := solveOK(t, read(t, pair), "P0=0")
	near(t, "prey_depth_day", s.Float("prey_depth_day"), 5, 1e-3)
	if s.Float("predator_mean") != 0 || !schema.IsNull(s.Float("predator_depth_day")) || len(s.Floats("predator_day")) > 0 {
		t.Errorf("absent predators have a mean of %v and a depth of %v", s.Float("predator_mean"), s.Float("predator_depth_day"))
	}
	for _, method := range []string{"exact", "replicator"} {
		if s := solveOK(t, read(t, pair), "P0=0", "N0=0", "method="+method); s.Text("regime") != "extinct" {
			t.Errorf("with no animals, %s gives the regime %s", method, s.Text("regime"))
		}
	}
}

func TestOtherWarnings(t *testing.T) {
	starving := read(t, "name: starving\nspecies: {a: {fitness: ratio, abundance: 1, gain: -z / 100 - a / 100, loss: 1}}")
	for _, c := range []struct {
		got  reftest.Solved
		want string
	}{
		{solveOK(t, starving), "a_fitness, a_depth_night, a_depth_day, a_amplitude: the ratio is below 0, which rewards dying"},
		{solveOK(t, read(t, pair), "sigma=0"), "regime, prey_depth_day, prey_amplitude, prey_day, predator_depth_day, predator_amplitude, predator_day: there is no day"},
		{solveOK(t, read(t, pair), "method=replicator", "tolerance=0.5"), ": " + nash.UnsettledReason},
	} {
		if !strings.HasSuffix(c.got.Warning, c.want) {
			t.Errorf("the warning is %q, want %q", c.got.Warning, c.want)
		}
	}
}

func TestReplicatorFindsTheEquilibriumOfRatios(t *testing.T) {
	m := read(t, "name: ratios\nparameters: {M: 6, H: 120}\nspecies:\n"+
		"  a: {fitness: ratio, abundance: 1, migration: 1.0e-4, gain: exp(-z / 50), loss: 0.1 + 0.1 * a + day * exp(-z / 20) * b}\n"+
		"  b: {abundance: 1, gain: 0.1 * day * exp(-z / 20) * a, loss: 0.1 * b}")
	got, want := solveOK(t, m, "method=replicator", "tolerance=1e-7"), solveOK(t, m)
	for _, name := range []string{"a_fitness", "a_depth_night", "a_depth_day", "b_depth_day"} {
		near(t, name, got.Float(name), want.Float(name), 1e-3*want.Float(name))
	}
	if got.Warning != "" || want.Text("regime") != "migrating" {
		t.Errorf("the warning is %q, and the regime %s", got.Warning, want.Text("regime"))
	}
}

func TestFormulasThatAreNotFiniteFailTheRow(t *testing.T) {
	for _, c := range [][3]string{
		{"exp(-0.07 * z)", "log(100 - z)", "light, in the loss of prey, is NaN at 105 m at night"},
		{"mu * predator", "predator / night", "the loss of predator is infinite at 5 m by day"},
		{"abundance: P0", "abundance: sqrt(P0 - 2)", "the abundance of predator is NaN at 5 m at night"},
		{"integral: clearance", "integral: 1 / (z < 200) * clearance", "the output eaten is infinite at 205 m at night"},
		{"g_max * food", "g_max * food * sqrt(1 - prey / 5500)", "the gain of prey is NaN at "}, // but finite at the start
		{"    loss: mu * predator", "    fitness: ratio\n    loss: 0", "the loss must be above 0"},
	} {
		for _, method := range []string{"exact", "replicator"} {
			s := reftest.Solve(t, read(t, pair, c[0], c[1]), "method="+method, "max_steps=2000")
			if s.Status != schema.Failed || !strings.Contains(s.Error, c[2]) {
				t.Errorf("%s by %s: %s: %s", c[1], method, s.Status, s.Error)
			}
		}
	}
	// The path steps beyond the domain of this logarithm, but the equilibrium is within it.
	solveOK(t, read(t, pair, "g_max * food", "g_max * food + 0.01 * log(1 - prey / 20000)"))
}

func TestKinksAndJumpsTakeBoundedWork(t *testing.T) {
	for loss, want := range map[string]schema.Status{
		"min(clearance, 100 / prey) * predator":              schema.OK,
		"clearance * predator + 1e-5 * max(0, prey - 20000)": schema.OK,
		"clearance * predator + 1e-6 * abs(prey - 10000)":    schema.OK,
		"clearance * predator + 0.1 * (prey > 20000)":        schema.NotConverged,
	} {
		s := reftest.Solve(t, read(t, pair, "loss: clearance * predator", "loss: "+loss))
		if s.Status != want || s.Float("iterations") > 3*530 || (s.Float("equilibria") > 0) != (want == schema.OK) {
			t.Errorf("%s: %s with %v equilibria after %v steps", loss, s.Status, s.Float("equilibria"), s.Float("iterations"))
		}
	}
	unlimited := read(t, "name: unlimited\nspecies: {a: {fitness: steady, abundance: 1, gain: 0.1}}")
	if s := reftest.Solve(t, unlimited); s.Status != schema.NotConverged {
		t.Errorf("unlimited growth is %s: %s", s.Status, s.Error)
	}
}

func TestSixteenSpecies(t *testing.T) {
	text := "name: many\nspecies:\n"
	for i := range 16 {
		text += fmt.Sprintf("  s%d: {abundance: 1, migration: 1.0e-5, gain: exp(-z / %d) / 10 + s%d / 200, loss: s%[1]d / 100 + day * s%[4]d / 200}\n",
			i, 20+5*i, (i+15)%16, (i+1)%16)
	}
	s := solveOK(t, read(t, text))
	if depths := []float64{s.Float("s1_depth_night"), s.Float("s7_depth_night"), s.Float("s14_depth_night")}; !slices.IsSorted(depths) {
		t.Errorf("species whose food reaches deeper are at %v m", depths)
	}
}

func TestCancellation(t *testing.T) {
	m := read(t, web)
	for _, settings := range []string{"M=4000", "method=replicator tolerance=0 max_steps=1e9"} {
		ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
		p, _ := m.Spec().Point(strings.Fields(settings)...)
		if _, err := solvers.New(m, schema.Scalars).Solve(ctx, p); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("%s: %v", settings, err)
		}
		cancel()
	}
}
