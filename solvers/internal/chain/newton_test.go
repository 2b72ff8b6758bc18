package chain

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/dielsweep/dielsweep/internal/game/nash"
	"github.com/dielsweep/dielsweep/solvers/internal/interior"
)

const testLayers = 6

// randomPositive returns n numbers between 0.1 and 1.1.
func randomPositive(random *rand.Rand, n int) []float64 {
	list := make([]float64, n)
	for i := range list {
		list[i] = 0.1 + random.Float64()
	}
	return list
}

// denseSystem is the whole Newton system of the problem in the package comment, with nothing eliminated. Its columns
// are the unknowns of the path, and then the multipliers: two potentials for each layer, and in a game two fitnesses.
type denseSystem struct {
	*mat.Dense
	unknowns int // how many belong to the path
}

func (n denseSystem) add(row, col int, v float64) { n.Set(row, col, n.At(row, col)+v) }

// addSkew adds v at (row, col) and −v at (col, row).
func (n denseSystem) addSkew(row, col int, v float64) {
	n.add(row, col, v)
	n.add(col, row, -v)
}

// newDenseSystem fills in the terms that all problems share.
func newDenseSystem(c *column, multipliers int) denseSystem {
	unknowns, m := len(c.path.X), len(c.layers)
	n := denseSystem{mat.NewDense(unknowns+multipliers, unknowns+multipliers, nil), unknowns}
	for j, x := range c.path.X {
		n.add(j, j, c.path.Z[j]/x)
	}
	for i, l := range c.layers {
		n.addSkew(4*i+preyNight, 4*i+predatorNight, l.encounterNight)
		n.addSkew(4*i+preyDay, 4*i+predatorDay, l.encounterDay)
		n.add(4*i+predatorNight, 4*i+predatorNight, c.crowdingNight)
		n.add(4*i+predatorDay, 4*i+predatorDay, c.crowdingDay)
		for species := range 2 {
			potential := unknowns + 2*i + species
			n.addSkew(4*i+species, potential, -1)
			n.addSkew(4*i+2+species, potential, 1)
			if i < m-1 {
				down, up := 4*(m+i)+species, 4*(m+i)+2+species
				n.addSkew(down, potential, 1)
				n.addSkew(down, potential+2, -1)
				n.addSkew(up, potential, -1)
				n.addSkew(up, potential+2, 1)
			}
		}
	}
	return n
}

// check requires p.Direction to give the solution of the dense system. The list constants holds the value that each
// equality constraint must reach.
func (n denseSystem) check(t *testing.T, p interior.Problem, path *interior.Path, pathRHS, constants []float64) {
	t.Helper()
	rhs := append([]float64{}, pathRHS...)
	for row, constant := range constants {
		rhs = append(rhs, constant-floats.Dot(n.RawRowView(n.unknowns + row)[:n.unknowns], path.X))
	}
	var want mat.VecDense
	if err := want.SolveVec(n, mat.NewVecDense(len(rhs), rhs)); err != nil {
		t.Fatal(err)
	}
	got := make([]float64, n.unknowns)
	p.Linearize()
	p.Direction(pathRHS, got)
	if !floats.EqualApprox(got, want.RawVector().Data[:n.unknowns], 1e-11) {
		t.Errorf("the chain gives\n%v\nbut the dense system\n%v", got, want.RawVector().Data[:n.unknowns])
	}
}

// startAtRandom starts the path at a random point.
func startAtRandom(random *rand.Rand, path *interior.Path) {
	copy(path.X, randomPositive(random, len(path.X)))
	copy(path.Z, randomPositive(random, len(path.Z)))
	path.Start()
}

func TestGameDirectionSolvesTheDenseSystem(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	for range 20 {
		var p gameProblem
		p.setCoefficients(&nash.Game{
			Sigma: random.Float64(), Growth: randomPositive(random, testLayers),
			ClearanceNight: randomPositive(random, testLayers), ClearanceDay: randomPositive(random, testLayers),
			Predation: 3, Uptake: 2, Crowding: 0.7, PreyStep: 0.1, PredatorStep: 0.2,
		})
		startAtRandom(random, &p.path)
		n := newDenseSystem(&p.column, 2*testLayers+2)
		for i := range testLayers {
			for species := range 2 {
				n.addSkew(4*i+species, n.unknowns+2*testLayers+species, 1)
			}
		}
		n.check(t, &p, &p.path, randomPositive(random, n.unknowns), append(make([]float64, 2*testLayers), -1, -1))
	}
}

func TestSteadyDirectionSolvesTheDenseSystem(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 0))
	for range 20 {
		f := nash.FoodChain{
			Sigma:    random.Float64(),
			Capacity: randomPositive(random, testLayers), Renewal: randomPositive(random, testLayers),
			ClearanceNight: randomPositive(random, testLayers), ClearanceDay: randomPositive(random, testLayers),
			Grazing: 0.8, FoodValue: 0.3, Conversion: 0.4, CrowdingCoefficient: 0.7, PreyStep: 0.1, PredatorStep: 0.2,
		}
		var p steadyProblem
		p.setCoefficients(&f)
		startAtRandom(random, &p.path)
		n := newDenseSystem(&p.column, 2*testLayers)
		for i := range testLayers {
			growth := p.growthOffset() + i
			n.add(growth, growth, f.Renewal[i]/f.Grazing/(f.FoodValue*f.Capacity[i]))
			n.addSkew(growth, 4*i+preyNight, 1-f.Sigma)
			n.addSkew(growth, 4*i+preyDay, f.Sigma)
		}
		n.check(t, &p, &p.path, randomPositive(random, n.unknowns), make([]float64, 2*testLayers))
	}
}
