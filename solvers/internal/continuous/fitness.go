package continuous

import "math"

// updateConstantFitness gives every step the fitness of the paper's slow-fast approximation: the mean growth over
// the day divided by the mean mortality. It returns the change that [game.iterate] describes.
func (g *game) updateConstantFitness() (change float64) {
	var growth, deaths float64
	for i := range g.steps {
		s := &g.steps[i]
		growth += s.share * s.growth()
		deaths += s.share * g.deathRate(&s.habitat)
	}
	fitness := growth / deaths
	change = math.Abs(g.steps[0].fitness/fitness-1) * deaths / g.mortality
	for i := range g.steps {
		g.steps[i].fitness, g.steps[i].fitnessAtEnd = fitness, fitness
	}
	return change
}

// updatePeriodicFitness gives the steps the solution of V̇ = deathRate·V − growth that repeats every day. It
// returns the change that [game.iterate] describes.
//
// Both rates are constant within a step, so, going back in time, V relaxes exponentially toward their ratio. Each
// step is integrated exactly, which is stable however short the prey's life is.
func (g *game) updatePeriodicFitness() (change float64) {
	// The first pass finds V at the end of the day. That is one day's growth, weighted by the chance of surviving
	// to gain it, divided by the chance of dying within a day.
	var gained, dayHazard float64
	for i := len(g.steps) - 1; i >= 0; i-- {
		steadyFitness, hazard := g.relaxation(&g.steps[i])
		gained += (gained - steadyFitness) * math.Expm1(-hazard)
		dayHazard += hazard
	}
	atEnd := gained / -math.Expm1(-dayHazard)

	// The second pass goes back through the day from that value, and records the mean of V over each step.
	for i := len(g.steps) - 1; i >= 0; i-- {
		s := &g.steps[i]
		steadyFitness, hazard := g.relaxation(s)
		deathChance, mean := -math.Expm1(-hazard), atEnd
		if hazard > 0 {
			mean += (steadyFitness - atEnd) * (1 - deathChance/hazard)
		}
		change = max(change, math.Abs(s.fitness/mean-1)*g.deathRate(&s.habitat)/g.mortality)
		s.fitness, s.fitnessAtEnd = mean, atEnd
		atEnd += (steadyFitness - atEnd) * deathChance
	}
	return change
}

// relaxation returns the fitness that a prey would have if a step lasted for ever, and the step's cumulative
// hazard, which is the death rate times the step's duration.
func (g *game) relaxation(s *timeStep) (steadyFitness, hazard float64) {
	rate := g.deathRate(&s.habitat)
	return s.growth() / rate, rate * s.share / daysPerYear
}
