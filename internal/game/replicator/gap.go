package replicator

import (
	"math"

	"github.com/dielsweep/dielsweep/internal/game/nash"
)

// gapWorkspace computes the Nash gap that decides when a run stops. Package nash computes the same quantity for the
// certificate. This version is for a [Game], and follows this package's rule on rounding, so the step at which a
// run stops does not depend on which operations the compiler fuses.
type gapWorkspace struct {
	night, day []float64 // u_i and v_j
}

// evaluate returns the mean fitnesses and the Nash gap of a state. A species' gap is its best F_ij minus its mean
// fitness, divided by max(1, |mean fitness|). The Nash gap is the larger of the two species' gaps.
func (w *gapWorkspace) evaluate(g *Game, s *nash.State) Sample {
	layers := len(g.Growth)
	w.night, w.day = zeroed(w.night, layers), zeroed(w.day, layers)

	for i, growth := range g.Growth {
		atNight := math.FMA(-g.Predation*g.ClearanceNight[i], s.Predator.Night[i], growth)
		w.night[i] = math.FMA(1-g.Sigma, atNight, -g.PreyMortality)
		w.day[i] = g.Sigma * math.FMA(-g.Predation*g.ClearanceDay[i], s.Predator.Day[i], growth)
	}
	preyFitness, preyGap := w.speciesGap(&s.Prey, g.PreyStep)

	for i := range layers {
		atNight := math.FMA(g.Uptake*g.ClearanceNight[i], s.Prey.Night[i], -g.Crowding*s.Predator.Night[i])
		w.night[i] = (1 - g.Sigma) * atNight
		w.day[i] = g.Sigma * math.FMA(g.Uptake*g.ClearanceDay[i], s.Prey.Day[i], -g.Crowding*s.Predator.Day[i])
	}
	predatorFitness, predatorGap := w.speciesGap(&s.Predator, g.PredatorStep)
	return Sample{PreyFitness: preyFitness, PredatorFitness: predatorFitness, Gap: max(preyGap, predatorGap, 0)}
}

// speciesGap returns one species' mean fitness and gap under F_ij = night_i + day_j − step·|i−j|.
func (w *gapWorkspace) speciesGap(p *nash.Distribution, step float64) (mean, gap float64) {
	mean = float64(-step * p.Travel)
	best, bestNight, bestDay := math.Inf(-1), math.Inf(-1), math.Inf(-1)
	for i, night := range w.night {
		day := w.day[i]
		mean = math.FMA(night, p.Night[i], math.FMA(day, p.Day[i], mean))
		// These are the best night and day terms among layer i and those above it, each less the cost of migrating
		// from there to layer i.
		bestNight, bestDay = max(bestNight-step, night), max(bestDay-step, day)
		best = max(best, bestNight+day, night+bestDay)
	}
	return mean, (best - mean) / max(1, math.Abs(mean))
}
