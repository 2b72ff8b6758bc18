package replicator

import (
	"math"
	"slices"
	"testing"
)

// minMagnitude returns the smallest nonzero magnitude in the vectors. It ignores the NaN in the padding.
func minMagnitude(vectors ...vector) float64 {
	least := math.Inf(1)
	for _, v := range vectors {
		for _, x := range v {
			if x != 0 && math.Abs(x) < least {
				least = math.Abs(x)
			}
		}
	}
	return least
}

// A subnormal operand would make the run a hundred times slower. The test looks for subnormal numbers in the state,
// because a time would depend on the machine.
func TestNothingBecomesSubnormal(t *testing.T) {
	// This column is so deep that growth and clearance pass through the subnormal range on their way to 0.
	deep := habitatGame(30, 0.2)
	for i := range deep.Growth {
		fade := math.Exp(-26 * float64(i))
		deep.Growth[i] *= fade
		deep.ClearanceNight[i] *= fade
		deep.ClearanceDay[i] *= fade
	}
	withoutCosts := *deep
	withoutCosts.PreyStep, withoutCosts.PredatorStep, withoutCosts.Crowding = 0, 0, 0

	games := map[string]*Game{"default": habitatGame(30, 0.2), "deep": deep, "deep without costs": &withoutCosts}
	for name, g := range games {
		for _, floor := range []float64{0, 1e-320, 1e-300, 1e-200} {
			var s state
			s.reset(mustSelectKernel(t), g, Options{Lambda: 0.9, Floor: floor})
			least, leastFrequency := math.Inf(1), math.Inf(1)
			for range 100 {
				s.restartMean(integrals{profiles: true, matrices: true})
				if err := s.advance(t.Context(), 400, s.takeSteps); err != nil {
					t.Fatal(err)
				}
				for _, pair := range [][2]*population{{&s.prey, &s.predator}, {&s.predator, &s.prey}} {
					p, other := pair[0], pair[1]
					for _, tile := range slices.Concat(p.frequency, p.integral) {
						leastFrequency = min(leastFrequency, minMagnitude(tile[:]...))
					}
					for i, b := range p.bands {
						least = min(least, leastFrequency,
							minMagnitude(b.floor, b.nightEncounter, b.dayEncounter),
							minMagnitude(b.nightIntegral, b.dayIntegral, b.upFitnessIntegral),
							minMagnitude(b.terms.nightDown, b.terms.dayDown, b.terms.nightUp, b.terms.dayUp),
							minMagnitude(b.nightEncounter, b.dayEncounter)*
								minMagnitude(other.bands[i].night, other.bands[i].day))
					}
				}
			}
			if leastFrequency > s.scaledFloor {
				t.Errorf("%s, floor %g: the run never reached the floor", name, floor)
			}
			if least < 0x1p-1022 {
				t.Errorf("%s, floor %g: met the subnormal %g", name, floor, least)
			}
		}
	}
}
