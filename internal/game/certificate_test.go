package game_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/dielsweep/dielsweep/internal/game/equations"
	"github.com/dielsweep/dielsweep/internal/game/gametest"
	"github.com/dielsweep/dielsweep/internal/testkit/reftest"
	"github.com/dielsweep/dielsweep/schema"
)

// denseGap computes a row's gap from its reported values, with full fitness matrices and the game's rates in Go. It
// also checks each reported fitness.
func denseGap(t *testing.T, g gametest.Game, row reftest.Solved) (gap float64) {
	m, depth := g.Layers, row.Floats("depth")
	concentrations := make([][]float64, 2*m) // by patch, and then by species
	for _, s := range g.Species {
		var inPatches []float64
		if s.Kind == "resource" {
			inPatches = slices.Repeat(row.Floats(s.Name), 2)
		} else if inPatches = make([]float64, 2*m); row.Float(s.Name+"_mean") > 0 {
			floats.ScaleTo(inPatches, row.Float(s.Name+"_mean")*float64(m), append(row.Floats(s.Name+"_night"), row.Floats(s.Name+"_day")...))
		}
		for patch, c := range inPatches {
			concentrations[patch] = append(concentrations[patch], c)
		}
	}
	for k, s := range g.Species {
		gain, loss := make([]float64, m*m), make([]float64, m*m)
		for i := range m {
			for j := range m {
				night, day := concentrations[i], concentrations[m+j]
				gain[i*m+j] = (1-g.Sigma)*s.Gain(depth[i], false, night) + g.Sigma*s.Gain(depth[j], true, day) - s.Migration*math.Abs(depth[i]-depth[j])
				loss[i*m+j] = (1-g.Sigma)*s.Loss(depth[i], false, night) + g.Sigma*s.Loss(depth[j], true, day)
			}
		}
		fitness := floats.SubTo(make([]float64, m*m), gain, loss)
		if s.Kind == "resource" {
			for i, z := range depth {
				if net := fitness[i*m+i]; s.Abundance(z) > 0 {
					gap = max(gap, net, math.Abs(net)*concentrations[i][k]/s.Abundance(z))
				}
			}
			continue
		}
		strategy := row.Floats(s.Name + "_strategy")
		if len(strategy) == 0 { // it is extinct
			gap = max(gap, slices.Max(fitness))
			continue
		}
		mean := floats.Dot(strategy, fitness)
		switch s.Kind {
		case "difference":
			gap = max(gap, (slices.Max(fitness)-mean)/max(1, math.Abs(mean)))
		case "steady":
			gap = max(gap, slices.Max(fitness), math.Abs(mean))
		case "ratio":
			mean = floats.Dot(strategy, gain) / floats.Dot(strategy, loss)
			gap = max(gap, slices.Max(floats.AddScaledTo(fitness, gain, -mean, loss)))
		}
		near(t, s.Name+"_fitness", row.Float(s.Name+"_fitness"), mean, 1e-9*max(1, math.Abs(mean)))
	}
	return gap
}

func TestCertificateOfRandomGames(t *testing.T) {
	t.Parallel()
	const games = 300
	solved, replicated, extinct := 0, 0, 0
	for seed := range uint64(games) {
		g := gametest.Random(seed)
		m := read(t, g.Text)
		row := reftest.Solve(t, m)
		if row.Status == schema.Failed {
			t.Fatalf("seed %d: %s", seed, row.Error)
		}
		near(t, "nash_gap", row.Float("nash_gap"), denseGap(t, g, row), 1e-13)
		if row.Status == schema.OK {
			solved++
		}
		if row.Text("regime") == "extinct" {
			extinct++
		}
		// A few steps of the replicator give a state that is far from any equilibrium.
		if !slices.ContainsFunc(m.Species, func(s equations.SpeciesDefinition) bool { return !s.Kind.HasFixedAbundance() }) {
			replicated++
			row = reftest.Solve(t, m, "method=replicator", "max_steps=40", "start=shallow", "estimate="+[]string{"mean", "last"}[seed%2])
			near(t, "the replicator's nash_gap", row.Float("nash_gap"), denseGap(t, g, row), 1e-12)
		}
		if t.Failed() {
			t.Fatalf("seed %d:\n%s", seed, g.Text)
		}
	}
	if solved < games*99/100 || replicated < 30 || extinct == 0 {
		t.Errorf("of %d games %d are solved, %d were replicated, and in %d the first species is extinct", games, solved, replicated, extinct)
	}
}

