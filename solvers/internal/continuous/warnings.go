package continuous

import (
	"fmt"
	"slices"

	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/schema"
)

// warnOfMeasuredWater warns of outputs that depend on water below the cast's measurements, and of top speeds that
// are distorted by gaps between bands.
func (g *game) warnOfMeasuredWater(p schema.Point, r *schema.Result) {
	s := g.station
	warn := func(reason string, ids ...schema.OutputID) {
		names := make([]string, len(ids))
		for i, id := range ids {
			names[i] = spec.Outputs[id].Name
		}
		r.Warn(reason, names...)
	}
	if s.Temperature.Measured() {
		floor := g.strata.floor() * (1 - 1e-12) // less a margin for rounding
		switch end := min(s.Temperature.End, floor); {
		case r.Scalars[outLimitMax] >= floor:
			reason := fmt.Sprintf("the prey reach the floor of the column at %.0f m, "+
				"and the cast's temperature ends at %.0f m", floor, end)
			warn(reason, append(g.outputsBelow(r, end), outFitness, outGrowth, outPredation, outUptake)...)
		case r.Scalars[outLimitMax] > end:
			warn(s.ExtrapolationWarning(water.Temperature), g.outputsBelow(r, end)...)
		}
	}
	if oxygenHasEffect(s, p) && r.Scalars[outLimitMax] > s.Oxygen.End {
		warn(s.ExtrapolationWarning(water.Oxygen), g.outputsBelow(r, s.Oxygen.End)...)
	}
	if underSky(p) {
		gap := 0.0
		for i := range g.steps {
			gap = max(gap, g.strata.widestGap(&g.steps[i].habitat))
		}
		// An animal moves from one band to the next instantly. That matters if the gap is over a tenth of the
		// distance that the top speed covers in one of the intervals over which it is measured.
		slowest := min(r.Scalars[outTopSpeed[prey]], r.Scalars[outTopSpeed[predator]])
		if gap > 0.1*slowest*secondsPerDay/float64(min(len(g.outputSteps), maxSpeedIntervals)) {
			reason := fmt.Sprintf("the animals lie in bands up to %.1f m apart, which they cross in no time", gap)
			warn(reason, outTopSpeed[:]...)
		}
	}
}

// outputsBelow returns the outputs that describe animals at or below a depth. The caller has checked that the
// deepest animal reaches that depth.
func (g *game) outputsBelow(r *schema.Result, depth float64) []schema.OutputID {
	ids := []schema.OutputID{outLimitMax}
	if r.Scalars[outLimitNoon] >= depth {
		ids = append(ids, outLimitNoon, outRangeNoon[prey], outRangeNoon[predator])
	}
	if r.Scalars[outLimitMidnight] >= depth {
		ids = append(ids, outLimitMidnight, outRangeMidnight[prey], outRangeMidnight[predator])
	}
	for _, id := range slices.Concat(outDepthNight[:], outDepthDay[:]) {
		if r.Scalars[id] >= depth {
			ids = append(ids, id)
		}
	}
	if max(r.Scalars[outDepthNight[prey]], r.Scalars[outDepthDay[prey]]) >= depth {
		ids = append(ids, outAmplitude)
	}
	if !schema.IsNull(r.Scalars[outTopSpeed[prey]]) {
		ids = append(ids, outTopSpeed[:]...)
	}
	if _, brightest := g.extremes(); r.Want.Has(schema.Profiles) && brightest.quantile(prey, 0.75) > depth {
		ids = slices.Concat(ids, []schema.OutputID{outLimit}, outQuartiles[prey][:], outQuartiles[predator][:])
	}
	return ids
}
