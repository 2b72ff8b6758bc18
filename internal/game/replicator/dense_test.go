package replicator

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// habitatGame returns the game of Pinti & Visser (2019), with the defaults of their Table 1 and the given maximum
// clearance.
func habitatGame(layers int, bMax float64) *Game {
	m := float64(layers)
	thickness := 300 / m
	g := &Game{
		Sigma: 0.65, Predation: m, Uptake: 0.01 * m * 5000, Crowding: 1e-3 * m,
		PreyStep: 1e-5 * thickness, PredatorStep: 1e-5 * thickness,
	}
	for i := range layers {
		depth := (float64(i) + 0.5) * thickness
		light := 100 * math.Exp(-0.07*depth)
		g.Growth = append(g.Growth, 0.1/(1+math.Exp(2*(depth-50)/10)))
		g.ClearanceNight = append(g.ClearanceNight, bMax*1e-3*light/(1+1e-3*light))
		g.ClearanceDay = append(g.ClearanceDay, bMax*light/(1+light))
	}
	return g
}

// randomGame draws each group of rates on its own scale, so that any of them may set max|F|.
func randomGame(r *rand.Rand, layers int) *Game {
	scale := func() float64 { return math.Pow(10, -3*r.Float64()) }
	m := float64(layers)
	g := &Game{
		Sigma: r.Float64(), Predation: m * scale(), Uptake: m * scale(), Crowding: m * scale() / 3,
		PreyStep: scale() / m, PredatorStep: scale() / m, PreyMortality: scale() / 3,
	}
	growth := scale()
	for range layers {
		g.Growth = append(g.Growth, growth*r.Float64())
		g.ClearanceNight = append(g.ClearanceNight, r.Float64())
		g.ClearanceDay = append(g.ClearanceDay, r.Float64())
	}
	return g
}

// marginals returns the row and column sums of a matrix of frequencies.
func marginals(frequency []float64, layers int) (night, day []float64) {
	night, day = make([]float64, layers), make([]float64, layers)
	for at, f := range frequency {
		night[at/layers] += f
		day[at%layers] += f
	}
	return night, day
}

// denseFitness returns both M × M fitness matrices.
func denseFitness(g *Game, prey, predator []float64) (preyFitness, predatorFitness []float64) {
	layers := len(g.Growth)
	preyNight, preyDay := marginals(prey, layers)
	predatorNight, predatorDay := marginals(predator, layers)
	preyFitness, predatorFitness = make([]float64, len(prey)), make([]float64, len(prey))
	for i := range layers {
		for j := range layers {
			distance := math.Abs(float64(i - j))
			preyFitness[i*layers+j] =
				(1-g.Sigma)*(g.Growth[i]-g.Predation*g.ClearanceNight[i]*predatorNight[i]) +
					g.Sigma*(g.Growth[j]-g.Predation*g.ClearanceDay[j]*predatorDay[j]) -
					g.PreyStep*distance - g.PreyMortality
			predatorFitness[i*layers+j] =
				(1-g.Sigma)*(g.Uptake*g.ClearanceNight[i]*preyNight[i]-g.Crowding*predatorNight[i]) +
					g.Sigma*(g.Uptake*g.ClearanceDay[j]*preyDay[j]-g.Crowding*predatorDay[j]) -
					g.PredatorStep*distance
		}
	}
	return preyFitness, predatorFitness
}

// denseGap returns the Nash gap, computed from the whole matrices.
func denseGap(g *Game, e Estimate) float64 {
	gap := func(fitness, frequency []float64) float64 {
		mean := floats.Dot(fitness, frequency)
		return (slices.Max(fitness) - mean) / max(1, math.Abs(mean))
	}
	preyFitness, predatorFitness := denseFitness(g, e.Prey, e.Predator)
	return max(gap(preyFitness, e.Prey), gap(predatorFitness, e.Predator))
}

// normalise scales the frequencies to a sum of 1, and then raises them to the floor.
func normalise(frequency []float64, floor float64) {
	total := floats.Sum(frequency)
	for at := range frequency {
		frequency[at] = max(frequency[at]/total, floor)
	}
}

// denseStep applies one step of the published scheme to now, exactly as the equations state it. It adds the state
// before the step, weighted by Δτ, to integral unless that is nil.
func denseStep(g *Game, lambda, floor float64, now Estimate, integral *Estimate) {
	preyFitness, predatorFitness := denseFitness(g, now.Prey, now.Predator)
	var maxFitness float64
	for at := range preyFitness {
		maxFitness = max(maxFitness, math.Abs(preyFitness[at]), math.Abs(predatorFitness[at]))
	}
	timeStep := lambda / maxFitness
	if integral != nil {
		floats.AddScaled(integral.Prey, timeStep, now.Prey)
		floats.AddScaled(integral.Predator, timeStep, now.Predator)
	}
	for at := range now.Prey {
		now.Prey[at] *= 1 + timeStep*preyFitness[at]
		now.Predator[at] *= 1 + timeStep*predatorFitness[at]
	}
	normalise(now.Prey, floor)
	normalise(now.Predator, floor)
}

// denseRun is the reference implementation of Run. It stores whole matrices of fitness, and ignores the tolerance.
func denseRun(g *Game, o Options) Estimate {
	strategies := len(g.Growth) * len(g.Growth)
	random := rand.NewPCG(o.Seed, 0)
	start := func() []float64 {
		frequency := slices.Repeat([]float64{1}, strategies)
		if o.Random {
			for at := range frequency {
				frequency[at] = float64(random.Uint64()>>11 + 1)
			}
		}
		normalise(frequency, o.Floor)
		return frequency
	}
	now := Estimate{Prey: start(), Predator: start(), Steps: o.MaxSteps}
	mean := Estimate{Prey: make([]float64, strategies), Predator: make([]float64, strategies), Steps: o.MaxSteps}
	for range o.MaxSteps / 2 {
		denseStep(g, o.Lambda, o.Floor, now, nil)
	}
	for range o.MaxSteps - o.MaxSteps/2 {
		denseStep(g, o.Lambda, o.Floor, now, &mean)
	}

	if o.Mean {
		now = mean
	}
	normalise(now.Prey, 0)
	normalise(now.Predator, 0)
	return now
}
