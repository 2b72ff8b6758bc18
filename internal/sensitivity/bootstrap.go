package sensitivity

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

const resamples = 200

// Estimate is a figure with the half-width of its 95% bootstrap interval.
type Estimate struct {
	Value, Conf float64
}

// bootstrap estimates from all n groups, and takes the intervals from the spread over seeded
// resamples of them. It returns false if a figure is undefined.
func bootstrap(estimate estimator, n int, seed uint64) ([][]Estimate, bool) {
	weights := slices.Repeat([]float64{1}, n)
	whole, random := estimate(weights), rand.New(rand.NewPCG(seed, resamples))
	draws := make([][][]float64, resamples)
	for d := range draws {
		clear(weights)
		for range n {
			weights[random.IntN(n)]++
		}
		draws[d] = estimate(weights)
	}
	out := make([][]Estimate, len(whole))
	for i, figures := range whole {
		for k, value := range figures {
			var spread []float64
			for _, draw := range draws {
				if finite(draw[i][k]) { // a small resample can be constant
					spread = append(spread, draw[i][k])
				}
			}
			if !finite(value) || len(spread) < resamples/2 {
				return nil, false
			}
			out[i] = append(out[i], Estimate{value, distuv.UnitNormal.Quantile(0.975) * stat.StdDev(spread, nil)})
		}
	}
	return out, true
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }
