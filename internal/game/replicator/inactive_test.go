package replicator

import (
	"testing"
)

// frequencies returns p's present or mean frequencies.
func frequencies(s *state, p *population, mean bool) []float64 {
	dst := make([]float64, s.layers*s.layers)
	s.copyFrequencies(p, mean, dst)
	return dst
}

// A chaotic run cannot be compared with the dense scheme from start to end. So each step is compared on its own,
// and the mean is compared with a sum of the states that the run went through.
func TestInactiveBandsSkipNoChange(t *testing.T) {
	const floor = negligibleFloor
	eachKernel(t, func(t *testing.T) {
		for _, layers := range []int{17, 24} {
			g := habitatGame(layers, 0.5)
			var s state
			s.reset(mustSelectKernel(t), g, Options{Lambda: 0.5, Floor: floor})
			s.restartMean(integrals{matrices: true})
			now := Estimate{Prey: frequencies(&s, &s.prey, false), Predator: frequencies(&s, &s.predator, false)}
			mean := Estimate{Prey: make([]float64, layers*layers), Predator: make([]float64, layers*layers)}
			var inactiveSteps, reactivations int
			for step := range 12_000 {
				inactive := s.prey.inactiveBands + s.predator.inactiveBands
				if inactive > 0 && inactiveSteps == 100 { // restarting the mean must also clear inactiveTime
					s.restartMean(integrals{matrices: true})
					clear(mean.Prey)
					clear(mean.Predator)
				}
				if err := s.advance(t.Context(), 1, s.takeSteps); err != nil {
					t.Fatal(err)
				}
				inactiveSteps += min(inactive, 1)
				if s.prey.inactiveBands+s.predator.inactiveBands < inactive {
					reactivations++
				}

				denseStep(g, 0.5, floor, now, &mean)
				want := now
				now = Estimate{Prey: frequencies(&s, &s.prey, false), Predator: frequencies(&s, &s.predator, false)}
				if err := relativeError(now, want); !(err <= 1e-13) {
					t.Fatalf("M = %d: step %d is off by %g", layers, step, err)
				}
			}
			if inactiveSteps < 1000 || reactivations < 2 {
				t.Errorf("M = %d: only %d steps with inactive bands and %d reactivations",
					layers, inactiveSteps, reactivations)
			}
			normalise(mean.Prey, 0)
			normalise(mean.Predator, 0)
			got := Estimate{Prey: frequencies(&s, &s.prey, true), Predator: frequencies(&s, &s.predator, true)}
			if err := relativeError(got, mean); !(err <= 1e-11) {
				t.Errorf("M = %d: the mean is off by %g", layers, err)
			}
		}
	})
}

// Inactive strategies are reactivated if the best of them is just above its species' mean fitness, and not if it is
// just below.
func TestReactivatesAtMeanFitness(t *testing.T) {
	eachKernel(t, func(t *testing.T) {
		const layers = 19
		for best := lanes; best < layers; best++ {
			for _, advantage := range []float64{-1e-9, 1e-9} {
				zeros := make([]float64, layers)
				g := &Game{Sigma: 0.5, Growth: make([]float64, layers), ClearanceNight: zeros, ClearanceDay: zeros}
				g.Growth[0], g.Growth[best] = 1, 1+advantage
				var s state
				s.reset(mustSelectKernel(t), g, publishedOptions(1, false))
				clear(s.prey.frequency)
				s.prey.frequency[0][0][0] = frequencyScale // all prey stay in the top layer
				s.renormalise(&s.prey)
				s.deactivate(&s.prey)
				if s.prey.activeBands() != 1 {
					t.Fatalf("%d bands active at the start, want 1", s.prey.activeBands())
				}
				s.step()
				if reactivated := s.prey.inactiveBands == 0; reactivated != (advantage > 0) {
					t.Errorf("layer %d with an advantage of %g: reactivated = %v", best, advantage, reactivated)
				}
			}
		}
	})
}
