package interior_test

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/dielsweep/dielsweep/solvers/internal/interior"
)

// dense has the slack matrix·x + offset, and no equality constraints.
type dense struct {
	path   interior.Path
	matrix *mat.Dense
	offset []float64
	lu     mat.LU
	t      *testing.T
}

func (d *dense) Linearize() {
	newton := mat.DenseCopyOf(d.matrix)
	for i, x := range d.path.X {
		d.path.Deficit[i] = -floats.Dot(d.matrix.RawRowView(i), d.path.X) - d.offset[i]
		newton.Set(i, i, newton.At(i, i)+d.path.Z[i]/x)
	}
	d.lu.Factorize(newton)
}

func (d *dense) Direction(push, step []float64) {
	if err := d.lu.SolveVecTo(mat.NewVecDense(len(step), step), false, mat.NewVecDense(len(push), push)); err != nil {
		d.t.Fatal(err)
	}
}

func (*dense) Advance(float64) {}

func TestPathFindsAPlantedSolution(t *testing.T) {
	const n = 12
	random := rand.New(rand.NewPCG(1, 0))
	for range 50 {
		d := dense{matrix: mat.NewDense(n, n, nil), offset: make([]float64, n), t: t}
		want := make([]float64, n)
		for i := range n {
			d.matrix.Set(i, i, 0.01+random.Float64())
			for j := range i {
				v := random.NormFloat64()
				d.matrix.Set(i, j, v)
				d.matrix.Set(j, i, -v)
			}
			if random.IntN(2) == 0 {
				want[i] = 0.1 + random.Float64()
			} else {
				d.offset[i] = 0.1 + random.Float64()
			}
		}
		d.path.Resize(n)
		for i := range n {
			d.offset[i] -= floats.Dot(d.matrix.RawRowView(i), want)
			d.path.X[i], d.path.Z[i] = 10, 10
		}

		d.path.Start()
		for steps := 0; d.path.Product > 1e-11; steps++ {
			if !d.path.Step(&d) || steps == 20 {
				t.Fatalf("stuck at the product %g after %d steps", d.path.Product, steps)
			}
		}
		got := make([]float64, n)
		copy(got, d.path.Limit())
		if !floats.EqualApprox(got, want, 1e-8) || !floats.EqualFunc(got, want, func(a, b float64) bool { return (a == 0) == (b == 0) }) {
			t.Fatalf("got %v, want %v", got, want)
		}
	}
}
