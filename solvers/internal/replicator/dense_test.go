package replicator

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// habitat is the game of Pinti & Visser (2019) with the defaults of their Table 1.
func habitat(layers int, voracity float64) *Game {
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
		g.ClearanceNight = append(g.ClearanceNight, voracity*1e-3*light/(1+1e-3*light))
		g.ClearanceDay = append(g.ClearanceDay, voracity*light/(1+light))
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
			preyFitness[i*layers+j] = (1-g.Sigma)*(g.Growth[i]-g.Predation*g.ClearanceNight[i]*predatorNight[i]) +
				g.Sigma*(g.Growth[j]-g.Predation*g.ClearanceDay[j]*predatorDay[j]) -
				g.PreyStep*distance - g.PreyMortality
			predatorFitness[i*layers+j] = (1-g.Sigma)*(g.Uptake*g.ClearanceNight[i]*preyNight[i]-g.Crowding*predatorNight[i]) +
				g.Sigma*(g.Uptake*g.ClearanceDay[j]*preyDay[j]-g.Crowding*predatorDay[j]) -
				g.PredatorStep*distance
		}
	}
	return preyFitness, predatorFitness
}

func denseGap(g *Game, e Estimate) float64 {
	gap := func(fitness, frequency []float64) float64 {
		mean := floats.Dot(fitness, frequency)
		return (slices.Max(fitness) - mean) / max(1, math.Abs(mean))
	}
	preyFitness, predatorFitness := denseFitness(g, e.Prey, e.Predator)
	return max(gap(preyFitness, e.Prey), gap(predatorFitness, e.Predator))
}

// denseRun is the published scheme as the equations have it. It takes every step.
func denseRun(g *Game, o Options) Estimate {
	normalise := func(frequency []float64, floor float64) {
		total := floats.Sum(frequency)
		for at := range frequency {
			frequency[at] = max(frequency[at]/total, floor)
		}
	}
	random := rand.NewPCG(o.Seed, 0)
	var state, mean [2][]float64
	for species := range state {
		state[species] = make([]float64, len(g.Growth)*len(g.Growth))
		mean[species] = slices.Clone(state[species])
		for at := range state[species] {
			state[species][at] = 1
			if o.Random {
				state[species][at] = float64(random.Uint64()>>11 + 1)
			}
		}
		normalise(state[species], o.Floor)
	}

	for step := range o.MaxSteps {
		var fitness [2][]float64
		fitness[0], fitness[1] = denseFitness(g, state[0], state[1])
		timeStep := o.Lambda / max(floats.Norm(fitness[0], math.Inf(1)), floats.Norm(fitness[1], math.Inf(1)))
		for species, frequency := range state {
			if step >= o.MaxSteps/2 {
				floats.AddScaled(mean[species], timeStep, frequency)
			}
			for at := range frequency {
				frequency[at] *= 1 + timeStep*fitness[species][at]
			}
			normalise(frequency, o.Floor)
		}
	}

	if o.Mean {
		state = mean
	}
	normalise(state[0], 0)
	normalise(state[1], 0)
	return Estimate{Prey: state[0], Predator: state[1], Steps: o.MaxSteps}
}
