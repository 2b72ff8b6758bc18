package nash

import (
	"math"
	"slices"
)

// refuge ranks the layers for prey that stay in one of them all day. In the dark their fitnesses differ
// by far less than any gap can show, but each is a product of factors that are known to many digits.
type refuge struct {
	ranked    bool   // for the present state; few need it
	layer     int    // whose residents are sure of the most
	outranked []bool // by layer: residents are worse off there than in that layer, wherever the prey go
}

// rankRefuges follows weigh. It outranks no layer where the prey change their food or their number.
func (t *Ties) rankRefuges() {
	r, m := &t.refuge, t.game.Layers()
	if r.ranked {
		return
	}
	r.ranked = true
	r.outranked = slices.Grow(r.outranked[:0], m)[:m]
	clear(r.outranked)
	if t.setting.Open || len(t.setting.Depletion) > 0 {
		return
	}
	assured := math.Inf(-1)
	for i := range m {
		if least, _ := t.residentFitness(i); least > assured {
			assured, r.layer = least, i
		}
	}
	for i := range m {
		_, most := t.residentFitness(i)
		r.outranked[i] = most < assured
	}
}

// residentFitness bounds the fitness of prey that stay in a layer, before their background mortality.
// It is least if all prey come and draw predators after them, and most if those that are there leave.
func (t *Ties) residentFitness(i int) (least, most float64) {
	g := t.game
	var unsure, pullOfAll, pullOfPresent float64 // on the predators' fitness
	for phase := range 2 {
		length, clearance := g.phase(phase)
		gain := length * g.Uptake * clearance[i]
		pull := gain * t.state.Prey.phase(phase)[i]
		unsure += t.predator.regret(&t.predator.cells[phase][i], pull+length*g.Crowding*t.state.Predator.phase(phase)[i])
		pullOfAll += gain
		pullOfPresent += pull
	}
	crowding := min(g.Sigma, 1-g.Sigma) * g.Crowding
	least, most = g.Growth[i]*(1-rounding), g.Growth[i]*(1+rounding)
	for phase := range 2 {
		length, clearance := g.phase(phase)
		risk, predators := length*g.Predation*clearance[i], t.state.Predator.phase(phase)[i]
		least -= risk * min(1, predators+(unsure+pullOfAll)/crowding)
		most -= risk * max(0, predators-(unsure+pullOfPresent)/crowding)
	}
	return least, most
}

// shunned reports whether the best use of a prey's cell is to stay in its layer, which is outranked.
func (t *Ties) shunned(phase, i int) bool {
	t.rankRefuges()
	return t.refuge.outranked[i] && t.prey.cells[phase][i].reach == t.prey.cells[1-phase][i].payoff
}

// Gather sets other to the state of the last [Ties.Find], with the residents of outranked layers moved
// to the best refuge. It reports whether there were any.
func (t *Ties) Gather(other *State) bool {
	t.rankRefuges()
	t.copyState(other)
	prey, moved := &other.Prey, 0.0
	for i, outranked := range t.refuge.outranked {
		if outranked {
			residents := min(prey.Night[i], prey.Day[i])
			prey.Night[i] -= residents
			prey.Day[i] -= residents
			moved += residents
		}
	}
	if moved == 0 {
		return false
	}
	prey.Night[t.refuge.layer] += moved
	prey.Day[t.refuge.layer] += moved
	return true
}
