package sensitivity

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/dielsweep/dielsweep/schema"
)

// effects is a factor's elementary effect in each trajectory.
type effects struct {
	values, magnitudes []float64
	usable             []float64 // 1 if the factor moved between two points that have a value, or 0
}

// morris gives μ, μ* and σ of each factor's elementary effects, per unit of its whole range. Where
// an effect has no sign there is only μ*. For classes that is the share of the steps that change the class.
func morris(s *sample, groups []int, values []float64, isChoice bool) estimator {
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
			if s.isOrdered(i) && !isChoice {
				statistics[i][0], statistics[i][2] = stat.MeanStdDev(e.values, usableWeights)
			}
		}
		return statistics
	}
}
