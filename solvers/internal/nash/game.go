// Package nash defines the layered predator-prey game and measures how far a state is from its
// Nash equilibrium. It knows nothing of the methods that look for one.
package nash

// Game is a water column in which each animal picks a night layer i and a day layer j. With x the
// share of a species in each layer at night and y by day, the fitness of that choice is
//
//	prey:     (1−σ)(g_i − M P0 b_night,i xP_i) + σ(g_j − M P0 b_day,j yP_j) − s_N|i−j| − m_N
//	predator: (1−σ)(η M N0 b_night,i xN_i − μ M P0 xP_i) + σ(η M N0 b_day,j yN_j − μ M P0 yP_j) − s_P|i−j|
//
// Nothing in it is negative, and there are at least two layers.
type Game struct {
	Sigma          float64   // σ, the daylight share of the day
	Growth         []float64 // g_i
	ClearanceNight []float64 // b_night,i
	ClearanceDay   []float64 // b_day,i
	Predation      float64   // M P0
	Uptake         float64   // η M N0
	Crowding       float64   // μ M P0
	PreyStep       float64   // s_N, the cost of migrating one layer
	PredatorStep   float64   // s_P
	PreyMortality  float64   // m_N
}

// Layers returns M.
func (g *Game) Layers() int { return len(g.Growth) }

// payoff is what each species gains by spending the night, or the day, in one layer.
type payoff struct{ night, day float64 }

func (g *Game) payoffs(s *State, i int) (prey, predator payoff) {
	night, day := 1-g.Sigma, g.Sigma
	prey = payoff{
		night: night * (g.Growth[i] - g.Predation*g.ClearanceNight[i]*s.Predator.Night[i]),
		day:   day * (g.Growth[i] - g.Predation*g.ClearanceDay[i]*s.Predator.Day[i]),
	}
	predator = payoff{
		night: night * (g.Uptake*g.ClearanceNight[i]*s.Prey.Night[i] - g.Crowding*s.Predator.Night[i]),
		day:   day * (g.Uptake*g.ClearanceDay[i]*s.Prey.Day[i] - g.Crowding*s.Predator.Day[i]),
	}
	return prey, predator
}
