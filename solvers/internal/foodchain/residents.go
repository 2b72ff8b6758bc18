package foodchain

import (
	"context"
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers/internal/layered"
	"github.com/dielsweep/dielsweep/solvers/internal/nash"
)

// residents is one layer of variant B, where nothing moves between layers (the paper's eq. 10):
//
//	dφ/dt = φ (r (1 − φ/K) − a N)
//	dN/dt = N (ε_N a φ − m0 P − μ)
//	dP/dt = P (ε_P m0 N − μ0 P − μ1)
type localChain struct {
	resource, prey, predators float64 // φ, N, P

	capacity, renewal, grazing, foodValue      float64 // K, r, a, ε_N a
	hunting, preyValue                         float64 // m0, ε_P m0
	preyMortality, crowding, predatorMortality float64 // μ, μ0, μ1
}

func (l *localChain) preyFitness() float64 {
	return l.foodValue*l.resource - l.hunting*l.predators - l.preyMortality
}

func (l *localChain) predatorFitness() float64 {
	return l.preyValue*l.prey - l.crowding*l.predators - l.predatorMortality
}

// settle admits each level in turn if it can invade those below: eq. 15, then 14, then 13. The last
// is rearranged to start from the predators' invasion fitness, so that it is positive with it.
func (l *localChain) solveSteadyState() {
	l.resource, l.prey, l.predators = l.capacity, 0, 0
	if l.preyFitness() <= 0 {
		return
	}
	maxGrowth := l.foodValue * l.capacity
	l.prey = l.renewal / l.grazing * l.preyFitness() / maxGrowth
	l.resource = l.preyMortality / l.foodValue
	invasion := l.predatorFitness()
	if invasion <= 0 {
		return
	}
	l.predators = invasion / (l.crowding + l.preyValue*l.hunting*l.renewal/(maxGrowth*l.grazing))
	l.prey = (l.predatorMortality + l.crowding*l.predators) / l.preyValue
	l.resource = (l.preyMortality + l.hunting*l.predators) / l.foodValue
}

// steadyGap is the largest |fitness| of a living animal or invasion fitness of an absent one, as a
// share of its gains where they exceed 1 per day.
func (l *localChain) steadyGap() float64 {
	gap := func(fitness, gain, concentration float64) float64 {
		if concentration > 0 {
			fitness = math.Abs(fitness)
		}
		return max(fitness, 0) / max(1, gain)
	}
	return max(gap(l.preyFitness(), l.foodValue*l.resource, l.prey), gap(l.predatorFitness(), l.preyValue*l.prey, l.predators))
}

// advance marches the layer for the time dt.
func (l *localChain) advance(dt float64) error {
	for left := dt; left > 0; {
		gain := l.foodValue * l.resource
		fastestRate := max(l.renewal, gain, depletionRate(gain*l.grazing*l.prey), -l.preyFitness(), l.preyValue*l.prey)
		substep, err := nextSubstep(left, dt, fastestRate)
		if err != nil {
			return err
		}
		l.leapfrog(substep)
		left -= substep
	}
	return nil
}

// leapfrog takes one step, solving for each level in turn. It is of second order, and unlike Euler's
// method it does not feed the slowly damped cycles of these equations.
func (l *localChain) leapfrog(dt float64) {
	l.prey = logistic(l.prey, l.preyFitness(), 0, dt/2)
	l.resource = regrow(l.resource, l.capacity, l.renewal, l.grazing*l.prey, dt)
	l.predators = logistic(l.predators, l.preyValue*l.prey-l.predatorMortality, l.crowding*l.predators, dt)
	l.prey = logistic(l.prey, l.preyFitness(), 0, dt/2)
}

// populate fills every layer with the community's starting concentrations.
func (w *workspace) initLocalChains(p schema.Point) {
	f, c := &w.foodChain, &w.community
	w.localChains = slices.Grow(w.localChains[:0], len(c.Resource))
	for i, resource := range c.Resource {
		w.localChains = append(w.localChains, localChain{
			resource: resource, prey: c.Prey, predators: c.Predators,
			capacity: f.Capacity[i], renewal: f.Renewal[i], grazing: f.GrazingIn(i), foodValue: f.FoodValueIn(i),
			hunting: w.predatorClearance[i], preyValue: p[params.predatorAssimilation] * w.predatorClearance[i],
			preyMortality: f.PreyMortality, crowding: f.Crowding, predatorMortality: p[params.predatorMortality],
		})
	}
}

// solveSteadyB finds the steady state of variant B.
func (w *workspace) solveSteadyB(p schema.Point) layered.Solution {
	w.initLocalChains(p)
	gap := 0.0
	for i := range w.localChains {
		l := &w.localChains[i]
		l.solveSteadyState()
		gap = max(gap, l.steadyGap(), w.foodChain.ResourceGap(i, l.resource, l.grazing*l.prey))
	}
	solution := w.collectLayers()
	solution.Gap = gap
	return solution
}

// integrateB marches variant B. Its animals have no other strategy to change to, so the gap is 0.
func (w *workspace) integrateB(ctx context.Context, p schema.Point, r *schema.Result) (layered.Solution, error) {
	w.initLocalChains(p)
	clock := newClock(p)
	for step := int64(0); ; step++ {
		if clock.isRecorded(step) {
			solution := w.collectLayers()
			w.record(r, &clock, step)
			if step == clock.steps {
				solution.Iterations = step
				return solution, nil
			}
		}
		for i := range w.localChains {
			if err := ctx.Err(); err != nil {
				return layered.Solution{}, err
			}
			if err := w.localChains[i].advance(clock.dt); err != nil {
				return layered.Solution{}, err
			}
		}
	}
}

// census gathers the layers into the community, and finds each species' mean fitness.
func (w *workspace) collectLayers() layered.Solution {
	c := &w.community
	prey, predator := &c.State.Prey, &c.State.Predator
	for i := range w.localChains {
		l := &w.localChains[i]
		c.Resource[i], prey.Night[i], predator.Night[i] = l.resource, l.prey, l.predators
	}
	c.Prey, c.Predators = toResidentShares(prey), toResidentShares(predator)
	var fitness nash.Assessment
	for i := range w.localChains {
		fitness.Prey.Mean += prey.Night[i] * w.localChains[i].preyFitness()
		fitness.Predator.Mean += predator.Night[i] * w.localChains[i].predatorFitness()
	}
	fitness.Prey.Best, fitness.Predator.Best = fitness.Prey.Mean, fitness.Predator.Mean
	return layered.NewSolution(&c.State, fitness, 0)
}

// stayPut turns concentrations at night into shares for night and day, and returns their mean.
func toResidentShares(d *nash.Distribution) float64 {
	if slices.Max(d.Night) == 0 {
		d.SetUniform()
		return 0
	}
	copy(d.Day, d.Night)
	return d.Normalize() / float64(len(d.Night))
}

// reportThresholds reports eq. 16 and 17 at z = 0. A level that no capacity admits has none.
func (w *workspace) reportThresholds(p schema.Point, r *schema.Result) {
	grazing := p[params.massRatio] * p[params.preyClearance] * w.column.SurfaceTemperatureFactor
	foodValue := p[params.preyAssimilation] * grazing
	if foodValue == 0 {
		return
	}
	prey := p[params.preyMortality] / foodValue
	r.Scalars[outputs.preyThreshold] = prey
	supply := p[params.predatorAssimilation] * p[params.MaxClearance] * w.column.SurfaceOxygenFactor * p[params.renewal]
	if spare := supply - p[params.predatorMortality]*grazing; spare > 0 {
		r.Scalars[outputs.predatorThreshold] = prey * supply / spare
	}
}
