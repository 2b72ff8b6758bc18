package nash_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/dielsweep/dielsweep/internal/game/nash"
)

func randomList(random *rand.Rand, n int) []float64 {
	list := make([]float64, n)
	for i := range list {
		list[i] = random.Float64()
	}
	return list
}

// randomStrategy returns an m × m strategy matrix in which a few strategies hold most of the animals.
func randomStrategy(random *rand.Rand, m int) []float64 {
	shares := randomList(random, m*m)
	for k, share := range shares {
		shares[k] = math.Pow(share, 20)
	}
	floats.Scale(1/floats.Sum(shares), shares)
	return shares
}

// The matrices are built as the paper writes them, from concentrations, and are searched in full.
func TestAssessMatchesFullMatrices(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 0))
	logUniform := func(low, high float64) float64 { return low * math.Pow(high/low, random.Float64()) }
	for trial := range 500 {
		m := 2 + random.IntN(11)
		sigma := min(1, max(0, 1.2*random.Float64()-0.1)) // now and then 0 or 1
		g := nash.Game{
			Sigma: sigma, Growth: randomList(random, m),
			ClearanceNight: randomList(random, m), ClearanceDay: randomList(random, m),
			PreyStep: logUniform(1e-4, 1), PredatorStep: logUniform(1e-4, 1), PreyMortality: random.Float64(),
		}
		prey, predators, conversion, crowding := logUniform(1, 100), logUniform(0.01, 10), logUniform(0.01, 1), random.Float64()
		g.SetAbundances(prey, predators, conversion, crowding)
		preyStrategy, predatorStrategy := randomStrategy(random, m), randomStrategy(random, m)

		concentrations := func(strategy []float64, mean float64) (night, day []float64) {
			var matrix mat.Dense
			matrix.Scale(float64(m)*mean, mat.NewDense(m, m, strategy))
			return margins(&matrix)
		}
		preyNight, preyDay := concentrations(preyStrategy, prey)
		predatorsNight, predatorsDay := concentrations(predatorStrategy, predators)
		var preyFitness, predatorFitness []float64
		for i := range m {
			for j := range m {
				distance := math.Abs(float64(i - j))
				growth := (1-sigma)*g.Growth[i] + sigma*g.Growth[j]
				predation := (1-sigma)*g.ClearanceNight[i]*predatorsNight[i] + sigma*g.ClearanceDay[j]*predatorsDay[j]
				preyFitness = append(preyFitness, growth-predation-g.PreyStep*distance-g.PreyMortality)
				eaten := (1-sigma)*g.ClearanceNight[i]*preyNight[i] + sigma*g.ClearanceDay[j]*preyDay[j]
				competitors := (1-sigma)*predatorsNight[i] + sigma*predatorsDay[j]
				predatorFitness = append(predatorFitness, conversion*eaten-crowding*competitors-g.PredatorStep*distance)
			}
		}

		var s nash.State
		s.Resize(m)
		s.Prey.FromStrategyMatrix(preyStrategy)
		s.Predator.FromStrategyMatrix(predatorStrategy)
		got := g.Assess(&s)
		checkNear(t, "the prey's mean fitness", got.Prey.Mean, floats.Dot(preyStrategy, preyFitness), 1e-10)
		checkNear(t, "the prey's best fitness", got.Prey.Best, floats.Max(preyFitness), 1e-10)
		checkNear(t, "the predators' mean fitness", got.Predator.Mean, floats.Dot(predatorStrategy, predatorFitness), 1e-10)
		checkNear(t, "the predators' best fitness", got.Predator.Best, floats.Max(predatorFitness), 1e-10)
		if t.Failed() {
			t.Fatalf("in trial %d: %+v", trial, g)
		}
	}
}

// simpleGame returns a game that can be solved by hand. Night and day are alike, so nobody migrates. With n
// and p the shares of the two species in a layer, residents there have the fitness growth − clearance × p if
// they are prey, and clearance × n − p/2 if they are predators.
func simpleGame(growth, clearance []float64) *nash.Game {
	return &nash.Game{
		Sigma: 0.6, Growth: growth, ClearanceNight: clearance, ClearanceDay: clearance,
		Predation: 1, Uptake: 1, Crowding: 0.5, PreyStep: 0.01, PredatorStep: 0.01,
	}
}

