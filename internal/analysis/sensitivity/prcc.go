package sensitivity

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// prcc returns the estimator of each factor's partial rank correlation coefficient (PRCC) with the output. It is for a
// Latin hypercube, in which each group is one point. values holds the response at the listed points.
//
// The output's ranks are regressed on a set of columns. A numeric input has one column, of its ranks, and an input that
// is a choice has an indicator column for each class but the first. Let R be the correlation matrix of the columns, r
// their correlations with the output, and β = R⁻¹r. The columns F of one factor then add
//
//	G = β_F · (R⁻¹_FF)⁻¹ β_F
//
// to the fraction of the variance that the other columns explain, and PRCC = √(G / (G + 1 − β·r)). It takes the sign of
// β_F if F is a single column.
//
// The usual formula inverts the correlation matrix of the columns and the output together. That matrix is singular if
// the output is monotonic in one input, but R is not.
func prcc(s *cellSample, points []int, values []float64) estimator {
	var columns [][]float64
	starts := []int{0} // factor i has the columns from starts[i] up to starts[i+1]
	for _, factor := range s.Factors {
		for _, input := range factor.Inputs {
			if x := s.selectGroups(s.values(input), points); s.Vary[input].Choices == nil {
				columns = append(columns, ranks(x, 0))
			} else {
				columns = append(columns, indicators(x)[1:]...)
			}
		}
		starts = append(starts, len(columns))
	}
	k := len(columns)
	ranked := mat.NewDense(len(points), k+1, nil)
	for i, column := range append(columns, ranks(values, 0)) {
		ranked.SetCol(i, column)
	}
	return func(weights []float64) [][]float64 {
		var all, inverse mat.SymDense
		var cholesky mat.Cholesky
		var beta mat.VecDense
		stat.CorrelationMatrix(&all, ranked, weights)
		statistics := nanMatrix(len(s.Factors), 1)
		if k == 0 || len(points) < k+3 || !cholesky.Factorize(all.SliceSym(0, k)) ||
			cholesky.InverseTo(&inverse) != nil {
			return statistics
		}
		r := mat.NewVecDense(k, mat.Col(nil, k, &all)[:k])
		beta.MulVec(&inverse, r)
		unexplained := max(1-mat.Dot(&beta, r), 1e-12)
		for i := range statistics {
			from, to := starts[i], starts[i+1]
			var solved mat.VecDense
			if from == to || solved.SolveVec(inverse.SliceSym(from, to), beta.SliceVec(from, to)) != nil {
				continue
			}
			gain := mat.Dot(beta.SliceVec(from, to), &solved)
			if statistics[i][0] = math.Sqrt(gain / (gain + unexplained)); to == from+1 {
				statistics[i][0] = math.Copysign(statistics[i][0], beta.AtVec(from))
			}
		}
		return statistics
	}
}

// ranks returns the rank of each value, counting from 1. Values that agree within a relative tolerance are tied, and
// each gets the mean of their ranks.
func ranks(values []float64, tolerance float64) []float64 {
	sorted, order := slices.Clone(values), make([]int, len(values))
	floats.Argsort(sorted, order)
	out := make([]float64, len(values))
	for from, to := 0, 0; from < len(sorted); from = to {
		for to < len(sorted) && sorted[to]-sorted[from] <= tolerance*math.Abs(sorted[from]) {
			to++
		}
		for _, i := range order[from:to] {
			out[i] = float64(from+to+1) / 2
		}
	}
	return out
}
