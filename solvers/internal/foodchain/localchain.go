package foodchain

import (
	"context"
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/game/nash"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers/internal/layered"
)

// localChain is the food chain of one layer in variant B, where nothing moves between layers (the paper's eq. 10):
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

// solveSteadyState starts from the resource alone (eq. 15), adds the prey if they can invade that (eq. 14), and then
// the predators if they can invade both (eq. 13). Eq. 13 is rearranged so that the predators are proportional to their
// invasion fitness. Rounding can then never make them negative.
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

// steadyGap returns the certificate of the layer's steady state. A species that is present must have a fitness of 0,
// and one that is absent must not have a positive one. Each violation is divided by the species' gains where those
// exceed 1 per day, and the larger is returned.
func (l *localChain) steadyGap() float64 {
	gap := func(fitness, gain, concentration float64) float64 {
		if concentration > 0 {
			fitness = math.Abs(fitness)
		}
		return max(fitness, 0) / max(1, gain)
	}
	return max(gap(l.preyFitness(), l.foodValue*l.resource, l.prey), gap(l.predatorFitness(), l.preyValue*l.prey, l.predators))
}

// advance integrates the layer for the time dt, in as many substeps as its rates need.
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

// initLocalChains sets every layer's coefficients, and starts it at the community's concentrations.
func (w *workspace) initLocalChains(p schema.Point) {
	f, c := &w.foodChain, &w.community
	w.localChains = slices.Grow(w.localChains[:0], len(c.Resource))
	for i, resource := range c.Resource {
		w.localChains = append(w.localChains, localChain{
			resource: resource, prey: c.Prey, predators: c.Predators,
			capacity: f.Capacity[i], renewal: f.Renewal[i], grazing: f.GrazingIn(i), foodValue: f.FoodValueIn(i),
			hunting: w.predatorClearance[i], preyValue: p[params.predatorAssimilation] * w.predatorClearance[i],
			preyMortality: f.PreyMortality, crowding: f.CrowdingCoefficient, predatorMortality: p[params.predatorMortality],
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

// integrateB integrates variant B in time. Its animals have no strategies to choose among, so the gap is 0.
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

// collectLayers stores the layers' concentrations in the community, and returns it with each species' mean fitness.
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

// toResidentShares takes concentrations in d.Night, turns them into shares for both night and day, and returns the mean
// concentration.
func toResidentShares(d *nash.Distribution) float64 {
	if slices.Max(d.Night) == 0 {
		d.SetUniform()
		return 0
	}
	copy(d.Day, d.Night)
	return d.Normalize() / float64(len(d.Night))
}

// reportThresholds writes K1 and K2, the carrying capacities above which prey and predators can live at z = 0 (eq. 16
// and 17). A threshold stays null if the species cannot live there at any capacity.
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
