package chain

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/dielsweep/dielsweep/solvers/internal/interior"
	"github.com/dielsweep/dielsweep/solvers/internal/nash"
)

const testLayers = 6

func positive(random *rand.Rand, n int) []float64 {
	list := make([]float64, n)
	for i := range list {
		list[i] = 0.1 + random.Float64()
	}
	return list
}

// newton is the whole Newton system, as the package comment states it. Its unknowns are those of
// the path, then two potentials per layer, then two fitnesses.
type newton struct {
	*mat.Dense
	unknowns int
}

func (n newton) add(row, col int, v float64) { n.Set(row, col, n.At(row, col)+v) }

// skew adds v at (row, col) and −v opposite.
func (n newton) skew(row, col int, v float64) {
	n.add(row, col, v)
	n.add(col, row, -v)
}

func newNewton(c *column, multipliers int) newton {
	unknowns, m := len(c.path.X), len(c.layers)
	n := newton{mat.NewDense(unknowns+multipliers, unknowns+multipliers, nil), unknowns}
	for j, x := range c.path.X {
		n.add(j, j, c.path.Z[j]/x)
	}
	for i, l := range c.layers {
		n.skew(4*i, 4*i+1, l.meetNight)
		n.skew(4*i+2, 4*i+3, l.meetDay)
		n.add(4*i+1, 4*i+1, c.crowdNight)
		n.add(4*i+3, 4*i+3, c.crowdDay)
		for species := range 2 {
			potential := unknowns + 2*i + species
			n.skew(4*i+species, potential, -1)
			n.skew(4*i+2+species, potential, 1)
			if i < m-1 {
				down, up := 4*(m+i)+species, 4*(m+i)+2+species
				n.skew(down, potential, 1)
				n.skew(down, potential+2, -1)
				n.skew(up, potential, -1)
				n.skew(up, potential+2, 1)
			}
		}
	}
	return n
}

// check solves the system densely, with the equality constraints' constants in target, and compares.
func (n newton) check(t *testing.T, p interior.Problem, path *interior.Path, push, target []float64) {
	t.Helper()
	rhs := append([]float64{}, push...)
	for row, constant := range target {
		rhs = append(rhs, constant-floats.Dot(n.RawRowView(n.unknowns + row)[:n.unknowns], path.X))
	}
	var want mat.VecDense
	if err := want.SolveVec(n, mat.NewVecDense(len(rhs), rhs)); err != nil {
		t.Fatal(err)
	}
	got := make([]float64, n.unknowns)
	p.Linearize()
	p.Direction(push, got)
	if !floats.EqualApprox(got, want.RawVector().Data[:n.unknowns], 1e-11) {
		t.Errorf("the chain gives\n%v\nbut the dense system\n%v", got, want.RawVector().Data[:n.unknowns])
	}
}

func scatter(random *rand.Rand, path *interior.Path) {
	copy(path.X, positive(random, len(path.X)))
	copy(path.Z, positive(random, len(path.Z)))
	path.Start()
}

func TestGameDirectionSolvesTheDenseSystem(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	for range 20 {
		var p gameProblem
		p.pose(&nash.Game{
			Sigma: random.Float64(), Growth: positive(random, testLayers),
			ClearanceNight: positive(random, testLayers), ClearanceDay: positive(random, testLayers),
			Predation: 3, Uptake: 2, Crowding: 0.7, PreyStep: 0.1, PredatorStep: 0.2,
		})
		scatter(random, &p.path)
		n := newNewton(&p.column, 2*testLayers+2)
		for i := range testLayers {
			for species := range 2 {
				n.skew(4*i+species, n.unknowns+2*testLayers+species, 1)
			}
		}
		n.check(t, &p, &p.path, positive(random, n.unknowns), append(make([]float64, 2*testLayers), -1, -1))
	}
}

func TestSteadyDirectionSolvesTheDenseSystem(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 0))
	for range 20 {
		f := nash.FoodChain{
			Sigma: random.Float64(), Capacity: positive(random, testLayers), Renewal: positive(random, testLayers),
			ClearanceNight: positive(random, testLayers), ClearanceDay: positive(random, testLayers),
			Grazing: 0.8, FoodValue: 0.3, Conversion: 0.4, Crowding: 0.7, PreyStep: 0.1, PredatorStep: 0.2,
		}
		var p steadyProblem
		p.pose(&f)
		scatter(random, &p.path)
		n := newNewton(&p.column, 2*testLayers)
		for i := range testLayers {
			food := p.food() + i
			n.add(food, food, f.Renewal[i]/f.Grazing/(f.FoodValue*f.Capacity[i]))
			n.skew(food, 4*i, 1-f.Sigma)
			n.skew(food, 4*i+2, f.Sigma)
		}
		n.check(t, &p, &p.path, positive(random, n.unknowns), make([]float64, 2*testLayers))
	}
}
