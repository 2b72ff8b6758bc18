package continuous

import "math"

// speedWindows is the most intervals a day over which speed is measured. Sky light has a small step
// at sunrise and sunset, so speeds over ever shorter intervals would grow without limit.
const speedWindows = 288

// followed are the ranks of the animals whose speed is measured, besides the deepest one.
var followed = [...]float64{0.01, 0.1, 0.25, 0.5, 0.75}

// topSpeed is the greatest vertical speed in m/s of animals that keep their order in depth (the
// paper's §3.2). It does not wrap around midnight, where the moon differs from a day earlier.
func (g *game) topSpeed(s species) float64 {
	stride := (len(g.ticks) + speedWindows - 1) / speedWindows
	var before, after [len(followed) + 1]float64
	var furthest float64
	for k := 0; k < len(g.ticks); k += stride {
		now := &g.steps[g.ticks[k]]
		if k > 0 && now.repeats(&g.steps[g.ticks[k-stride]]) {
			continue
		}
		now.quantiles(s, followed[:], after[:])
		after[len(followed)] = now.depth
		if k > 0 {
			for i := range after {
				furthest = max(furthest, math.Abs(after[i]-before[i]))
			}
		}
		before = after
	}
	return furthest / (secondsPerDay * float64(stride) / float64(len(g.ticks)))
}
