package sensitivity

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/dielsweep/dielsweep/schema"
)

// effects holds the elementary effects of one factor, one for each trajectory. An elementary effect is the change
// in the output when the factor moves, divided by the step as a fraction of the factor's range.
type effects struct {
	values     []float64
	magnitudes []float64 // the absolute values; for a choice, 1 if the class changed and otherwise 0
	usable     []float64 // 1 if the factor moved and both points have a value, and otherwise 0
}

// morris returns the estimator of μ, μ* and σ: the mean of each factor's elementary effects, the mean of their
// magnitudes, and their standard deviation. If the effects have no sign, because the factor is not ordered or the
// output is a choice, only μ* is defined. For a choice, μ* is the fraction of the steps that change the class.
//
// values holds the response at the points of the listed groups.
func morris(s *cellSample, groups []int, values []float64, isChoice bool) estimator {
	n := len(groups)
	byFactor := make([]effects, len(s.Factors))
	for i := range byFactor {
		e := effects{make([]float64, n), make([]float64, n), make([]float64, n)}
		for k, g := range groups {
			from, step := s.morrisStep(g, i)
			f := values[k*s.groupSize+from%s.groupSize:]
			change := f[1] - f[0]
			if step == 0 || schema.IsNull(change) {
				continue
			}
			e.values[k], e.usable[k] = change/step, 1
			if e.magnitudes[k] = math.Abs(e.values[k]); isChoice {
				e.magnitudes[k] = min(math.Abs(change), 1)
			}
		}
		byFactor[i] = e
	}
	usableWeights := make([]float64, n)
	return func(weights []float64) [][]float64 {
		statistics := nanMatrix(len(byFactor), 3)
		for i, e := range byFactor {
			floats.MulTo(usableWeights, weights, e.usable)
			statistics[i][1] = stat.Mean(e.magnitudes, usableWeights)
			if isOrdered(s.Sample, i) && !isChoice {
				statistics[i][0], statistics[i][2] = stat.MeanStdDev(e.values, usableWeights)
			}
		}
		return statistics
	}
}