// residents returns the state in which every animal stays in its layer.
func residents(prey, predators []float64) *nash.State {
	return &nash.State{
		Prey:     nash.Distribution{Night: prey, Day: slices.Clone(prey)},
		Predator: nash.Distribution{Night: predators, Day: slices.Clone(predators)},
	}
}

// The prey are equally fit in both layers if 0.5 − p_0 = 0.3 − p_1, so the predators' shares are 0.6 and 0.4.
// The predators are equally fit if n_0 − 0.3 = n_1 − 0.2, so the prey's shares are 0.55 and 0.45.
func TestGapIsZeroOnlyAtTheEquilibrium(t *testing.T) {
	g := simpleGame([]float64{0.5, 0.3}, []float64{1, 1})
	equilibrium := func() *nash.State { return residents([]float64{0.55, 0.45}, []float64{0.6, 0.4}) }
	fitness := g.Assess(equilibrium())
	checkNear(t, "the gap", fitness.Gap(), 0, 1e-15)
	checkNear(t, "the prey's fitness", fitness.Prey.Mean, -0.1, 1e-15)
	checkNear(t, "the predators' fitness", fitness.Predator.Mean, 0.25, 1e-15)

	for _, moved := range []float64{-0.3, -1e-6, 1e-6, 0.3} {
		for list := range 4 {
			s := equilibrium()
			shares := [...][]float64{s.Prey.Night, s.Prey.Day, s.Predator.Night, s.Predator.Day}[list]
			shares[0] -= moved
			shares[1] += moved
			s.Prey.Normalize()
			s.Predator.Normalize()
			if gap := g.Assess(s).Gap(); gap < math.Abs(moved)/10 {
				t.Errorf("the gap is only %g in %+v", gap, s)
			}
		}
	}

	// If a tenth of the prey swap layers at dawn, the shares are as before, but those prey pay for migrating.
	s := equilibrium()
	s.Prey.FromStrategyMatrix([]float64{0.5, 0.05, 0.05, 0.4})
	checkNear(t, "the gap with needless migration", g.Assess(s).Gap(), 0.1*g.PreyStep, 1e-15)
}

func TestGapIsRelativeWhereFitnessIsLarge(t *testing.T) {
	for fitness, want := range map[nash.Fitness]float64{
		{Mean: 0.25, Best: 0.75}: 0.5,
		{Mean: 4, Best: 5}:       0.25,
		{Mean: -4, Best: -3}:     0.25,
		{Mean: 1, Best: 0.999}:   0, // rounding can put the mean above the best
	} {
		if got := fitness.Gap(); got != want {
			t.Errorf("%+v has the gap %g, want %g", fitness, got, want)
		}
	}
}

// Two like layers act as one, so the steady state is that of three equations: the resource needs
// 1 − φ/4 = N/2, the prey need φ/4 = P/2 + 1/4, and the predators need N/2 = P. That gives φ = 2, N = 1, P = 1/2.
func TestFoodChainGapIsZeroOnlyAtTheSteadyState(t *testing.T) {
	both := func(v float64) []float64 { return []float64{v, v} }
	f := nash.FoodChain{
		Sigma: 0.5, Capacity: both(4), Renewal: both(1), ClearanceNight: both(0.5), ClearanceDay: both(0.5),
		Grazing: 0.5, FoodValue: 0.25, Conversion: 1, CrowdingCoefficient: 1, PreyStep: 0.01, PredatorStep: 0.01, PreyMortality: 0.25,
	}
	for _, test := range []struct {
		name                           string
		resource, prey, predators, gap float64
	}{
		{"the steady state", 2, 1, 0.5, 0},
		{"too many predators", 2, 1, 0.75, 0.25},
		{"a resource that declines", 3, 2, 1, 0.75 * 0.75},
		{"predators that could invade", 1, 1.5, 0, 0.75},
		{"prey that could invade", 4, 0, 0, 0.75},
	} {
		c := nash.Community{
			State: *residents(both(0.5), both(0.5)), Resource: both(test.resource), Prey: test.prey, Predators: test.predators,
		}
		_, gap := f.Assess(&c, make([]float64, 2))
		checkNear(t, "the gap of "+test.name, gap, test.gap, 1e-15)
	}
}
