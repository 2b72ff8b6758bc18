package continuous

import (
	"math"

	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers/internal/sky"
)

// reportRegime reports the median depths at the darkest and the brightest time. From those of the prey it derives
// the amplitude of the migration and the regime.
func (g *game) reportRegime(p schema.Point, r *schema.Result) {
	darkest, brightest := g.extremes()
	for _, s := range bothSpecies {
		r.Scalars[outDepthNight[s]] = darkest.quantile(s, 0.5)
		r.Scalars[outDepthDay[s]] = brightest.quantile(s, 0.5)
	}
	night, day := r.Scalars[outDepthNight[prey]], r.Scalars[outDepthDay[prey]]
	r.Scalars[outAmplitude] = math.Abs(day - night)
	switch {
	case night >= p[inThermocline]:
		r.Scalars[outRegime] = deep
	case day > p[inThermocline]:
		r.Scalars[outRegime] = migrating
	default:
		r.Scalars[outRegime] = surface
	}
	if reason := missingPhase(p); reason != "" {
		r.Warn(reason, spec.Outputs[outRegime].Name)
	}
}

// missingPhase returns the reason why the 24 hours have no day or no night, or "" if they have both.
func missingPhase(p schema.Point) string {
	if underDayLength(p) {
		switch {
		case p[inDayShare] == 0:
			return "there is no day"
		case p[inDayShare] == 1:
			return "there is no night"
		case p[inDayLux] == p[inNightLux]:
			return "the night is as bright as the day"
		}
		return ""
	}
	switch {
	case skyAt(p, 0.5).Sun < sky.Horizon:
		return "there is no day, for the sun does not rise"
	case skyAt(p, 0).Sun > sky.Horizon:
		return "there is no night, for the sun does not set"
	}
	return ""
}
