package replicator

import "github.com/dielsweep/dielsweep/internal/game/nash"

// Adding each state's matrices to an integral would take a third of the time of a step, and double the memory that
// it touches. The fitness and the gap of the mean state need less: the mean profiles, which take O(M) work, and the
// mean migration distance |i−j|. That distance follows from values that a step computes anyway.
//
// The total after a pass gives the species' mean fitness. The profiles give what the mean fitness would be if the up
// form, u_i + v_j − s(i−j), held for all strategies. That form is too high by 2s(j−i) for the strategies that go down
// at dawn, and exact for the others, so
//
//	mean |i−j| = mean (i−j) + (mean of the up form − mean fitness) / s.
//
// The total is rounded, which leaves the mean cost of migration uncertain by about 2⁻⁵² max|F| / λ.

// minProfileTimeStep is the least λ / max|F|, in days, at which that uncertainty is below 10⁻⁹ per day. With a
// shorter time step, the mean is taken from the integrals of the matrices.
const minProfileTimeStep = 1e-6

// integrals says which integrals are kept: those of the profiles, those of the matrices, or both.
type integrals struct{ profiles, matrices bool }

// integralsFor chooses the integrals that give the mean. The profiles get their own integrals whenever those are
// accurate enough, even if the matrices are integrated too. The reported profiles therefore have the same bits with
// and without o.ProfilesOnly.
func (s *state) integralsFor(largestRate float64, o Options) integrals {
	profiles := !s.floorAffectsSums() && o.Lambda >= minProfileTimeStep*largestRate
	return integrals{profiles: profiles, matrices: !profiles || !o.ProfilesOnly}
}

// restartMean sets the integrals to 0, and keeps the given ones from now on.
func (s *state) restartMean(kept integrals) {
	s.integrating = kept
	for _, p := range s.species {
		if kept.matrices {
			clear(p.integral)
		}
		for i := range p.bands {
			b := &p.bands[i]
			b.nightIntegral, b.dayIntegral, b.upFitnessIntegral = vector{}, vector{}, vector{}
		}
		p.inactiveTime, p.fitnessIntegral = 0, 0
	}
}

// meanProfiles writes a species' mean profiles and migration distance to dst, from the integrals of the profiles.
func (s *state) meanProfiles(p *population, dst *nash.Distribution) {
	var duration, upFitness, rise float64
	for i := range s.layers {
		b, lane := &p.bands[i/lanes], i%lanes
		dst.Night[i], dst.Day[i] = b.nightIntegral[lane], b.dayIntegral[lane]
		duration += dst.Night[i]
		upFitness += b.upFitnessIntegral[lane]
		rise += float64(float64(i) * (dst.Night[i] - dst.Day[i]))
	}
	// The row and column sums leave out what the floor adds, so each layer is raised to M strategies at the floor.
	least := float64(s.layers) * s.scaledFloor * (duration / frequencyScale)
	for i := range s.layers {
		dst.Night[i], dst.Day[i] = max(dst.Night[i], least), max(dst.Day[i], least)
	}
	dst.Normalize()
	if p.migrationCost > 0 {
		// If the cost of migration is smaller than the rounding errors, this distance is meaningless, but it does
		// not affect the fitness either. It is clamped to the distances that the profiles allow.
		travel := (rise + (upFitness-p.fitnessIntegral)/p.migrationCost) / duration
		dst.Travel = min(max(travel, dst.Travel), float64(s.layers-1))
	}
}
