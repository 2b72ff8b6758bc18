package continuous

import (
	"math"

	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers/internal/sky"
)

// horizon is the sun's altitude in degrees as it rises and sets.
const horizon = -5.0 / 6

// reportRegime reports the median depths at the brightest and the darkest time, and what follows from them.
func (g *game) reportRegime(p schema.Point, r *schema.Result) {
	darkest, brightest := g.extremes()
	for _, s := range bothSpecies {
		r.Scalars[outDepthNight[s]], r.Scalars[outDepthDay[s]] = darkest.quantile(s, 0.5), brightest.quantile(s, 0.5)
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

// missingPhase says why the 24 hours have no day or no night, if that is so.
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
	place := sky.Place{Latitude: p[inLatitude], Longitude: p[inLongitude]}
	midnight := p[inDate] - place.Longitude/360
	switch {
	case place.View(midnight+0.5).Sun < horizon:
		return "there is no day, for the sun does not rise"
	case place.View(midnight).Sun > horizon:
		return "there is no night, for the sun does not set"
	}
	return ""
}
