package nash_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/dielsweep/dielsweep/internal/game/nash"
)

// checkNear reports an error unless got is within tolerance of want. NaN is near nothing.
func checkNear(t *testing.T, name string, got, want, tolerance float64) {
	t.Helper()
	if off := math.Abs(got - want); off > tolerance || math.IsNaN(off) {
		t.Errorf("%s = %.15g, want %.15g ± %g", name, got, want, tolerance)
	}
}

func checkShares(t *testing.T, name string, got, want []float64) {
	t.Helper()
	if !floats.EqualApprox(got, want, 1e-12) {
		t.Errorf("%s = %v, want %v", name, got, want)
	}
}

// margins returns the row sums and the column sums of a square matrix.
func margins(matrix *mat.Dense) (rows, columns []float64) {
	for i := range matrix.RawMatrix().Rows {
		rows, columns = append(rows, mat.Sum(matrix.RowView(i))), append(columns, mat.Sum(matrix.ColView(i)))
	}
	return rows, columns
}

// leastTotalDistance tries every way to pair the night layers of some animals with their day layers.
func leastTotalDistance(night, day []int) int {
	if len(night) == 0 {
		return 0
	}
	least := math.MaxInt
	for k, layer := range day {
		distance := max(night[0]-layer, layer-night[0])
		least = min(least, distance+leastTotalDistance(night[1:], slices.Concat(day[:k], day[k+1:])))
	}
	return least
}

// Every strategy matrix whose margins are those of a few whole animals is a mixture of pairings of those
// animals, so the best pairing has the least distance of any such matrix.
func TestLeastDistanceMatchesBruteForce(t *testing.T) {
	const animals = 6
	random := rand.New(rand.NewPCG(1, 0))
	for range 100 {
		m := 2 + random.IntN(7)
		d := nash.Distribution{Night: make([]float64, m), Day: make([]float64, m)}
		night, day := make([]int, animals), make([]int, animals)
		for k := range animals {
			night[k], day[k] = random.IntN(m), random.IntN(m)
			d.Night[night[k]]++
			d.Day[day[k]]++
		}
		want := float64(leastTotalDistance(night, day)) / animals

		checkNear(t, "the total", d.Normalize(), animals, 0)
		checkNear(t, "the mean distance", d.Travel, want, 1e-12)

		strategy := make([]float64, m*m)
		d.JoinInDepthOrder(strategy)
		rows, columns := margins(mat.NewDense(m, m, strategy))
		checkShares(t, "the row sums", rows, d.Night)
		checkShares(t, "the column sums", columns, d.Day)
		if least := floats.Min(strategy); least < 0 {
			t.Errorf("the matrix holds the share %g", least)
		}
		d.FromStrategyMatrix(strategy)
		checkNear(t, "the mean distance of the matrix", d.Travel, want, 1e-12)
		if t.Failed() {
			t.Fatalf("with animals in layers %v at night and %v by day", night, day)
		}
	}
}
