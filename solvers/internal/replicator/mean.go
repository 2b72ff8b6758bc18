package replicator

import "github.com/dielsweep/dielsweep/solvers/internal/nash"

// Adding each state to the mean matrices would take a third of a step, and double its memory. But fitness and the
// gap need only the mean profiles, which are O(M), and the mean of |i−j|, which follows from what a step finds anyway.
//
// The new total gives the species' mean fitness. The profiles give what that would be if the up form
// u_i + v_j − s(i−j) held for all strategies. It is too high by 2s(j−i) for those that go down at dawn, so
//
//	mean |i−j| = mean (i−j) + (mean of the up form − mean fitness) / s.
//
// The total is rounded, which leaves the mean cost of migration uncertain by about 2⁻⁵² max|F| / λ.

// leastTimeStep bounds λ / max|F|, in days, so that this is below 10⁻⁹ per day. Beyond it matrices give the mean.
const leastTimeStep = 1e-6

// integrals says which sums over steps are kept.
type integrals struct{ profiles, matrices bool }

// integralsFor chooses the sums that give the mean. Whether the profiles have sums of their own does not depend on
// o.ProfilesOnly, so neither do their values.
func (s *state) integralsFor(g *Game, o Options) integrals {
	profiles := !s.floorCounts() && o.Lambda >= leastTimeStep*g.largestRate()
	return integrals{profiles: profiles, matrices: !profiles || !o.ProfilesOnly}
}

// restartMean empties the integrals, and keeps the given ones from now on.
func (s *state) restartMean(kept integrals) {
	s.integrating = kept
	for _, p := range [...]*population{&s.prey, &s.predator} {
		if kept.matrices {
			clear(p.integral)
		}
		for i := range p.bands {
			b := &p.bands[i]
			b.nightIntegral, b.dayIntegral, b.upFitnessIntegral = vector{}, vector{}, vector{}
		}
		p.dormantTime, p.fitnessIntegral = 0, 0
	}
}

// meanProfiles writes the mean from the integrals of the profiles.
func (s *state) meanProfiles(p *population, dst *nash.Distribution) {
	var duration, upFitness, rise float64
	for i := range s.layers {
		b, lane := &p.bands[i/lanes], i%lanes
		dst.Night[i], dst.Day[i] = b.nightIntegral[lane], b.dayIntegral[lane]
		duration += dst.Night[i]
		upFitness += b.upFitnessIntegral[lane]
		rise += float64(float64(i) * (dst.Night[i] - dst.Day[i]))
	}
	// The row and column sums leave out what the floor adds.
	least := float64(s.layers) * s.unitFloor * (duration / unit)
	for i := range s.layers {
		dst.Night[i], dst.Day[i] = max(dst.Night[i], least), max(dst.Day[i], least)
	}
	dst.Normalize()
	if p.migration > 0 {
		// Where the cost is lost in rounding, so is the distance, which then only has to be a possible one.
		travel := (rise + (upFitness-p.fitnessIntegral)/p.migration) / duration
		dst.Travel = min(max(travel, dst.Travel), float64(s.layers-1))
	}
}