// Equilibria have gaps near 0, and would not show an error in the gap of a steady species or a resource.
func TestGapsFarFromEquilibrium(t *testing.T) {
	const text = `name: half
parameters: {M: 2, H: 2, sigma: 0.25}
species:
  grazer: {fitness: steady, abundance: 2, migration: 0.1, gain: 0.5 * z * day, loss: 0.01 * grazer}
  algae: {moves: false, abundance: 8 * (z < 1), gain: 0.2, loss: 0.1 * algae}
`
	m := read(t, text)
	var c equations.Column
	if err := c.Reset(m.Equations(), m.Spec().Defaults(), &equations.Measured{}); err != nil {
		t.Fatal(err)
	}
	var state equations.State
	state.Resize(&c)
	for _, test := range []struct{ grazers, algae, grazerGap, algaeGap float64 }{
		{0, 0, 0.1875, 0.2},          // both could invade; a resident at 1.5 m gains 0.25 × 0.75
		{1, 0.125, 0.1675, 0.1},      // both grow
		{100, 0.5, 1.875, 0.2 * 0.5}, // both decline; the mean gain is 0.125
	} {
		state[0].SetUniform()
		state[0].Size, state[1].Size = test.grazers, 1
		state[1].Night, state[1].Day = []float64{test.algae, 1}, []float64{test.algae, 1}
		c.Assess(state)
		near(t, fmt.Sprint("the grazers' gap in ", test), state[0].Gap, test.grazerGap, 1e-12)
		near(t, fmt.Sprint("the algae's gap in ", test), state[1].Gap, test.algaeGap, 1e-12)
	}
}

func TestSlopesOfRandomGamesMatchDifferences(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(2, 2))
	for seed := range uint64(100) {
		m := read(t, gametest.Random(seed).Text)
		var c equations.Column
		if err := c.Reset(m.Equations(), m.Spec().Defaults(), &equations.Measured{}); err != nil {
			t.Fatal(err)
		}
		for _, s := range c.Species {
			for patch := range s.Amount {
				s.Amount[patch] = (0.1 + random.Float64()) / 10
			}
		}
		const step = 1e-6
		rates := func(of, by int, change float64) []float64 {
			floats.AddConst(change, c.Species[by].Amount)
			defer floats.AddConst(-change, c.Species[by].Amount)
			c.Evaluate()
			return slices.Concat(c.Species[of].Gain, c.Species[of].Loss)
		}
		for of := range c.Species {
			for by := range c.Species {
				want := rates(of, by, step)
				floats.Sub(want, rates(of, by, -step))
				floats.Scale(1/(2*step), want)
				c.EvaluateSlopes()
				got := make([]float64, len(want)) // a pair without a slope must not interact
				if i := slices.IndexFunc(c.Slopes, func(s equations.Slope) bool { return s.Of == of && s.By == by }); i >= 0 {
					got = slices.Concat(c.Slopes[i].Gain, c.Slopes[i].Loss)
				}
				for i, weight := range slices.Repeat(c.Species[of].Weight, 2) {
					if weight > 0 && c.Species[by].Abundance[i%(2*c.Layers)] > 0 && !(math.Abs(weight*got[i]-want[i]) <= 1e-7*(1+math.Abs(want[i]))) {
						t.Fatalf("seed %d: slope %d of s%d by s%d is %v, want %v", seed, i, of, by, weight*got[i], want[i])
					}
				}
			}
		}
	}
}
