package foodchain

import (
	"github.com/dielsweep/dielsweep/solvers/internal/layered"
	"github.com/dielsweep/dielsweep/solvers/internal/nash"
)

// refuge is variant C's food chain where predators can hunt in no layer that feeds prey, as in
// anoxic water. Prey on their own stay in such layers, so the predators starve.
//
// They die only of crowding, and so ever more slowly. A search for the whole chain would spend most of
// its iterations on their last traces, and then report the depths of those.
type predatorFreeChain struct {
	applies       bool
	foodChain     nash.FoodChain // in which nothing is hunted
	zeroClearance []float64
}

// toSolve returns the food chain whose steady state is that of f.
func (r *predatorFreeChain) toSolve(f *nash.FoodChain) *nash.FoodChain {
	r.applies = !huntedWhereFed(f)
	if !r.applies {
		return f
	}
	r.zeroClearance = layered.Resized(r.zeroClearance, len(f.Capacity))
	clear(r.zeroClearance)
	r.foodChain = *f
	r.foodChain.ClearanceNight, r.foodChain.ClearanceDay = r.zeroClearance, r.zeroClearance
	return &r.foodChain
}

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
