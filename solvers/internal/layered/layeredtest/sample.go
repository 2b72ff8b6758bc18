package layeredtest

import (
	"fmt"
	"math"
	"math/rand/v2"
)

// Axis is a parameter that is drawn log-uniformly from Min to Max.
type Axis struct {
	Name     string
	Min, Max float64
	Zero     bool // one draw in twelve is 0
}

// Usual are the axes of an ordinary sweep.
var Usual = []Axis{{"b_max", 1e-3, 1e3, false}, {"P0", 0.01, 100, false}, {"N0", 10, 1e5, false}}

// Wide returns far wider axes for every shared parameter, followed by the model's own.
func Wide(own ...Axis) []Axis {
	return append([]Axis{
		{"b_max", 1e-4, 1e4, true}, {"P0", 1e-3, 1e3, false}, {"N0", 1, 1e6, false}, {"eta", 1e-4, 1, false},
		{"M", 2, 80, false}, {"H", 20, 4000, false}, {"z0", 1, 2000, true}, {"zs", 0.1, 300, false},
		{"kappa", 0.003, 1, true}, {"L_max", 0.1, 1e4, true}, {"L0", 1e-3, 100, false}, {"rho", 1e-7, 1, true},
	}, own...)
}

// Sample returns the settings of n points: a draw on each axis, a daylight share that is now and
// then 0 or 1, and last the fixed settings.
func Sample(seed uint64, n int, axes []Axis, fixed ...string) [][]string {
	random := rand.New(rand.NewPCG(seed, 0))
	points := make([][]string, n)
	for i := range points {
		settings := []string{fmt.Sprintf("sigma=%.4g", min(1, max(0, 1.1*random.Float64()-0.05)))}
		for _, axis := range axes {
			v := axis.Min * math.Pow(axis.Max/axis.Min, random.Float64())
			if axis.Zero && random.IntN(12) == 0 {
				v = 0
			}
			if axis.Name == "M" {
				v = math.Round(v)
			}
			settings = append(settings, fmt.Sprintf("%s=%.4g", axis.Name, v))
		}
		settings = append(settings, fixed...)
		points[i] = settings
	}
	return points
}
