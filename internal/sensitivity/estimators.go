package sensitivity

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// An estimator computes figures from sample groups, each counted as often as its weight says.
// It returns one row of figures for each input, and NaN where they are undefined.
type estimator func(weights []float64) [][]float64

// columns turns groups of equal size into one slice for each member.
func columns(groups [][]float64) [][]float64 {
	out := make([][]float64, len(groups[0]))
	for member := range out {
		out[member] = make([]float64, len(groups))
		for g := range groups {
			out[member][g] = groups[g][member]
		}
	}
	return out
}

// sobol gives S1 and ST for each input i, then with second order its S2 with each input j:
//
//	S1 = mean f(B)·(f(AB_i) − f(A)) / V                       Saltelli et al. 2010
//	ST = mean (f(A) − f(AB_i))² / 2V                          Jansen 1999
//	S2 = mean (f(BA_i)·f(AB_j) − f(A)·f(B)) / V − S1_i − S1_j    Saltelli 2002
//
// The output is centred first, since a large mean would drown the products in noise.
func sobol(groups [][]float64, inputs int) estimator {
	f := columns(groups)
	centre := (stat.Mean(f[0], nil) + stat.Mean(f[1], nil)) / 2
	for _, member := range f {
		floats.AddConst(-centre, member)
	}
	a, b, ab, ba := f[0], f[1], f[2:2+inputs], f[2+inputs:]
	return func(weights []float64) [][]float64 {
		mean := func(term func(g int) float64) float64 {
			sum := 0.0
			for g, w := range weights {
				sum += w * term(g)
			}
			return sum / float64(len(weights))
		}
		middle := mean(func(g int) float64 { return (a[g] + b[g]) / 2 })
		variance := mean(func(g int) float64 { return (a[g]*a[g] + b[g]*b[g]) / 2 }) - middle*middle
		figures := make([][]float64, inputs)
		for i := range figures {
			figures[i] = make([]float64, 2+len(ba))
			figures[i][0] = mean(func(g int) float64 { return b[g] * (ab[i][g] - a[g]) }) / variance
			figures[i][1] = mean(func(g int) float64 { return (a[g] - ab[i][g]) * (a[g] - ab[i][g]) }) / (2 * variance)
		}
		for i := range ba {
			for j := i + 1; j < inputs; j++ {
				both := mean(func(g int) float64 { return ba[i][g]*ab[j][g] - a[g]*b[g] }) / variance
				figures[i][2+j] = both - figures[i][0] - figures[j][0]
				figures[j][2+i] = figures[i][2+j]
			}
		}
		return figures
	}
}

// morris gives μ, μ* and σ of each input's elementary effects, per unit of the input's whole range.
// units holds each group's points in the unit cube.
func morris(groups [][]float64, units [][][]float64) estimator {
	effects := make([][]float64, len(groups))
	for g, f := range groups {
		effects[g] = make([]float64, len(f)-1)
		for step := range effects[g] {
			for i, before := range units[g][step] {
				if moved := units[g][step+1][i] - before; moved != 0 {
					effects[g][i] = (f[step+1] - f[step]) / moved
				}
			}
		}
	}
	byInput := columns(effects)
	return func(weights []float64) [][]float64 {
		figures, sizes := make([][]float64, len(byInput)), make([]float64, len(groups))
		for i, effect := range byInput {
			for g, e := range effect {
				sizes[g] = math.Abs(e)
			}
			mu, sigma := stat.MeanStdDev(effect, weights)
			figures[i] = []float64{mu, stat.Mean(sizes, weights), sigma}
		}
		return figures
	}
}

// prcc gives each input's partial rank correlation with the output. Each of samples is a point's
// inputs followed by its output. With R the inputs' rank correlations, r theirs with the output
// and β = R⁻¹r,
//
//	PRCC_i = β_i / √(β_i² + (1 − β·r)·R⁻¹_ii)
//
// which, unlike inverting the whole matrix, holds up when the output is monotone in one input.
func prcc(samples [][]float64) estimator {
	k := len(samples[0]) - 1
	ranked := mat.NewDense(len(samples), k+1, nil)
	for i, column := range columns(samples) {
		ranked.SetCol(i, ranks(column))
	}
	return func(weights []float64) [][]float64 {
		var all, inverse mat.SymDense
		var factors mat.Cholesky
		var beta mat.VecDense
		stat.CorrelationMatrix(&all, ranked, weights)
		figures := slices.Repeat([][]float64{{math.NaN()}}, k)
		if !factors.Factorize(all.SliceSym(0, k)) || factors.InverseTo(&inverse) != nil {
			return figures
		}
		r := mat.NewVecDense(k, mat.Col(nil, k, &all)[:k])
		beta.MulVec(&inverse, r)
		unexplained := max(1-mat.Dot(&beta, r), 1e-12)
		for i := range figures {
			b := beta.AtVec(i)
			figures[i] = []float64{b / math.Sqrt(b*b+unexplained*inverse.At(i, i))}
		}
		return figures
	}
}

// ranks gives tied values the mean of their ranks.
func ranks(values []float64) []float64 {
	sorted, order := slices.Clone(values), make([]int, len(values))
	floats.Argsort(sorted, order)
	out := make([]float64, len(values))
	for from, to := 0, 0; from < len(sorted); from = to {
		for to < len(sorted) && sorted[to] == sorted[from] {
			to++
		}
		for _, i := range order[from:to] {
			out[i] = float64(from+to+1) / 2
		}
	}
	return out
}
