package continuous

import "math"

// constantFitness is the paper's slow-fast approximation: V is a day's growth over a day's mortality.
func (g *game) constantFitness() (change float64) {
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

// periodicFitness finds the day-periodic solution of V̇ = deathRate·V − growth. Both rates are
// constant within a step, so going back in time V relaxes exponentially toward their ratio. That is
// exact, and stable however short the prey's life.
func (g *game) periodicFitness() (change float64) {
	// A day's growth by those who live to enjoy it, over the share that dies in a day.
	var gained, hazard float64
	for i := len(g.steps) - 1; i >= 0; i-- {
		settled, risk := g.relaxation(&g.steps[i])
		gained += (gained - settled) * math.Expm1(-risk)
		hazard += risk
	}
	atEnd := gained / -math.Expm1(-hazard)

	for i := len(g.steps) - 1; i >= 0; i-- {
		s := &g.steps[i]
		settled, risk := g.relaxation(s)
		dying, mean := -math.Expm1(-risk), atEnd
		if risk > 0 {
			mean += (settled - atEnd) * (1 - dying/risk)
		}
		change = max(change, math.Abs(s.fitness/mean-1)*g.deathRate(&s.habitat)/g.mortality)
		s.fitness, s.fitnessAtEnd = mean, atEnd
		atEnd += (settled - atEnd) * dying
	}
	return change
}

// relaxation returns the fitness of a prey if a step lasted for ever, and its hazard over the step.
func (g *game) relaxation(s *step) (settled, risk float64) {
	rate := g.deathRate(&s.habitat)
	return s.growth() / rate, rate * s.share / daysPerYear
}
