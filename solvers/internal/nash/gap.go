package nash

import "math"

// Fitness compares what a species gets with what it could get.
type Fitness struct {
	Mean float64 // over the strategies in use
	Best float64 // over all M² strategies
}

// Gap is the gain from switching to the best strategy, divided by max(1, |mean fitness|).
func (f Fitness) Gap() float64 { return max(f.Best-f.Mean, 0) / max(1, math.Abs(f.Mean)) }

// Assessment is the fitness of both species in one state.
type Assessment struct{ Prey, Predator Fitness }

// Gap is the larger of the two species' gaps, and 0 exactly at a Nash equilibrium.
func (a Assessment) Gap() float64 { return max(a.Prey.Gap(), a.Predator.Gap()) }

// Assess finds the mean and the best fitness of both species in O(M).
func (g *Game) Assess(s *State) Assessment {
	prey, predator := newTally(), newTally()
	for i := range g.Growth {
		preyPayoff, predatorPayoff := g.payoffs(s, i)
		prey.add(preyPayoff, s.Prey.Night[i], s.Prey.Day[i], g.PreyStep)
		predator.add(predatorPayoff, s.Predator.Night[i], s.Predator.Day[i], g.PredatorStep)
	}
	return Assessment{
		Prey:     Fitness{Mean: prey.mean - g.PreyStep*s.Prey.Travel - g.PreyMortality, Best: prey.best - g.PreyMortality},
		Predator: Fitness{Mean: predator.mean - g.PredatorStep*s.Predator.Travel, Best: predator.best},
	}
}

// tally goes down the column. The deeper layer of any strategy pairs best with the best night or
// the best day at or above it, less the cost of getting there.
type tally struct{ bestNight, bestDay, best, mean float64 }

func newTally() tally {
	none := math.Inf(-1)
	return tally{bestNight: none, bestDay: none, best: none}
}

func (t *tally) add(p payoff, nightShare, dayShare, step float64) {
	t.bestNight = max(t.bestNight-step, p.night)
	t.bestDay = max(t.bestDay-step, p.day)
	t.best = max(t.best, t.bestNight+p.day, p.night+t.bestDay)
	t.mean += nightShare*p.night + dayShare*p.day
}
