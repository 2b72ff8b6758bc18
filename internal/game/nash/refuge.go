package nash

import (
	"math"
	"slices"
)

// refugeRanking compares the layers as refuges: places for prey to stay both night and day.
//
// In the dark, the fitnesses of such residents differ by far less than any gap can show, so a solver leaves
// them spread over many layers. But their risk is a product of light and predators, each of which is known to
// many digits however small it is. So the layers can still be ranked, and what looks like a tie often is none.
type refugeRanking struct {
	upToDate  bool // the ranking is of the present state; it is made on demand, since few states need it
	bestLayer int  // the layer whose residents have the highest lower bound on their fitness
	// dominated says, for each layer, that the upper bound on its residents' fitness is below the lower
	// bound of bestLayer. They would then gain by moving there, wherever the predators followed them.
	dominated []bool
}

// rankRefuges brings the ranking up to date. The patches must have been evaluated. The bounds on fitness
// assume fixed food and fixed abundances, so no layer counts as dominated if either can change.
func (t *TieFinder) rankRefuges() {
	r, m := &t.refuges, t.game.Layers()
	if r.upToDate {
		return
	}
	r.upToDate = true
	r.dominated = slices.Grow(r.dominated[:0], m)[:m]
	clear(r.dominated)
	if t.conditions.VariableAbundance || len(t.conditions.Depletion) > 0 {
		return
	}
	bestLower := math.Inf(-1)
	for i := range m {
		if lower, _ := t.residentFitnessBounds(i); lower > bestLower {
			bestLower, r.bestLayer = lower, i
		}
	}
	for i := range m {
		_, upper := t.residentFitnessBounds(i)
		r.dominated[i] = upper < bestLower
	}
}

// residentFitnessBounds bounds the fitness of prey that stay in layer i, before their background mortality.
//
// A change in the predators' fitness there, or an error in it, shifts their share by at most that change
// over their crowding. The prey's fitness is lowest if all prey come to the layer and draw predators after
// them. It is highest if the prey that are there leave, and predators leave with them.
func (t *TieFinder) residentFitnessBounds(i int) (lower, upper float64) {
	g := t.game
	// These are terms in the fitness of predators that stay in the layer.
	var regret, gainFromAllPrey, gainFromPresentPrey float64
	for phase := range 2 {
		duration, clearance := g.phase(phase)
		gain := duration * g.Uptake * clearance[i]
		presentGain := gain * t.state.Prey.phase(phase)[i]
		regret += t.predator.regretBound(&t.predator.patches[phase][i], presentGain+duration*g.Crowding*t.state.Predator.phase(phase)[i])
		gainFromAllPrey += gain
		gainFromPresentPrey += presentGain
	}
	crowding := min(g.Sigma, 1-g.Sigma) * g.Crowding // that of the shorter phase, which limits their share least
	lower, upper = g.Growth[i]*(1-relativeRounding), g.Growth[i]*(1+relativeRounding)
	for phase := range 2 {
		duration, clearance := g.phase(phase)
		risk, predators := duration*g.Predation*clearance[i], t.state.Predator.phase(phase)[i]
		lower -= risk * min(1, predators+(regret+gainFromAllPrey)/crowding)
		upper -= risk * max(0, predators-(regret+gainFromPresentPrey)/crowding)
	}
	return lower, upper
}

// dominated reports whether no prey would enter layer i in a phase, however small its regret. That is so
// if the best strategy through the patch is to stay in the layer, and the layer is dominated as a refuge.
func (t *TieFinder) dominated(phase, i int) bool {
	t.rankRefuges()
	return t.refuges.dominated[i] && t.prey.patches[phase][i].otherPhase == t.prey.patches[1-phase][i].payoff
}

// MoveToBestRefuge sets dst to the state of the last [TieFinder.Find], with the resident prey of every
// dominated layer moved to the best refuge. It reports whether there were any such prey.
func (t *TieFinder) MoveToBestRefuge(dst *State) bool {
	t.rankRefuges()
	t.copyState(dst)
	prey, moved := &dst.Prey, 0.0
	for i, dominated := range t.refuges.dominated {
		if dominated {
			residents := min(prey.Night[i], prey.Day[i])
			prey.Night[i] -= residents
			prey.Day[i] -= residents
			moved += residents
		}
	}
	if moved == 0 {
		return false
	}
	prey.Night[t.refuges.bestLayer] += moved
	prey.Day[t.refuges.bestLayer] += moved
	return true
}
