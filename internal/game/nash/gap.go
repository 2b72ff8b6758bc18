package nash

import "math"

// Fitness compares what a species gets with what it could get. Both are growth rates, per day.
type Fitness struct {
	Mean float64 // the average over the population
	Best float64 // the maximum over all M² strategies, whether or not they are in use
}

// Gap returns the gain from changing to the best strategy: (Best − Mean)/max(1, |Mean|). The divisor
// makes it a relative error where the fitness exceeds 1 per day in size.
func (f Fitness) Gap() float64 { return max(f.Best-f.Mean, 0) / max(1, math.Abs(f.Mean)) }

// Assessment is the fitness of both species in one state.
type Assessment struct{ Prey, Predator Fitness }

// Gap returns the larger of the two species' gaps. It is 0 at a Nash equilibrium, and nowhere else.
func (a Assessment) Gap() float64 { return max(a.Prey.Gap(), a.Predator.Gap()) }

// Assess finds the mean and the best fitness of both species. It takes O(M) work, although there are M²
// strategies; see [fitnessScan].
func (g *Game) Assess(s *State) Assessment {
	prey, predator := newFitnessScan(), newFitnessScan()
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

// FitnessOf finds the mean and the best fitness of a species of any game. night and day are its payoffs in each
// layer, and stepCost is its cost of migrating one layer.
func FitnessOf(d *Distribution, night, day []float64, stepCost float64) Fitness {
	scan := newFitnessScan()
	for i := range night {
		scan.add(payoff{night[i], day[i]}, d.Night[i], d.Day[i], stepCost)
	}
	return Fitness{Mean: scan.mean - stepCost*d.Travel, Best: scan.best}
}

// fitnessScan accumulates one species' best fitness and mean payoff in a single pass down the column.
//
// With U and W the payoffs at night and by day, the fitness of a strategy is U_i + W_j − s|i−j|. The best
// strategy whose deeper layer is k therefore has the fitness
//
//	max(A_k + W_k, U_k + B_k),  where A_k = max_(i≤k) (U_i − s(k−i)) = max(A_(k−1) − s, U_k)
//
// and B_k follows from W as A_k does from U.
type fitnessScan struct {
	bestNight, bestDay float64 // A_k and B_k of the last layer added
	best               float64 // the best fitness within the layers added so far
	mean               float64 // Σ(x_i U_i + y_i W_i) over those layers, which leaves out the cost of migration
}

func newFitnessScan() fitnessScan {
	none := math.Inf(-1)
	return fitnessScan{bestNight: none, bestDay: none, best: none}
}

// add includes the next layer down, which has the payoffs p and holds the given shares of the species.
func (f *fitnessScan) add(p payoff, nightShare, dayShare, stepCost float64) {
	f.bestNight = max(f.bestNight-stepCost, p.night)
	f.bestDay = max(f.bestDay-stepCost, p.day)
	f.best = max(f.best, f.bestNight+p.day, p.night+f.bestDay)
	f.mean += nightShare*p.night + dayShare*p.day
}
