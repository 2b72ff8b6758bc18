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
func sobol(s *sample, components [][]float64) estimator {
	k, n := len(s.Factors), len(components[0])/s.groupSize
	const a, b, ab = 0, 1, 2 // the members of a group; BA follows AB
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
		statistics := nanMatrix(k, s.groupSize-k)
		if variance <= minVariance {
			return statistics
		}
		for i := range statistics {
			statistics[i][0], statistics[i][1] = floats.Dot(weights, first[i])/variance, floats.Dot(weights, total[i])/variance
		}
		for pair, both := range pairs {
			i, j := pair[0], pair[1]
			statistics[i][2+j] = floats.Dot(weights, both)/variance - statistics[i][0] - statistics[j][0]
			statistics[j][2+i] = statistics[i][2+j]
		}
		return statistics
	}
}

// varianceTolerance is the share of the mean square below which a variance is only rounding error.
const varianceTolerance = 1e-10

// binnedFirstOrder gives S1 for each factor, which must be one input, from whichever points have a value:
// the variance of the output's mean among bins of the input, over the output's variance. The square
// of a bin's mean m is estimated from pairs of points of different groups,
//
//	m² = ((Σ f)² − Σ_groups (Σ f)²) / (N² − Σ_groups N²)
//
// so that the noise of a mean, which is great where a group repeats a value, does not count as an effect.
func binnedFirstOrder(s *sample, groups []int, components [][]float64) estimator {
	bins := make([][][]groupInBin, len(s.Factors)) // by factor, then bin
	for i, factor := range s.Factors {
		k := factor.Inputs[0]
		bins[i] = sortIntoBins(s.selectGroups(s.values(k), groups), s.Vary[k].Choices, components, s.groupSize)
	}
	statisticCount := 1
	if s.groupSize > 1 {
		statisticCount = s.groupSize - len(s.Factors) // as many as sobol gives
	}
	return func(weights []float64) [][]float64 {
		statistics := nanMatrix(len(bins), statisticCount)
		var square, meanSquared float64
		for _, component := range components {
			var n, sum, squares float64
			for i, v := range component {
				if w := weights[i/s.groupSize]; !schema.IsNull(v) {
					n, sum, squares = n+w, sum+w*v, squares+w*v*v
				}
			}
			square, meanSquared = square+squares/n, meanSquared+sum*sum/(n*n)
		}
		for i := 0; i < len(bins) && square-meanSquared > varianceTolerance*square; i++ {
			statistics[i][0] = (meanSquareOfMeans(bins[i], weights, len(components)) - meanSquared) / (square - meanSquared)
		}
		return statistics
	}
}

// groupInBin is what one group has in one bin.
type groupInBin struct {
	group  int
	points float64
	sums   []float64 // of each part
}

// sortIntoBins makes a bin of each choice, or else bins that hold about as many points each.
func sortIntoBins(inputs, choices []float64, components [][]float64, groupSize int) [][]groupInBin {
	var points []int
	var present []float64
	for i, v := range components[0] {
		if !schema.IsNull(v) {
			points, present = append(points, i), append(present, inputs[i])
		}
	}
	count := len(choices)
	if choices == nil {
		count = binCount(len(inputs)/groupSize, groupSize)
	}
	bins := make([][]groupInBin, count)
	for k, rank := range ranks(present, 0) {
		b, group := int((rank-1)*float64(count))/len(present), points[k]/groupSize
		if choices != nil {
			b = slices.Index(choices, present[k])
		}
		if len(bins[b]) == 0 || bins[b][len(bins[b])-1].group != group {
			bins[b] = append(bins[b], groupInBin{group: group, sums: make([]float64, len(components))})
		}
		last := &bins[b][len(bins[b])-1]
		last.points++
		for c, component := range components {
			last.sums[c] += component[points[k]]
		}
	}
	return bins
}

// binCount weighs two biases. A step within a bin is missed, which takes about 1/bins off S1. And a
// Sobol sequence has less than the noise that is taken off, by up to bins/groups; a Latin hypercube,
// whose groups are single points, has all of it.
func binCount(groups, groupSize int) int {
	if groupSize == 1 {
		return int(2 * math.Sqrt(float64(groups)))
	}
	return int(1.5 * math.Cbrt(float64(groups)))
}

func meanSquareOfMeans(bins [][]groupInBin, weights []float64, components int) float64 {
	var all, total float64
	sums := make([]float64, components)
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
