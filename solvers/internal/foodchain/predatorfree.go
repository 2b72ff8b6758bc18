package foodchain

import (
	"github.com/dielsweep/dielsweep/internal/game/nash"
	"github.com/dielsweep/dielsweep/internal/numeric"
)

// predatorFreeChain simplifies the steady state of variant C where predators cannot hunt in any layer that feeds the
// prey, as when those layers are anoxic. The prey stay in those layers, so the predators starve.
//
// Predators in C die only of crowding, so the fewer they are, the more slowly they decline. The solver would spend most
// of its iterations on a vanishing number of them, and then report their depths. It is therefore given a copy of the
// food chain in which predators catch nothing, which it recognises as having no predators.
type predatorFreeChain struct {
	applies       bool           // the last call of toSolve returned the copy
	foodChain     nash.FoodChain // the copy without predation
	zeroClearance []float64
}

// toSolve returns f, or a copy without predation if that has the same steady state. It records which in applies.
func (r *predatorFreeChain) toSolve(f *nash.FoodChain) *nash.FoodChain {
	r.applies = !huntedWhereFed(f)
	if !r.applies {
		return f
	}
	r.zeroClearance = numeric.Resized(r.zeroClearance, len(f.Capacity))
	clear(r.zeroClearance)
	r.foodChain = *f
	r.foodChain.ClearanceNight, r.foodChain.ClearanceDay = r.zeroClearance, r.zeroClearance
	return &r.foodChain
}

// huntedWhereFed reports whether predators can catch prey in some layer whose ungrazed resource sustains prey.
func huntedWhereFed(f *nash.FoodChain) bool {
	for i, capacity := range f.Capacity {
		fed := f.FoodValueIn(i)*capacity > f.PreyMortality
		clearance := (1-f.Sigma)*f.ClearanceNight[i] + f.Sigma*f.ClearanceDay[i]
		if fed && clearance > 0 {
			return true
		}
	}
	return false
}
