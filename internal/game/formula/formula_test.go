package formula

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/dielsweep/dielsweep/internal/input/expression"
)

// names holds the inputs of the random formulas: a parameter, the depth, the phase and two species.
var names = []string{"k", "z", "day", "a", "b"}

// randomFormula returns a formula that uses any operation, and is defined for all positive inputs.
func randomFormula(random *rand.Rand, depth int) string {
	if depth == 0 {
		return append(names[:5:5], "a", "b", "0.7", "2")[random.IntN(9)]
	}
	forms := []string{
		"%s + %s", "%s - %s", "%s * %s", "%s / (1 + %s ^ 2)", "-%s + %s", "min(%s, %s)", "max(%s, %s, 0.3)",
		"(0.5 + abs(%s)) ^ tanh(%s)", "(1 + abs(%s)) ^ 1.5 + %s ^ 3", "exp(-abs(%s)) * %s", "log(1 + abs(%s)) + %s",
		"log10(2 + abs(%s)) * %s", "sqrt(0.1 + abs(%s)) - %s", "%s %% (1.3 + abs(%s))", "floor(%s) * %s",
		"(a > b and not (z > 1.5)) ? %s : %s", "(%s < 1.1) * %s",
	}
	return "(" + fmt.Sprintf(forms[random.IntN(len(forms))], randomFormula(random, depth-1), randomFormula(random, depth-1)) + ")"
}

// The expected values come from the closures of package expression, and the derivatives from their differences.
func TestValuesAndDerivativesOfRandomFormulas(t *testing.T) {
	const layers, step = 3, 1e-6
	random, compared, atKinks := rand.New(rand.NewPCG(1, 1)), 0, 0
	for range 1000 {
		g, inputs := NewGraph(), map[string]Value{}
		for i, varies := range []Varies{0, ByLayer, ByPhase, ^Varies(0), ^Varies(0)} {
			inputs[names[i]] = g.Input(names[i], varies)
		}
		text := randomFormula(random, 1+random.IntN(4))
		e, err := expression.Compile(text, func(name string) (int, expression.Type, error) {
			return int(inputs[name]), expression.Type{}, nil
		}, nil)
		if err != nil {
			t.Fatal(err)
		}
		f := g.Add(e.Root)
		slopes := []Value{g.Derivative(f, inputs["a"]), g.Derivative(f, inputs["b"])}
		var m Machine
		m.Reset(g.Compile([]Value{f}, slopes), layers)
		rows := make([][]float64, 2*layers)
		for patch := range rows {
			rows[patch] = make([]float64, g.Len())
			for i, v := range []float64{1.7, 0.41 + float64(patch%layers), float64(patch / layers), 2 * random.Float64(), 2 * random.Float64()} {
				if rows[patch][inputs[names[i]]] = v; m.List(inputs[names[i]]) != nil {
					m.List(inputs[names[i]])[patch] = v
				}
			}
		}
		m.RunStatic()
		m.Run(0)
		m.Run(1) // it must leave the result of the first stage alone
		for patch, row := range rows {
			value := e.Eval(row)
			for i, name := range names[3:] {
				at := func(change float64) float64 {
					defer func(v float64) { row[inputs[name]] = v }(row[inputs[name]])
					row[inputs[name]] += change
					return e.Eval(row)
				}
				below, above := (value-at(-step))/step, (at(step)-value)/step
				scale := 1 + math.Abs(value) + math.Abs(above)
				if !(math.Abs(above-below) < 1e-3*scale) {
					atKinks++
					continue
				}
				compared++
				if got := m.List(f)[patch]; !(math.Abs(got-value) <= 1e-12*scale) {
					t.Fatalf("%s in patch %d is %v, want %v", text, patch, got, value)
				}
				if got := m.List(slopes[i])[patch]; !(math.Abs(got-(above+below)/2) <= 1e-6*scale) {
					t.Fatalf("%s in patch %d has the derivative %v by %s, want %v", text, patch, got, name, (above+below)/2)
				}
			}
		}
	}
	if atKinks > compared/100 {
		t.Errorf("compared %d derivatives, and left out %d at kinks", compared, atKinks)
	}
}

func TestRegistersAreUsedAgain(t *testing.T) {
	g := NewGraph()
	x := g.Input("x", BySpecies)
	sum := x
	for range 100 {
		sum = g.Apply("+", g.Apply("*", sum, x), One)
	}
	if p := g.Compile([]Value{sum}); p.registers > 6 {
		t.Errorf("a polynomial takes %d registers", p.registers)
	}
}
