package nash

// Game is a water column in which each animal picks a night layer i and a day layer j. With x the share of
// a species in each layer at night and y by day, N the prey and P the predators, the fitness of that choice is
//
//	prey:     (1−σ)(g_i − M P0 b_night,i xP_i) + σ(g_j − M P0 b_day,j yP_j) − s_N|i−j| − m_N
//	predator: (1−σ)(η M N0 b_night,i xN_i − μ M P0 xP_i) + σ(η M N0 b_day,j yN_j − μ M P0 yP_j) − s_P|i−j|
//
// N0 and P0 are mean concentrations in the column, so M P0 xP_i is the concentration of predators in
// layer i at night. No field is negative, and there are at least two layers.
type Game struct {
	Sigma          float64   // σ, the daylight share of the day
	Growth         []float64 // g_i, the prey's growth rate in each layer, per day
	ClearanceNight []float64 // b_night,i, the volume that one predator clears of prey, in m³ per day
	ClearanceDay   []float64 // b_day,i, the same in daylight
	Predation      float64   // M P0, the concentration of predators in a layer that holds them all
	Uptake         float64   // η M N0, the same for the prey, times the predators gained per prey eaten
	Crowding       float64   // μ M P0, the mortality of predators in a layer that holds them all, per day
	PreyStep       float64   // s_N, the prey's cost of each layer between their night and day depths, per day
	PredatorStep   float64   // s_P, the same for the predators
	PreyMortality  float64   // m_N, the prey's background mortality, per day
}

// Layers returns M.
func (g *Game) Layers() int { return len(g.Growth) }

// SetAbundances sets Predation, Uptake and Crowding from the mean concentrations N0 and P0, the conversion
// efficiency η and the crowding coefficient μ. Growth must be set already, since its length is M.
func (g *Game) SetAbundances(prey, predators, conversion, crowdingCoefficient float64) {
	m := float64(g.Layers())
	g.Predation, g.Uptake, g.Crowding = m*predators, conversion*m*prey, crowdingCoefficient*m*predators
}

// The two phases, as indices.
const atNight, byDay = 0, 1

// phase returns a phase's duration, as a fraction of the 24 hours, and the predators' clearance rates in it.
func (g *Game) phase(phase int) (duration float64, clearance []float64) {
	if phase == atNight {
		return 1 - g.Sigma, g.ClearanceNight
	}
	return g.Sigma, g.ClearanceDay
}

// payoff is what a species gains by spending the night, or the day, in one layer. Each rate is weighted
// by the duration of its phase.
type payoff struct{ night, day float64 }

// payoffs returns the payoffs of layer i when the animals are distributed as in s.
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
