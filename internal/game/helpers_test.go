package game_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/examples"
	"github.com/dielsweep/dielsweep/internal/design/modelfile"
	"github.com/dielsweep/dielsweep/internal/game"
	"github.com/dielsweep/dielsweep/internal/input/yamldoc"
	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/internal/testkit/reftest"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

// read compiles the text of a game file, after replacing each old text of the edits by the new one that follows it.
func read(t testing.TB, text string, edits ...string) *game.Model {
	t.Helper()
	for edit := range slices.Chunk(edits, 2) {
		if !strings.Contains(text, edit[0]) {
			t.Fatalf("the game has no %q", edit[0])
		}
		text = strings.Replace(text, edit[0], edit[1], 1)
	}
	doc, err := yamldoc.Parse("game.yaml", []byte(text), "")
	if err != nil {
		t.Fatal(err)
	}
	m, err := modelfile.Restore(doc, doc.Root, nil)
	if err != nil {
		t.Fatal(err)
	}
	return m.(*game.Model)
}

// The games of the examples.
var (
	pair   = example("game/pair.yaml")
	swarm  = example("bistable/swarm.yaml")
	levels = example("cascade/levels.yaml")
	web    = example("food-web/web.yaml")
)

func example(name string) string {
	text, err := examples.Files.ReadFile(name)
	if err != nil {
		panic(err)
	}
	return string(text)
}

// chain is variant C of foodchain, with a handling time added.
const chain = `name: chain
parameters: {K0: 1.0e+4, b_max: 0.1, handling: 0}
let:
  light: exp(-0.07 * z)
  capacity: K0 * (1 / (1 + exp(2 * (z - 50) / 10)))
  irradiance: 100 * light * (day + night / 1000)
  clearance: 1 / ((1 + irradiance) / (b_max * irradiance) + handling * prey)
species:
  prey: {fitness: steady, abundance: 100, migration: 2.0e-5, gain: 0.01 * 0.1 * resource / 3, loss: 0.01 + clearance * predator}
  predator: {fitness: steady, abundance: 1, migration: 2.0e-5, gain: 0.01 * clearance * prey, loss: predator / 1000}
  resource: {moves: false, abundance: capacity, gain: light * (1 - resource / capacity), loss: 0.01 * 0.1 * prey}
`

func builtIn(name string) solvers.Model {
	m, _ := solvers.All().Find(name)
	return m
}

func solveOK(t *testing.T, m solvers.Model, settings ...string) reftest.Solved {
	t.Helper()
	s := reftest.Solve(t, m, settings...)
	if s.Status != schema.OK {
		t.Fatalf("%v: %s: %s", settings, s.Status, s.Error)
	}
	return s
}

// axis is a parameter that is sampled on a logarithmic scale.
type axis struct {
	name     string
	from, to float64
}

func sample(n int, axes ...axis) [][]string {
	random, points := rand.New(rand.NewPCG(1, 1)), make([][]string, n)
	for i := range points {
		for _, a := range axes {
			points[i] = append(points[i], fmt.Sprintf("%s=%.4g", a.name, a.from*math.Pow(a.to/a.from, random.Float64())))
		}
	}
	return points
}

func near(t *testing.T, what string, got, want, within float64) {
	t.Helper()
	if !(math.Abs(got-want) <= within) && !(schema.IsNull(got) && schema.IsNull(want)) {
		t.Errorf("%s is %.12g, want %.12g within %g", what, got, want, within)
	}
}

func warned(s reftest.Solved) string {
	return strings.Join(slices.Collect(rows.Warned(s.Warning)), " ")
}
