package replicator

import "math"

// certificate is the scratch space of the Nash gap.
type certificate struct {
	prey, predator profile
	night, day     []float64 // u_i and v_j
}

// profile is all that fitness needs to know of a species' frequencies.
type profile struct {
	night, day []float64 // x_i and y_j
	distance   float64   // the mean of |i−j|
}

// judge finds the mean fitnesses and the Nash gap. That is the larger of the species' gaps: the best F_ij minus the
// mean fitness, over max(1, |mean fitness|).
func (c *certificate) judge(g *Game, prey, predator []float64) Sample {
	layers := len(g.Growth)
	c.prey.measure(prey, layers)
	c.predator.measure(predator, layers)
	c.night, c.day = zeroed(c.night, layers), zeroed(c.day, layers)

	for i, growth := range g.Growth {
		c.night[i] = math.FMA(1-g.Sigma, math.FMA(-g.Predation*g.ClearanceNight[i], c.predator.night[i], growth), -g.PreyMortality)
		c.day[i] = g.Sigma * math.FMA(-g.Predation*g.ClearanceDay[i], c.predator.day[i], growth)
	}
	preyFitness, preyGap := c.gap(&c.prey, g.PreyStep)

	for i := range layers {
		c.night[i] = (1 - g.Sigma) * math.FMA(g.Uptake*g.ClearanceNight[i], c.prey.night[i], -g.Crowding*c.predator.night[i])
		c.day[i] = g.Sigma * math.FMA(g.Uptake*g.ClearanceDay[i], c.prey.day[i], -g.Crowding*c.predator.day[i])
	}
	predatorFitness, predatorGap := c.gap(&c.predator, g.PredatorStep)
	return Sample{PreyFitness: preyFitness, PredatorFitness: predatorFitness, Gap: max(preyGap, predatorGap, 0)}
}

// gap returns one species' mean fitness and gap under F_ij = night_i + day_j − step·|i−j|.
func (c *certificate) gap(p *profile, step float64) (mean, gap float64) {
	mean = float64(-step * p.distance)
	best, bestNight, bestDay := math.Inf(-1), math.Inf(-1), math.Inf(-1)
	for i, night := range c.night {
		day := c.day[i]
		mean = math.FMA(night, p.night[i], math.FMA(day, p.day[i], mean))
		// The best layers at or above i, net of the cost of reaching i from them.
		bestNight, bestDay = max(bestNight-step, night), max(bestDay-step, day)
		best = max(best, bestNight+day, night+bestDay)
	}
	return mean, (best - mean) / max(1, math.Abs(mean))
}

func (p *profile) measure(frequency []float64, layers int) {
	p.night, p.day, p.distance = zeroed(p.night, layers), zeroed(p.day, layers), 0
	for i := range layers {
		var night, distance float64
		for j, f := range frequency[i*layers:][:layers] {
			night += f
			p.day[j] += f
			distance += float64(f * float64(max(i-j, j-i)))
		}
		p.night[i] = night
		p.distance += distance
	}
}
