package sensitivity

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// prcc gives each factor's partial rank correlation with the output. A factor has a column of ranks
// for each of its inputs, or of 0 and 1 for each choice but the first. With R the columns'
// correlations, r theirs with the output and β = R⁻¹r, the factor's columns F add
//
//	G = β_F · (R⁻¹_FF)⁻¹ β_F
//
// to the share of the variance that the others explain, and PRCC = √(G / (G + 1 − β·r)). It takes the
// sign of β if F is one column. Unlike inverting the whole matrix, this holds up when the output is
// monotone in one input.
func prcc(s *sample, points []int, values []float64) estimator {
	var columns [][]float64
	starts := []int{0} // of each factor's columns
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
		if k == 0 || len(points) < k+3 || !cholesky.Factorize(all.SliceSym(0, k)) || cholesky.InverseTo(&inverse) != nil {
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

// ranks gives values that agree within a relative tolerance the mean of their ranks.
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
