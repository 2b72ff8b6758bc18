package continuous

import (
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/schema"
)

// fieldCells is the number of depths in the density fields.
const fieldCells = 200

// dailyMeans returns those of the prey's fitness and growth, and of the encounters per prey and predator.
func (g *game) dailyMeans() (fitness, growth, exposure float64) {
	for i := range g.steps {
		s := &g.steps[i]
		fitness += s.share * s.fitness
		growth += s.share * s.growth()
		exposure += s.share / s.refuge
	}
	return fitness, growth, exposure
}

func (g *game) reportScalars(p schema.Point, r *schema.Result) {
	deepest := 0.0
	for i := range g.steps {
		deepest = max(deepest, g.steps[i].depth)
	}
	fitness, growth, exposure := g.dailyMeans()
	r.Scalars[outFitness], r.Scalars[outGrowth] = fitness, growth
	r.Scalars[outPredation], r.Scalars[outUptake] = p[inPredators]*exposure, p[inPrey]*exposure

	noon, midnight := &g.steps[g.noon], &g.steps[g.ticks[0]]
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

func (g *game) reportHours(hours []float64) {
	for k := range hours {
		hours[k] = 24 * float64(k) / float64(len(g.ticks))
	}
}

func (g *game) reportSeries(p schema.Point, r *schema.Result) {
	n := len(g.ticks)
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
	for k, i := range g.ticks {
		now := &g.steps[i]
		light[k], limit[k], fitness[k] = g.lights[now.light], now.depth, now.fitness
		encounters[k] = p[inPrey] * p[inPredators] / now.refuge
		if k == 0 || !now.repeats(&g.steps[g.ticks[k-1]]) {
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

// reportFields gives means over cells rather than values at points, so that every row sums to the
// species' total, the jump in prey at z̄ included.
func (g *game) reportFields(p schema.Point, r *schema.Result) {
	g.reportHours(r.List(outFieldTime, len(g.ticks)))
	cellHeight := r.Scalars[outLimitMax] / fieldCells
	depths := r.List(outFieldDepth, fieldCells)
	for k := range depths {
		depths[k] = (float64(k) + 0.5) * cellHeight
	}
	abundance := [...]float64{prey: p[inPrey], predator: p[inPredators]}
	for _, s := range bothSpecies {
		field := r.List(outDensity[s], len(g.ticks)*fieldCells)
		for k, i := range g.ticks {
			h := &g.steps[i].habitat
			h.column.spread(h, s, cellHeight, field[k*fieldCells:(k+1)*fieldCells])
		}
		for k := range field {
			field[k] *= abundance[s] / cellHeight
		}
	}
}
