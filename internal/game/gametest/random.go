// Package gametest writes random games for the tests of package game and of those below it. All of it is in random.go.
package gametest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
)

// Rates is one species of a random [Game], as Go functions that say the same as its formulas. The argument c holds the
// concentration of every species.
type Rates struct {
	Name, Kind string // the kind is the value of `fitness`, or "resource"
	Migration  float64
	Abundance  func(z float64) float64
	Gain, Loss func(z float64, day bool, c []float64) float64
}

// Game is a random food web, both as a game file and as functions.
type Game struct {
	Text         string
	Layers       int
	Depth, Sigma float64
	Species      []Rates
}

// term is one summand of a rate, as a formula and as a function.
type term struct {
	text  string
	value func(z float64, day bool, c []float64) float64
}

type generator struct{ *rand.Rand }

// logUniform returns a number of three digits, so that the text and the function agree exactly.
func (r generator) logUniform(from, to float64) (v float64) {
	_, _ = fmt.Sscan(fmt.Sprintf("%.3g", from*math.Pow(to/from, r.Float64())), &v) // it reads what it wrote
	return v
}

func food(z float64) float64 { return 1 / (1 + math.Exp((z-50)/10)) }

// Random returns the game of a seed. It has from 1 to 6 species of any kinds, each of which may eat those before it.
func Random(seed uint64) Game {
	r := generator{rand.New(rand.NewPCG(seed, 0))}
	g := Game{Layers: 2 + r.IntN(40), Depth: r.logUniform(150, 600), Sigma: []float64{0, 1, 0.2, 0.35, 0.5, 0.5, 0.65, 0.8}[r.IntN(8)]}
	n := 1 + r.IntN(6)
	gains, losses, scales := make([][]term, n), make([][]term, n), make([]float64, n)
	g.Species = make([]Rates, n)
	for s := range n {
		kind := []string{"difference", "difference", "ratio", "steady", "resource"}[r.IntN(5)]
		scales[s] = r.logUniform(1, 100) / math.Pow(4, float64(s))
		g.Species[s] = Rates{Name: fmt.Sprint("s", s), Kind: kind}
		if s == 0 || kind == "resource" || r.IntN(3) == 0 {
			rate := r.logUniform(0.03, 0.5)
			gains[s] = append(gains[s], term{fmt.Sprint(rate, " * food"), func(z float64, _ bool, _ []float64) float64 { return rate * food(z) }})
		}
		death, crowding := r.logUniform(0.001, 0.02), r.logUniform(0.001, 0.05)/scales[s]
		if (kind == "difference" || kind == "ratio") && r.IntN(3) == 0 {
			crowding = 0
		}
		losses[s] = append(losses[s], term{fmt.Sprint(death, " + ", crowding, " * s", s), func(_ float64, _ bool, c []float64) float64 { return death + crowding*c[s] }})
		for prey := range s {
			if prey == s-1 || r.IntN(3) == 0 {
				attack, conversion := r.attack(prey, s, scales), r.logUniform(0.05, 0.5)*scales[s]/scales[prey]
				gains[s], losses[prey] = append(gains[s], attack.times(conversion, prey)), append(losses[prey], attack.times(1, s))
			}
		}
	}
	g.Text = fmt.Sprintf("name: random\nparameters: {M: %d, H: %v, sigma: %v}\nlet:\n  food: 1 / (1 + exp((z - 50) / 10))\n"+
		"  L: '100 * exp(-0.06 * z) * (day ? 1 : 0.001)'\nspecies:\n", g.Layers, g.Depth, g.Sigma)
	for s := range g.Species {
		g.Text += r.describe(&g.Species[s], scales[s], sum(gains[s]), sum(losses[s]))
	}
	return g
}

// describe completes a species, and returns its entry in the file.
func (r generator) describe(s *Rates, scale float64, gain, loss term) string {
	s.Gain, s.Loss, s.Abundance = gain.value, loss.value, func(float64) float64 { return scale }
	keys := fmt.Sprintf("moves: false\n    abundance: %v * (z < 120)", scale)
	if s.Kind == "resource" {
		s.Abundance = func(z float64) float64 { return map[bool]float64{true: scale}[z < 120] }
	} else {
		if r.IntN(5) > 0 {
			s.Migration = r.logUniform(1e-6, 1e-4)
		}
		keys = fmt.Sprintf("fitness: %s\n    abundance: %v\n    migration: %v", s.Kind, scale, s.Migration)
	}
	return fmt.Sprintf("  %s:\n    %s\n    gain: %s\n    loss: %s\n", s.Name, keys, gain.text, loss.text)
}

// attack returns the rate at which one hunter finds each of its prey, by sight or by touch.
func (r generator) attack(prey, hunter int, scales []float64) term {
	rate, half := r.logUniform(0.01, 1)/scales[hunter], r.logUniform(1, 30)*scales[prey]
	responses := []term{
		{"1", func(float64, bool, []float64) float64 { return 1 }},
		{fmt.Sprintf("1 / (1 + s%d / %v)", prey, half), func(_ float64, _ bool, c []float64) float64 { return 1 / (1 + c[prey]/half) }},
		{fmt.Sprintf("(s%d / %v) ^ 0.5 / (1 + (s%[1]d / %[2]v) ^ 1.5)", prey, half), func(_ float64, _ bool, c []float64) float64 {
			return math.Sqrt(c[prey]/half) / (1 + math.Pow(c[prey]/half, 1.5))
		}},
		{fmt.Sprintf("exp(-s%d / %v)", hunter, 30*scales[hunter]), func(_ float64, _ bool, c []float64) float64 {
			return math.Exp(-c[hunter] / (30 * scales[hunter]))
		}},
		{fmt.Sprintf("(1 - tanh(s%d / %v) / 2)", prey, half), func(_ float64, _ bool, c []float64) float64 { return 1 - math.Tanh(c[prey]/half)/2 }},
	}
	response := responses[r.IntN(len(responses))]
	if r.IntN(3) == 0 {
		return term{fmt.Sprint(rate/10, " * ", response.text), func(z float64, day bool, c []float64) float64 { return rate / 10 * response.value(z, day, c) }}
	}
	return term{fmt.Sprint(rate, " * L / (1 + L) * ", response.text), func(z float64, day bool, c []float64) float64 {
		light := 100 * math.Exp(-0.06*z) * map[bool]float64{true: 1, false: 0.001}[day]
		return rate * light / (1 + light) * response.value(z, day, c)
	}}
}

// times returns t times a factor and the concentration of a species.
func (t term) times(factor float64, species int) term {
	return term{fmt.Sprint(factor, " * ", t.text, " * s", species), func(z float64, day bool, c []float64) float64 {
		return factor * t.value(z, day, c) * c[species]
	}}
}

func sum(terms []term) term {
	var texts []string
	for _, t := range terms {
		texts = append(texts, t.text)
	}
	return term{strings.Join(texts, " + "), func(z float64, day bool, c []float64) (total float64) {
		for _, t := range terms {
			total += t.value(z, day, c)
		}
		return total
	}}
}
