package continuous

import (
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/schema"
)

// fieldCells is the number of depths in the density fields.
const fieldCells = 200

// dailyMeans returns the daily means of the prey's fitness, of their growth, and of 1/J. The last is the rate of
// encounters for each prey and each predator: times P̄ it is the predation mortality, and times N̄ the uptake.
func (g *game) dailyMeans() (fitness, growth, encounters float64) {
	for i := range g.steps {
		s := &g.steps[i]
		fitness += s.share * s.fitness
		growth += s.share * s.growth()
		encounters += s.share / s.preyIntegral
	}
	return fitness, growth, encounters
}

// reportScalars reports the scalar outputs, except for the residual and the fixed_ outputs.
func (g *game) reportScalars(p schema.Point, r *schema.Result) {
	deepest := 0.0
	for i := range g.steps {
		deepest = max(deepest, g.steps[i].depth)
	}
	fitness, growth, encounters := g.dailyMeans()
	r.Scalars[outFitness], r.Scalars[outGrowth] = fitness, growth
	r.Scalars[outPredation], r.Scalars[outUptake] = p[inPredators]*encounters, p[inPrey]*encounters

	noon, midnight := &g.steps[g.noon], &g.steps[g.outputSteps[0]]
	r.Scalars[outLimitMax], r.Scalars[outLimitNoon], r.Scalars[outLimitMidnight] = deepest, noon.depth, midnight.depth
	for _, s := range bothSpecies {
		r.Scalars[outRangeNoon[s]] = noon.depth - noon.quantile(s, 0.25)
		r.Scalars[outRangeMidnight[s]] = midnight.depth - midnight.quantile(s, 0.25)
		if underSky(p) {
			r.Scalars[outTopSpeed[s]] = g.topSpeed(s)
		}
	}
	g.reportRegime(p, r)
}

// reportHours fills in the output times, in hours after midnight.
func (g *game) reportHours(hours []float64) {
	for k := range hours {
		hours[k] = 24 * float64(k) / float64(len(g.outputSteps))
	}
}

// reportSeries reports the group Profiles, whose lists have one value for each output time.
func (g *game) reportSeries(p schema.Point, r *schema.Result) {
	n := len(g.outputSteps)
	g.reportHours(r.List(outTime, n))
	light, limit := r.List(outSurfaceLight, n), r.List(outLimit, n)
	fitness, encounters := r.List(outFitnessSeries, n), r.List(outEncounters, n)
	for _, s := range bothSpecies {
		for _, id := range outQuartiles[s] {
			r.List(id, n)
		}
		if slices.Min(g.lights) > 0 {
			r.List(outLogLight[s], n)
		}
	}

	var quartiles [2][3]float64
	var opticalDepths [2]float64
	for k, i := range g.outputSteps {
		now := &g.steps[i]
		light[k], limit[k], fitness[k] = g.lights[now.light], now.depth, now.fitness
		encounters[k] = p[inPrey] * p[inPredators] / now.preyIntegral
		if k == 0 || !now.sameGameAs(&g.steps[g.outputSteps[k-1]]) {
			opticalDepths = now.column.meanOpticalDepths(&now.habitat)
			for _, s := range bothSpecies {
				now.quantiles(s, []float64{0.25, 0.5, 0.75}, quartiles[s][:])
			}
		}
		for _, s := range bothSpecies {
			for q, id := range outQuartiles[s] {
				r.Lists[id][k] = quartiles[s][q]
			}
			if logLight := r.Lists[outLogLight[s]]; len(logLight) > 0 {
				logLight[k] = (math.Log(light[k]) - opticalDepths[s]) / math.Ln10
			}
		}
	}
}

// reportFields reports both species' densities over time and depth. They are means over cells of depth, not values
// at points. The densities at each time therefore sum to the species' total, although the prey's jumps at z̄.
func (g *game) reportFields(p schema.Point, r *schema.Result) {
	g.reportHours(r.List(outFieldTime, len(g.outputSteps)))
	cellHeight := r.Scalars[outLimitMax] / fieldCells
	depths := r.List(outFieldDepth, fieldCells)
	for k := range depths {
		depths[k] = (float64(k) + 0.5) * cellHeight
	}
	abundance := [...]float64{prey: p[inPrey], predator: p[inPredators]}
	for _, s := range bothSpecies {
		field := r.List(outDensity[s], len(g.outputSteps)*fieldCells)
		for k, i := range g.outputSteps {
			h := &g.steps[i].habitat
			h.column.cellShares(h, s, cellHeight, field[k*fieldCells:(k+1)*fieldCells])
		}
		for k := range field {
			field[k] *= abundance[s] / cellHeight
		}
	}
}
