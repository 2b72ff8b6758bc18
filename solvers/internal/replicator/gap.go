package replicator

import (
	"math"

	"github.com/dielsweep/dielsweep/solvers/internal/nash"
)

// certificate is the scratch space of the Nash gap.
type certificate struct {
	night, day []float64 // u_i and v_j
}

// judge finds the mean fitnesses and the Nash gap. That is the larger of the species' gaps: the best F_ij minus the
// mean fitness, over max(1, |mean fitness|).
func (c *certificate) judge(g *Game, s *nash.State) Sample {
	layers := len(g.Growth)
	c.night, c.day = zeroed(c.night, layers), zeroed(c.day, layers)

	for i, growth := range g.Growth {
		c.night[i] = math.FMA(1-g.Sigma, math.FMA(-g.Predation*g.ClearanceNight[i], s.Predator.Night[i], growth), -g.PreyMortality)
		c.day[i] = g.Sigma * math.FMA(-g.Predation*g.ClearanceDay[i], s.Predator.Day[i], growth)
	}
	preyFitness, preyGap := c.gap(&s.Prey, g.PreyStep)

	for i := range layers {
		c.night[i] = (1 - g.Sigma) * math.FMA(g.Uptake*g.ClearanceNight[i], s.Prey.Night[i], -g.Crowding*s.Predator.Night[i])
		c.day[i] = g.Sigma * math.FMA(g.Uptake*g.ClearanceDay[i], s.Prey.Day[i], -g.Crowding*s.Predator.Day[i])
	}
	predatorFitness, predatorGap := c.gap(&s.Predator, g.PredatorStep)
	return Sample{PreyFitness: preyFitness, PredatorFitness: predatorFitness, Gap: max(preyGap, predatorGap, 0)}
}

// gap returns one species' mean fitness and gap under F_ij = night_i + day_j − step·|i−j|.
func (c *certificate) gap(p *nash.Distribution, step float64) (mean, gap float64) {
	mean = float64(-step * p.Travel)
	best, bestNight, bestDay := math.Inf(-1), math.Inf(-1), math.Inf(-1)
	for i, night := range c.night {
		day := c.day[i]
		mean = math.FMA(night, p.Night[i], math.FMA(day, p.Day[i], mean))
		// The best layers at or above i, net of the cost of reaching i from them.
		bestNight, bestDay = max(bestNight-step, night), max(bestDay-step, day)
		best = max(best, bestNight+day, night+bestDay)
	}
	return mean, (best - mean) / max(1, math.Abs(mean))
}
