package sensitivity

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// sobol returns the estimator of the Sobol indices. For each factor i it gives the first-order index S1 and the total
// index ST and then, in a second-order design, the index S2 of its interaction with each factor j:
//
//	S1 = mean f(B)·(f(AB_i) − f(A)) / V                          Saltelli et al. 2010
//	ST = mean (f(A) − f(AB_i))² / 2V                             Jansen 1999
//	S2 = mean (f(BA_i)·f(AB_j) − f(A)·f(B)) / V − S1_i − S1_j    Saltelli 2002
//
// A and B are the two base points of a group, AB_i is A with factor i taken from B, and BA_i is the reverse. V is the
// variance of f over the base points. The means are over the groups. Each mean, and V, is summed over the components,
// which must hold complete groups only.
func sobol(s *cellSample, components [][]float64) estimator {
	k, n := len(s.Factors), len(components[0])/s.groupSize
	const a, b, ab = 0, 1, 2 // the offsets of A, B and AB_0 in a group; BA_0 is at ab+k
	// terms returns what each group contributes to the mean of a term, so that a weighted mean is a dot product.
	terms := func(term func(f []float64) float64) []float64 {
		byGroup := make([]float64, n)
		for _, component := range components {
			for g := range byGroup {
				byGroup[g] += term(component[g*s.groupSize:][:s.groupSize]) / float64(n)
			}
		}
		return byGroup
	}
	squares := terms(func(f []float64) float64 { return (f[a]*f[a] + f[b]*f[b]) / 2 })
	first, total, pairs := make([][]float64, k), make([][]float64, k), map[[2]int][]float64{}
	for i := range k {
		first[i] = terms(func(f []float64) float64 { return f[b] * (f[ab+i] - f[a]) })
		total[i] = terms(func(f []float64) float64 { return (f[a] - f[ab+i]) * (f[a] - f[ab+i]) / 2 })
		for j := i + 1; j < k && s.SecondOrder; j++ {
			pairs[[2]int{i, j}] = terms(func(f []float64) float64 { return f[ab+k+i]*f[ab+j] - f[a]*f[b] })
		}
	}
	return func(weights []float64) [][]float64 {
		variance := floats.Dot(weights, squares)
		minVariance := varianceTolerance * variance
		for _, component := range components {
			sum := 0.0
			for g, w := range weights {
				sum += w * (component[g*s.groupSize+a] + component[g*s.groupSize+b])
			}
			variance -= math.Pow(sum/float64(2*n), 2)
		}
		// A group has k+2 points, or 2k+2 in a second-order design, so this leaves room for S2 only in the latter.
		statistics := nanMatrix(k, s.groupSize-k)
		if variance <= minVariance {
			return statistics
		}
		for i := range statistics {
			statistics[i][0] = floats.Dot(weights, first[i]) / variance
			statistics[i][1] = floats.Dot(weights, total[i]) / variance
		}
		for pair, both := range pairs {
			i, j := pair[0], pair[1]
			statistics[i][2+j] = floats.Dot(weights, both)/variance - statistics[i][0] - statistics[j][0]
			statistics[j][2+i] = statistics[i][2+j]
		}
		return statistics
	}
}

// varianceTolerance is the fraction of the mean square below which a variance is taken to be rounding error.
const varianceTolerance = 1e-10
