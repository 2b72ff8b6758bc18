package sensitivity

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dielsweep/dielsweep/schema"
)

// binnedFirstOrder returns an estimator of S1 that uses every point that has a value, and so needs no complete groups.
// Each factor must be a single input. The points are sorted into bins by that input, and S1 is the variance of the
// bins' mean outputs divided by the variance of the output.
//
// Squaring a bin's mean m would count the sampling noise of that mean as an effect. The noise is large if a group has
// several points with the same value. So m² is estimated from the products of pairs of points that belong to different
// groups:
//
//	m² = ((Σ f)² − Σ_groups (Σ f)²) / (N² − Σ_groups N²)
//
// Here f is the output and N a number of points, in the whole bin or in one group's part of it.
func binnedFirstOrder(s *cellSample, groups []int, components [][]float64) estimator {
	bins := make([][][]groupInBin, len(s.Factors)) // indexed by factor, then by bin
	for i, factor := range s.Factors {
		k := factor.Inputs[0]
		bins[i] = sortIntoBins(s.selectGroups(s.values(k), groups), s.Vary[k].Choices, components, s.groupSize)
	}
	statisticCount := 1
	if s.groupSize > 1 {
		statisticCount = s.groupSize - len(s.Factors) // as many as sobol gives, though only S1 is defined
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
			betweenBins := meanSquareOfMeans(bins[i], weights, len(components)) - meanSquared
			statistics[i][0] = betweenBins / (square - meanSquared)
		}
		return statistics
	}
}

// groupInBin summarises the points of one group that fall in one bin.
type groupInBin struct {
	group  int
	points float64   // their number
	sums   []float64 // the sum of each component over them
}

// sortIntoBins sorts the points that have a value into bins by one input. If the input is a choice, each of its choices
// is a bin. Otherwise the bins are ranges that hold about the same number of points.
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

// binCount returns the number of bins for a numeric input, as a compromise between two biases. With few bins, a step of
// the output within a bin is missed, which lowers S1 by about 1/bins. With many, the correction for sampling noise
// lowers S1 by up to bins/groups, because a Sobol sequence has less noise than the correction assumes. A Latin
// hypercube, whose groups are single points, does have that much noise, and so can have more bins.
func binCount(groups, groupSize int) int {
	if groupSize == 1 {
		return int(2 * math.Sqrt(float64(groups)))
	}
	return int(1.5 * math.Cbrt(float64(groups)))
}

// meanSquareOfMeans returns the mean over the bins of m², as [binnedFirstOrder] defines it, summed over the components.
// Each bin is weighted by its number of points.
func meanSquareOfMeans(bins [][]groupInBin, weights []float64, components int) float64 {
	var all, total float64
	sums := make([]float64, components)
	for _, bin := range bins {
		// ownPairs and ownProducts are the two sums over groups in the formula.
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
