package replicator

import (
	"math"
	"slices"
	"testing"
)

// leastMagnitude is the smallest nonzero magnitude in the vectors. The padding's NaN does not count.
func leastMagnitude(vectors ...vector) float64 {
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

// A subnormal operand would slow the run a hundredfold. This looks for the cause rather than timing the effect.
func TestNothingBecomesSubnormal(t *testing.T) {
	// A column so deep that growth and clearance pass through the subnormal range on their way to 0.
	abyss := habitat(30, 0.2)
	for i := range abyss.Growth {
		fade := math.Exp(-26 * float64(i))
		abyss.Growth[i] *= fade
		abyss.ClearanceNight[i] *= fade
		abyss.ClearanceDay[i] *= fade
	}
	free := *abyss
	free.PreyStep, free.PredatorStep, free.Crowding = 0, 0, 0

	for name, g := range map[string]*Game{"default": habitat(30, 0.2), "abyss": abyss, "abyss without costs": &free} {
		for _, floor := range []float64{0, 1e-320, 1e-300, 1e-200} {
			k, err := chooseKernel()
			if err != nil {
				t.Fatal(err)
			}
			var s state
			s.reset(k, g, Options{Lambda: 0.9, Floor: floor})
			least, leastFrequency := math.Inf(1), math.Inf(1)
			for range 100 {
				s.restartMean(integrals{profiles: true, matrices: true})
				if err := s.advance(t.Context(), 400); err != nil {
					t.Fatal(err)
				}
				for _, pair := range [][2]*population{{&s.prey, &s.predator}, {&s.predator, &s.prey}} {
					p, other := pair[0], pair[1]
					for _, tile := range slices.Concat(p.frequency, p.integral) {
						leastFrequency = min(leastFrequency, leastMagnitude(tile[:]...))
					}
					for i, b := range p.bands {
						least = min(least, leastFrequency,
							leastMagnitude(b.floor, b.nightEncounter, b.dayEncounter, b.nightIntegral, b.dayIntegral, b.upFitnessIntegral),
							leastMagnitude(b.terms.nightDown, b.terms.dayDown, b.terms.nightUp, b.terms.dayUp),
							leastMagnitude(b.nightEncounter, b.dayEncounter)*leastMagnitude(other.bands[i].night, other.bands[i].day))
					}
				}
			}
			if leastFrequency > s.unitFloor {
				t.Errorf("%s, floor %g: the run never reached the floor", name, floor)
			}
			if least < 0x1p-1022 {
				t.Errorf("%s, floor %g: met the subnormal %g", name, floor, least)
			}
		}
	}
}
