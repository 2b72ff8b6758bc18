package replicator

import (
	"errors"
	"fmt"
	"math"
)

// Game is the layered game. A strategy is a night layer i and a day layer j. Let x be the share of a species in
// each layer at night and y its share by day, with N for the prey and P for the predators. The fitness of a
// strategy is
//
//	prey:      F_ij = (1−σ)(g_i − M P0 b_night,i xP_i) + σ(g_j − M P0 b_day,j yP_j) − s_N|i−j| − m_N
//	predator:  F_ij = (1−σ)(η M N0 b_night,i xN_i − μ M P0 xP_i) + σ(η M N0 b_day,j yN_j − μ M P0 yP_j) − s_P|i−j|
//
// Every value must be finite, and only Growth and PreyMortality may be negative.
type Game struct {
	Sigma          float64   // σ, the daylight share of the day
	Growth         []float64 // g_i, one for each of the M layers
	ClearanceNight []float64 // b_night,i
	ClearanceDay   []float64 // b_day,i
	Predation      float64   // M·P0
	Uptake         float64   // η·M·N0
	Crowding       float64   // μ·M·P0
	PreyStep       float64   // s_N, the prey's cost of migrating by one layer
	PredatorStep   float64   // s_P, the same for the predators
	PreyMortality  float64   // m_N
}

func (g *Game) validate() error {
	layers := len(g.Growth)
	if layers < 2 || len(g.ClearanceNight) != layers || len(g.ClearanceDay) != layers {
		return fmt.Errorf("growth and the night and day clearances have %d, %d and %d layers: "+
			"want one count of 2 or more", layers, len(g.ClearanceNight), len(g.ClearanceDay))
	}
	if !(g.Sigma >= 0 && g.Sigma <= 1) {
		return fmt.Errorf("sigma is %g: want 0 to 1", g.Sigma)
	}
	least := min(g.Predation, g.Uptake, g.Crowding, g.PreyStep, g.PredatorStep)
	for i := range layers {
		least = min(least, g.ClearanceNight[i], g.ClearanceDay[i])
	}
	if least < 0 {
		return fmt.Errorf("a clearance, density or migration cost is %g: want 0 or more", least)
	}
	if !(g.largestRate() <= math.MaxFloat64) {
		return errors.New("a rate of the game is not finite")
	}
	return nil
}

// largestRate returns the magnitude of the largest term that any fitness can have. It is NaN if any rate is NaN.
func (g *Game) largestRate() float64 {
	span := float64(len(g.Growth) - 1)
	largest := max(g.Crowding, g.PreyStep*span, g.PredatorStep*span, math.Abs(g.PreyMortality))
	for i, growth := range g.Growth {
		encounters := max(g.Predation, g.Uptake) * max(g.ClearanceNight[i], g.ClearanceDay[i])
		largest = max(largest, math.Abs(growth), encounters)
	}
	return largest
}
