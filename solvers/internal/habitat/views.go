package habitat

import "github.com/dielsweep/dielsweep/solvers/internal/layered"

// The headline outputs are those that the paper plots.
func init() {
	layered.DeclareViews(spec)
	spec.Headline = []string{"prey_fitness", "predator_fitness", "prey_depth_day", "predator_depth_day", "prey_depth_night", "overlap"}
}
