package continuous

import "math"

// maxSpeedIntervals limits the number of intervals in a day over which speed is measured, so that each lasts at
// least five minutes. The light of the sky has a small jump at sunrise and sunset, so the speed over ever shorter
// intervals would grow without limit.
const maxSpeedIntervals = 288

// trackedQuantiles are the quantiles of depth whose speed is measured. The depth limit is tracked as well.
var trackedQuantiles = [...]float64{0.01, 0.1, 0.25, 0.5, 0.75}

// topSpeed returns the greatest vertical speed of a species, in m/s. It assumes that the animals keep their order
// in depth (the paper's §3.2), so that each stays at one quantile. It leaves out the interval that wraps around
// midnight, because the moon there jumps back by a day.
func (g *game) topSpeed(s species) float64 {
	stride := (len(g.outputSteps) + maxSpeedIntervals - 1) / maxSpeedIntervals
	var before, after [len(trackedQuantiles) + 1]float64
	var furthest float64
	for k := 0; k < len(g.outputSteps); k += stride {
		now := &g.steps[g.outputSteps[k]]
		if k > 0 && now.sameGameAs(&g.steps[g.outputSteps[k-stride]]) {
			continue
		}
		now.quantiles(s, trackedQuantiles[:], after[:])
		after[len(trackedQuantiles)] = now.depth
		if k > 0 {
			for i := range after {
				furthest = max(furthest, math.Abs(after[i]-before[i]))
			}
		}
		before = after
	}
	return furthest / (secondsPerDay * float64(stride) / float64(len(g.outputSteps)))
}
