package interior_test

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/dielsweep/dielsweep/solvers/internal/interior"
)

// denseProblem is a problem whose slack is matrix·x + offset. It has no equality constraints.
type denseProblem struct {
	path   interior.Path
	matrix *mat.Dense
	offset []float64
	lu     mat.LU
	t      *testing.T
}

func (d *denseProblem) Linearize() {
	newton := mat.DenseCopyOf(d.matrix)
	for i, x := range d.path.X {
		d.path.Deficit[i] = -floats.Dot(d.matrix.RawRowView(i), d.path.X) - d.offset[i]
		newton.Set(i, i, newton.At(i, i)+d.path.Z[i]/x)
	}
	d.lu.Factorize(newton)
}

func (d *denseProblem) Direction(rhs, step []float64) {
	err := d.lu.SolveVecTo(mat.NewVecDense(len(step), step), false, mat.NewVecDense(len(rhs), rhs))
	if err != nil {
		d.t.Fatal(err)
	}
}

func (*denseProblem) Advance(float64) {}

// Each matrix is skew-symmetric plus a positive diagonal, so the problem is monotone and has one solution. The
// solution is drawn first, and the offset is chosen to fit it. Its zeros must be found exactly.
func TestPathFindsAKnownSolution(t *testing.T) {
	const n = 12
	random := rand.New(rand.NewPCG(1, 0))
	for range 50 {
		d := denseProblem{matrix: mat.NewDense(n, n, nil), offset: make([]float64, n), t: t}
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
		sameZeros := floats.EqualFunc(got, want, func(a, b float64) bool { return (a == 0) == (b == 0) })
		if !floats.EqualApprox(got, want, 1e-8) || !sameZeros {
			t.Fatalf("got %v, want %v", got, want)
		}
	}
}
