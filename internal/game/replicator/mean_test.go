package replicator

import (
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/dielsweep/dielsweep/internal/game/nash"
)

// requireMeanOfMatrices checks the mean profiles and the mean cost of migration against those of the mean matrices.
// It also checks that they have the same bits in a run without the matrices.
func requireMeanOfMatrices(t *testing.T, g *Game, o Options) {
	t.Helper()
	e := run(t, g, o)
	var want nash.State
	want.Resize(len(g.Growth))
	want.Prey.FromStrategyMatrix(e.Prey)
	want.Predator.FromStrategyMatrix(e.Predator)
	check := func(got, want *nash.Distribution, step float64) {
		shares := max(floats.Distance(got.Night, want.Night, 1), floats.Distance(got.Day, want.Day, 1))
		cost := step * math.Abs(got.Travel-want.Travel)
		if !(shares <= 1e-11 && cost <= 1e-9 && floats.Min(got.Night) >= o.Floor/2) {
			t.Errorf("M = %d, %+v: shares are off by %g, and the cost by %g", len(g.Growth), o, shares, cost)
		}
	}
	check(&e.State.Prey, &want.Prey, g.PreyStep)
	check(&e.State.Predator, &want.Predator, g.PredatorStep)

	o.ProfilesOnly = true
	profilesOnly := run(t, g, o)
	if !reflect.DeepEqual(profilesOnly.State, e.State) || profilesOnly.Prey != nil {
		t.Errorf("M = %d, %+v: the profiles depend on whether matrices are wanted", len(g.Growth), o)
	}
}

func TestMeanProfilesMatchDenseMatrices(t *testing.T) {
	r := rand.New(rand.NewPCG(9, 10))
	for trial := range 120 {
		g := randomGame(r, 2+trial%40)
		g.PreyStep *= []float64{0, 1e-30, 1e-12, 1, 1, 1}[r.IntN(6)]
		g.Uptake *= math.Pow(10, 9*r.Float64()*r.Float64())
		requireMeanOfMatrices(t, g, Options{
			Lambda:   []float64{1e-12, 1e-4, 0.1, 0.9}[r.IntN(4)],
			Floor:    []float64{0, 1e-200, 1e-30, 1e-5}[r.IntN(4)],
			MaxSteps: 1 + r.Int64N(300), Mean: true, Random: true, Seed: r.Uint64(),
		})
	}
}

// These runs reach the floor, and have bands that are deactivated and reactivated. The last is near
// minProfileTimeStep.
func TestMeanProfilesOfLongRuns(t *testing.T) {
	for _, bMax := range []float64{0.005, 0.5, 3, 100} {
		requireMeanOfMatrices(t, habitatGame(19, bMax), publishedOptions(100_000, true))
	}
}
