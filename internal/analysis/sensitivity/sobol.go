package sensitivity

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dielsweep/dielsweep/schema"
)

// sobol gives S1 and ST for each factor i, then with second order its S2 with each factor j:
//
//	S1 = mean f(B)·(f(AB_i) − f(A)) / V                       Saltelli et al. 2010
//	ST = mean (f(A) − f(AB_i))² / 2V                          Jansen 1999
//	S2 = mean (f(BA_i)·f(AB_j) − f(A)·f(B)) / V − S1_i − S1_j    Saltelli 2002
//
// Each mean, and V, is summed over the parts, which hold whole groups.
func sobol(s *sample, parts [][]float64) estimator {
	k, n := len(s.Factors), len(parts[0])/s.size
	const a, b, ab = 0, 1, 2 // the members of a group; BA follows AB
	terms := func(term func(f []float64) float64) []float64 {
		byGroup := make([]float64, n)
		for _, part := range parts {
			for g := range byGroup {
				byGroup[g] += term(part[g*s.size:][:s.size]) / float64(n)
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
		floor := noVariance * variance
		for _, part := range parts {
			sum := 0.0
			for g, w := range weights {
				sum += w * (part[g*s.size+a] + part[g*s.size+b])
			}
			variance -= math.Pow(sum/float64(2*n), 2)
		}
		figures := undefined(k, s.size-k)
		if variance <= floor {
			return figures
		}
		for i := range figures {
			figures[i][0], figures[i][1] = floats.Dot(weights, first[i])/variance, floats.Dot(weights, total[i])/variance
		}
		for pair, both := range pairs {
			i, j := pair[0], pair[1]
			figures[i][2+j] = floats.Dot(weights, both)/variance - figures[i][0] - figures[j][0]
			figures[j][2+i] = figures[i][2+j]
		}
		return figures
	}
}

// noVariance is the share of the mean square below which a variance is only rounding error.
const noVariance = 1e-10

// firstOrder gives S1 for each factor, which must be one input, from whichever points have a value:
// the variance of the output's mean among bins of the input, over the output's variance. The square
// of a bin's mean m is estimated from pairs of points of different groups,
//
//	m² = ((Σ f)² − Σ_groups (Σ f)²) / (N² − Σ_groups N²)
//
// so that the noise of a mean, which is great where a group repeats a value, does not count as an effect.
func firstOrder(s *sample, groups []int, parts [][]float64) estimator {
	bins := make([][][]share, len(s.Factors)) // by factor, then bin
	for i, factor := range s.Factors {
		k := factor.Inputs[0]
		bins[i] = sortIntoBins(s.pick(s.values(k), groups), s.Vary[k].Choices, parts, s.size)
	}
	figureCount := 1
	if s.size > 1 {
		figureCount = s.size - len(s.Factors) // as many as sobol gives
	}
	return func(weights []float64) [][]float64 {
		figures := undefined(len(bins), figureCount)
		var square, meanSquared float64
		for _, part := range parts {
			var n, sum, squares float64
			for i, v := range part {
				if w := weights[i/s.size]; !schema.IsNull(v) {
					n, sum, squares = n+w, sum+w*v, squares+w*v*v
				}
			}
			square, meanSquared = square+squares/n, meanSquared+sum*sum/(n*n)
		}
		for i := 0; i < len(bins) && square-meanSquared > noVariance*square; i++ {
			figures[i][0] = (meanSquareOfMeans(bins[i], weights, len(parts)) - meanSquared) / (square - meanSquared)
		}
		return figures
	}
}

// share is what one group has in one bin.
type share struct {
	group  int
	points float64
	sums   []float64 // of each part
}

// sortIntoBins makes a bin of each choice, or else bins that hold about as many points each.
func sortIntoBins(inputs, choices []float64, parts [][]float64, size int) [][]share {
	var points []int
	var present []float64
	for i, v := range parts[0] {
		if !schema.IsNull(v) {
			points, present = append(points, i), append(present, inputs[i])
		}
	}
	count := len(choices)
	if choices == nil {
		count = binCount(len(inputs)/size, size)
	}
	bins := make([][]share, count)
	for k, rank := range ranks(present, 0) {
		b, group := int((rank-1)*float64(count))/len(present), points[k]/size
		if choices != nil {
			b = slices.Index(choices, present[k])
		}
		if len(bins[b]) == 0 || bins[b][len(bins[b])-1].group != group {
			bins[b] = append(bins[b], share{group: group, sums: make([]float64, len(parts))})
		}
		last := &bins[b][len(bins[b])-1]
		last.points++
		for c, part := range parts {
			last.sums[c] += part[points[k]]
		}
	}
	return bins
}

// binCount weighs two biases. A step within a bin is missed, which takes about 1/bins off S1. And a
// Sobol sequence has less than the noise that is taken off, by up to bins/groups; a Latin hypercube,
// whose groups are single points, has all of it.
func binCount(groups, size int) int {
	if size == 1 {
		return int(2 * math.Sqrt(float64(groups)))
	}
	return int(1.5 * math.Cbrt(float64(groups)))
}

func meanSquareOfMeans(bins [][]share, weights []float64, parts int) float64 {
	var all, total float64
	sums := make([]float64, parts)
	for _, bin := range bins {
		var points, ownPairs, ownProducts float64
		clear(sums)
		for _, s := range bin {
			w := weights[s.group]
			points, ownPairs = points+w*s.points, ownPairs+w*w*s.points*s.points
			for c, sum := range s.sums {
				sums[c] += w * sum
				ownProducts += w * w * sum * sum
			}
		}
		if pairs := points*points - ownPairs; pairs > 0 {
			total += points * (floats.Dot(sums, sums) - ownProducts) / pairs
		}
		all += points
	}
	return total / all
}
