package replicator

import (
	"testing"
)

// unpack returns p's present or mean frequencies.
func unpack(s *state, p *population, mean bool) []float64 {
	dst := make([]float64, s.layers*s.layers)
	s.estimate(p, mean, dst)
	return dst
}

// A chaotic orbit cannot be compared with the dense scheme from end to end, so each step is checked on its own,
// and the mean against a sum of the states that the run went through.
func TestDormancySkipsNoChange(t *testing.T) {
	const floor = negligibleFloor
	eachKernel(t, func(t *testing.T) {
		for _, layers := range []int{17, 24} {
			k, err := chooseKernel()
			if err != nil {
				t.Fatal(err)
			}
			g := habitat(layers, 0.5)
			var s state
			s.reset(k, g, Options{Lambda: 0.5, Floor: floor})
			s.restartMean(integrals{matrices: true})
			now := Estimate{Prey: unpack(&s, &s.prey, false), Predator: unpack(&s, &s.predator, false)}
			mean := Estimate{Prey: make([]float64, layers*layers), Predator: make([]float64, layers*layers)}
			var dormantSteps, wakings int
			for step := range 12_000 {
				dormant := s.prey.dormant + s.predator.dormant
				if dormant > 0 && dormantSteps == 100 { // the mean must forget time at the floor too
					s.restartMean(integrals{matrices: true})
					clear(mean.Prey)
					clear(mean.Predator)
				}
				if err := s.advance(t.Context(), 1); err != nil {
					t.Fatal(err)
				}
				dormantSteps += min(dormant, 1)
				if s.prey.dormant+s.predator.dormant < dormant {
					wakings++
				}

				denseStep(g, 0.5, floor, now, &mean)
				want := now
				now = Estimate{Prey: unpack(&s, &s.prey, false), Predator: unpack(&s, &s.predator, false)}
				if err := relativeError(now, want); !(err <= 1e-13) {
					t.Fatalf("M = %d: step %d is off by %g", layers, step, err)
				}
			}
			if dormantSteps < 1000 || wakings < 2 {
				t.Errorf("M = %d: only %d steps with dormant bands and %d wakings", layers, dormantSteps, wakings)
			}
			normalise(mean.Prey, 0)
			normalise(mean.Predator, 0)
			got := Estimate{Prey: unpack(&s, &s.prey, true), Predator: unpack(&s, &s.predator, true)}
			if err := relativeError(got, mean); !(err <= 1e-11) {
				t.Errorf("M = %d: the mean is off by %g", layers, err)
			}
		}
	})
}

// Dormant strategies wake when the best of them is a hair above its species' mean fitness, and not a hair below.
func TestWakesAtMeanFitness(t *testing.T) {
	eachKernel(t, func(t *testing.T) {
		k, err := chooseKernel()
		if err != nil {
			t.Fatal(err)
		}
		const layers = 19
		for best := lanes; best < layers; best++ {
			for _, advantage := range []float64{-1e-9, 1e-9} {
				zeros := make([]float64, layers)
				g := &Game{Sigma: 0.5, Growth: make([]float64, layers), ClearanceNight: zeros, ClearanceDay: zeros}
				g.Growth[0], g.Growth[best] = 1, 1+advantage
				var s state
				s.reset(k, g, published(1, false))
				clear(s.prey.frequency)
				s.prey.frequency[0][0][0] = unit // all prey stay in the top layer
				s.settle(&s.prey)
				s.sleep(&s.prey)
				if s.prey.awake() != 1 {
					t.Fatalf("%d bands awake at the start, want 1", s.prey.awake())
				}
				s.step()
				if woke := s.prey.dormant == 0; woke != (advantage > 0) {
					t.Errorf("layer %d with an advantage of %g: woke = %v", best, advantage, woke)
				}
			}
		}
	})
}
