package nash

// TieFinder finds the animals whose place an equilibrium does not fix. A small gap shows that no animal
// can gain by moving, but not that a move would cost it anything: prey in dark, foodless water are equally
// fit at any depth. Their reported depth is then an accident of the solver, and the user must be told.
//
// The finder works in three steps, each of which takes O(M) work:
//
//  1. It finds the regret of each patch. At an exact equilibrium every occupied patch has a regret of 0, so
//     the regret of an occupied patch measures the error of the state there.
//  2. It divides the regret by the slope of the fitness with respect to the share in the patch. That gives
//     the patch's free share. [TieFinder.Find] takes these two steps, which are in freeshare.go.
//  3. [TieFinder.Shift] moves the free shares as shallow or as deep as they can go, so that the caller can
//     see which outputs change.
//
// The zero value is ready to use.
type TieFinder struct {
	// The arguments of the last Find. The state shares its lists with the caller's.
	game       *Game
	state      State
	conditions Conditions

	prey, predator species
	refuges        refugeRanking
}

// Conditions is what a [TieFinder] needs to know about a state besides its [Game].
type Conditions struct {
	// AbsoluteGap is the most that an average animal of either species could gain by changing strategy, per day.
	AbsoluteGap float64
	// Depletion is, for each layer, −dg/dn: how fast the prey's growth rate g falls as their share n there,
	// averaged over night and day, rises. It is empty if the prey do not deplete their food.
	Depletion []float64
	// VariableAbundance is true if the populations' sizes were solved for too, as in a steady state.
	VariableAbundance bool
}

// Find reports whether the equilibrium s may have ties. The other methods may be called only after it has
// returned true, and only while g and s are unchanged.
func (t *TieFinder) Find(g *Game, s *State, conditions Conditions) bool {
	if clearlyUntied(g, s, conditions) {
		return false
	}
	t.game, t.state, t.conditions = g, *s, conditions
	t.evaluatePatches()
	t.refuges.upToDate = false
	t.findFreeShares(atNight)
	t.findFreeShares(byDay)
	t.prey.countIndifferentResidents(&s.Prey)
	t.predator.countIndifferentResidents(&s.Predator)
	return t.prey.tied(conditions.VariableAbundance) || t.predator.tied(conditions.VariableAbundance)
}

// Game returns the game in which [TieFinder.Find] found ties.
func (t *TieFinder) Game() *Game { return t.game }

// clearlyUntied is a quick test that spares most states the full search. It does not find each patch's own
// regret, but assumes one that is a thousand times conditions.AbsoluteGap. Under that assumption, the share in a
// patch is fixed if its free share, by the formulas of [TieFinder.findFreeShares], is below a thousandth.
func clearlyUntied(g *Game, s *State, conditions Conditions) bool {
	const (
		safetyFactor  = 1e3 // the assumed regret over AbsoluteGap
		slopeToRegret = 1e3 // the inverse of the largest free share of a patch whose share is fixed
	)
	regret := safetyFactor * (conditions.AbsoluteGap + relativeRounding)
	minSlope, minOccupied := slopeToRegret*regret, minRelativeOccupancy/float64(g.Layers())
	depletion := conditions.Depletion
	phasesWithFreePatch := 0
	for phase := range 2 {
		duration, clearance := g.phase(phase)
		crowding, predatorShares, freePatches := duration*g.Crowding, s.Predator.phase(phase), 0
		if crowding < minSlope {
			return false // crowding does not fix the predators' shares
		}
		for i, share := range s.Prey.phase(phase) {
			if share < minOccupied {
				continue
			}
			risk, gain := duration*g.Predation*clearance[i], duration*g.Uptake*clearance[i]
			// The last condition is f_N < 1/slopeToRegret, with ρ_N = ρ_P = regret.
			fixedByPredators := predatorShares[i] >= minOccupied && risk > regret && risk*gain > minSlope*(risk+crowding)
			if fixedByPredators || len(depletion) > 0 && g.Growth[i] > regret && duration*duration*depletion[i] > minSlope {
				continue
			}
			// One free patch in a phase is no tie; see [species.tied]. But if it is so dark that its risk is
			// lost in the regret, empty patches may be just as good, and only the full search looks at those.
			if freePatches++; freePatches > 1 || risk < regret {
				return false
			}
		}
		phasesWithFreePatch += freePatches
	}
	return phasesWithFreePatch < 2 || !conditions.VariableAbundance
}

// tied reports whether any animals of the species can move. The shares of a phase sum to 1, so a single
// free patch just holds whatever the other patches leave, and a tie takes two. If the abundance is
// variable, one at night and one by day are enough, since animals can be added to both or taken from both.
func (s *species) tied(variableAbundance bool) bool {
	night, day := s.freePatches[atNight], s.freePatches[byDay]
	return night > 1 || day > 1 || variableAbundance && night > 0 && day > 0
}

// copyState sets dst to a copy of the state in which ties were found.
func (t *TieFinder) copyState(dst *State) {
	dst.Resize(t.game.Layers())
	dst.CopyFrom(&t.state)
}
