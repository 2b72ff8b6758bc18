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

// Defined reports whether there is such a figure. A group of inputs has no mean effect, for one.
func (e Estimate) Defined() bool { return isFinite(e.Value) }

// An estimator computes figures from sample groups, each counted as often as its weight says.
// It returns one row of figures for each factor, and NaN where they are undefined.
type estimator func(weights []float64) [][]float64

func nanMatrix(factors, statistics int) [][]float64 {
	rows := make([][]float64, factors)
	for i := range rows {
		rows[i] = slices.Repeat([]float64{math.NaN()}, statistics)
	}
	return rows
}

// bootstrap estimates from all n groups, and takes the intervals from the spread over seeded
// resamples of them. It returns nil if no figure is defined.
func bootstrap(estimate estimator, n int, seed uint64) [][]Estimate {
	weights := slices.Repeat([]float64{1}, n)
	estimates, random := estimate(weights), rand.New(rand.NewPCG(seed, resamples))
	draws := make([][][]float64, resamples)
	for d := range draws {
		clear(weights)
		for range n {
			weights[random.IntN(n)]++
		}
		draws[d] = estimate(weights)
	}
	out, defined := make([][]Estimate, len(estimates)), false
	for i, statistics := range estimates {
		for k, value := range statistics {
			var replicates []float64
			for _, draw := range draws {
				if isFinite(draw[i][k]) { // a small resample can be constant
					replicates = append(replicates, draw[i][k])
				}
			}
			e := Estimate{value, distuv.UnitNormal.Quantile(0.975) * stat.StdDev(replicates, nil)}
			if !isFinite(e.Conf) || len(replicates) < resamples/2 {
				e.Value = math.NaN()
			}
			out[i], defined = append(out[i], e), defined || e.Defined()
		}
	}
	if !defined {
		return nil
	}
	return out
}

func isFinite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }
