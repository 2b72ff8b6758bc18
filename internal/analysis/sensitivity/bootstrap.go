package sensitivity

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dielsweep/dielsweep/internal/numeric"
)

// resamples is the number of bootstrap resamples from which an interval is estimated.
const resamples = 200

// Estimate is the value of one statistic, with its uncertainty.
type Estimate struct {
	Value float64 // NaN if the statistic is undefined
	Conf  float64 // the half-width of the 95% bootstrap confidence interval
}

// Defined reports whether the statistic has a value. For example, a factor of several inputs has no mean effect.
func (e Estimate) Defined() bool { return numeric.IsFinite(e.Value) }

// An estimator computes the statistics from the groups of a sample, counting each group as many times as its weight
// says. A bootstrap resample is then just a set of weights. It returns one row of statistics for each factor, with NaN
// for those that are undefined.
type estimator func(weights []float64) [][]float64

func nanMatrix(factors, statistics int) [][]float64 {
	rows := make([][]float64, factors)
	for i := range rows {
		rows[i] = slices.Repeat([]float64{math.NaN()}, statistics)
	}
	return rows
}

// bootstrap estimates the statistics from all n groups. Each interval is 1.96 standard deviations of the statistic over
// seeded resamples of the groups. A statistic that is undefined in more than half of the resamples is reported as
// undefined. The result is nil if no statistic is defined.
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
				if numeric.IsFinite(draw[i][k]) { // the output can be constant in a small resample
					replicates = append(replicates, draw[i][k])
				}
			}
			e := Estimate{value, distuv.UnitNormal.Quantile(0.975) * stat.StdDev(replicates, nil)}
			if !numeric.IsFinite(e.Conf) || len(replicates) < resamples/2 {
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
