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
type refuge struct {
	holds     bool
	foodChain nash.FoodChain // in which nothing is hunted
	nothing   []float64
}

// toSolve returns the food chain whose steady state is that of f.
func (r *refuge) toSolve(f *nash.FoodChain) *nash.FoodChain {
	r.holds = !huntedWhereFed(f)
	if !r.holds {
		return f
	}
	r.nothing = layered.Resized(r.nothing, len(f.Capacity))
	clear(r.nothing)
	r.foodChain = *f
	r.foodChain.ClearanceNight, r.foodChain.ClearanceDay = r.nothing, r.nothing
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
