package nash_test

import (
	"testing"

	"github.com/dielsweep/dielsweep/internal/game/nash"
)

// darkBottomGame returns a [simpleGame] and its equilibrium. Two lit layers with food lie above foodless
// layers with the given clearances, which must be 0 or negligible.
//
// Prey in the dark have a fitness of 0. For prey in the lit layers to have the same, the predators' shares
// there must equal the growth rates, 0.5 and 0.3. The other predators spread evenly over the dark layers, and
// their fitness there fixes the prey's shares in the lit ones. The other prey are spread evenly too.
func darkBottomGame(t *testing.T, darkClearances ...float64) (*nash.Game, *nash.State) {
	t.Helper()
	darkLayers := float64(len(darkClearances))
	darkPredators := 0.2 / darkLayers
	predatorFitness := -darkPredators / 2
	growth, predators := []float64{0.5, 0.3}, []float64{0.5, 0.3}
	prey := []float64{0.5/2 + predatorFitness, 0.3/2 + predatorFitness}
	darkPrey := (1 - prey[0] - prey[1]) / darkLayers
	for range darkClearances {
		growth, prey, predators = append(growth, 0), append(prey, darkPrey), append(predators, darkPredators)
	}
	g, s := simpleGame(growth, append([]float64{1, 1}, darkClearances...)), residents(prey, predators)
	checkNear(t, "the gap of the constructed equilibrium", g.Assess(s).Gap(), 0, 1e-15)
	return g, s
}

// Two layers that are both quite dark are tied: the 70% of the prey that hide can divide between them in any way.
func TestTieIsFoundAndItsExtremesAreEquilibria(t *testing.T) {
	g, s := darkBottomGame(t, 0, 0)
	var finder nash.TieFinder
	if !finder.Find(g, s, nash.Conditions{}) {
		t.Fatal("no tie was found")
	}
	var shifted nash.State
	if finder.MoveToBestRefuge(&shifted) {
		t.Error("one of two equal layers was taken to be the better refuge")
	}
	for _, extreme := range nash.Extremes {
		preyScale, predatorScale := finder.Shift(&shifted, extreme)
		want := []float64{0.2, 0.1, 0.7, 0}
		if extreme.DeepAtNight {
			want = []float64{0.2, 0.1, 0, 0.7}
		}
		checkShares(t, "the prey at night", shifted.Prey.Night, want)
		checkShares(t, "the prey by day", shifted.Prey.Day, want) // migrating would cost them
		checkShares(t, "the predators at night", shifted.Predator.Night, s.Predator.Night)
		checkShares(t, "the predators by day", shifted.Predator.Day, s.Predator.Day)
		checkShares(t, "the populations' scales", []float64{preyScale, predatorScale}, []float64{1, 1})
		checkNear(t, "the gap", g.Assess(&shifted).Gap(), 0, 1e-12)
		if t.Failed() {
			t.Fatalf("at the extreme %+v", extreme)
		}
	}
}

func TestFreeMigrationLetsThePhasesShiftApart(t *testing.T) {
	g, s := darkBottomGame(t, 0, 0)
	g.PreyStep = 0
	var finder nash.TieFinder
	if !finder.Find(g, s, nash.Conditions{}) {
		t.Fatal("no tie was found")
	}
	var shifted nash.State
	finder.Shift(&shifted, nash.Extreme{DeepByDay: true})
	checkShares(t, "the prey at night", shifted.Prey.Night, []float64{0.2, 0.1, 0.7, 0})
	checkShares(t, "the prey by day", shifted.Prey.Day, []float64{0.2, 0.1, 0, 0.7})
	checkNear(t, "the gap", g.Assess(&shifted).Gap(), 0, 1e-12)
}

func TestUniqueEquilibriaHaveNoTie(t *testing.T) {
	var finder nash.TieFinder
	lit := simpleGame([]float64{0.5, 0.3}, []float64{1, 1})
	// A large AbsoluteGap defeats the quick test, so that the full search runs too.
	for _, absoluteGap := range []float64{0, 1} {
		if finder.Find(lit, residents([]float64{0.55, 0.45}, []float64{0.6, 0.4}), nash.Conditions{AbsoluteGap: absoluteGap}) {
			t.Errorf("with AbsoluteGap %g, a tie was found where predators fix all the prey's shares", absoluteGap)
		}
	}
	if g, s := darkBottomGame(t, 0); finder.Find(g, s, nash.Conditions{}) {
		t.Error("a tie was found although there is only one dark layer")
	}
}

// If the abundance is variable, a single dark layer can hold any number of prey at a fitness of 0.
func TestVariableAbundanceTiesASingleDarkLayer(t *testing.T) {
	g, s := darkBottomGame(t, 0)
	var finder nash.TieFinder
	if !finder.Find(g, s, nash.Conditions{VariableAbundance: true}) {
		t.Fatal("no tie was found")
	}
	var shifted nash.State
	preyScale, predatorScale := finder.Shift(&shifted, nash.Extreme{ReduceAbundance: true})
	checkNear(t, "the prey's scale", preyScale, 0.6, 1e-12) // half of the 80% that hide are gone
	checkNear(t, "the predators' scale", predatorScale, 1, 1e-12)
	checkShares(t, "the prey by day", shifted.Prey.Day, []float64{0.15 / 0.6, 0.05 / 0.6, 0.4 / 0.6})
}

// The dark layers differ by 10⁻³¹ per day, which no gap can show, but the darkest is the safest all the same.
func TestHidingPreyAreMovedToTheDarkestLayer(t *testing.T) {
	g, s := darkBottomGame(t, 1e-30, 1e-40)
	var finder nash.TieFinder
	var moved nash.State
	if !finder.Find(g, s, nash.Conditions{}) || !finder.MoveToBestRefuge(&moved) {
		t.Fatal("no prey were moved")
	}
	checkShares(t, "the prey at night", moved.Prey.Night, []float64{0.2, 0.1, 0, 0.7})
	checkShares(t, "the prey by day", moved.Prey.Day, []float64{0.2, 0.1, 0, 0.7})
	if finder.Find(g, &moved, nash.Conditions{}) {
		t.Error("a tie was found although all the hiding prey are in the best refuge")
	}
}
