package chain

import (
	"math"

	"github.com/dielsweep/dielsweep/solvers/internal/nash"
)

// faint is a rate, per day, too small to matter to any certificate. Encounters that are worth less
// than this to a species are raised to it, which bounds the weight of the predators' fitness.
const faint = 1e-20

// Equilibrium is the best state that a solver found. Its gap says whether that is good enough.
type Equilibrium struct {
	State      nash.State
	Fitness    nash.Assessment
	Iterations int
}

// gameProblem has shares for unknowns. The fitness V is the multiplier of Σx = 1, and leaves out
// the prey's background mortality, which no choice alters.
type gameProblem struct {
	column
	game        *nash.Game
	weight      float64 // of predator fitness: P0/(η N0)
	missing     pair    // 1 − Σx
	fitnessStep pair
	result      Equilibrium
}

func (p *gameProblem) pose(g *nash.Game) {
	p.game = g
	p.resize(g.Layers(), 0)
	night, day := 1-g.Sigma, g.Sigma
	clearance := 0.0
	for i := range p.layers {
		clearance = max(clearance, night*g.ClearanceNight[i], day*g.ClearanceDay[i])
	}
	loss, gain := max(g.Predation*clearance, faint), max(g.Uptake*clearance, faint)
	predation := loss / max(clearance, 1e-200)
	for i := range p.layers {
		l := &p.layers[i]
		l.meetNight, l.meetDay = night*predation*g.ClearanceNight[i], day*predation*g.ClearanceDay[i]
		l.foodNight, l.foodDay = night*g.Growth[i], day*g.Growth[i]
	}
	p.weight = loss / gain
	p.crowdNight, p.crowdDay = night*p.weight*g.Crowding, day*p.weight*g.Crowding
	p.stepCost = pair{g.PreyStep, p.weight * g.PredatorStep}
}

// start spreads the animals evenly, with a flat potential and a fitness so high that all slacks
// are of one size.
func (p *gameProblem) start() {
	share := 1 / float64(len(p.layers))
	even := quad{share, share, share, share}
	size := faint
	for i := range p.layers {
		night, day := p.payoffs(&p.layers[i], &even)
		for _, payoff := range [...]float64{night.prey, night.predator, day.prey, day.predator} {
			if math.Abs(payoff) > size { // quicker than max, which minds NaN and −0
				size = math.Abs(payoff)
			}
		}
	}
	size *= 1.25
	potential := pair{size, size}
	p.fitness = potential.scaled(2)
	for i := range p.layers {
		l := &p.layers[i]
		l.potential = potential
		night, day := p.payoffs(l, &even)
		*quadAt(p.path.X, i) = even
		quadAt(p.path.Z, i).set(potential.minus(night), potential.minus(day))
	}
	p.startFlows(pair{1, 1}, size*share)
}

// Linearize implements [interior.Problem].
func (p *gameProblem) Linearize() {
	p.linearize()
	missing := pair{1, 1}
	for i := range p.layers {
		l, r := &p.layers[i], &p.ladder.rungs[i]
		r.toFitness, r.toGround = l.night, l.day
		missing = missing.minus(quadAt(p.path.X, i).first())
	}
	p.missing = missing
	p.ladder.factor()
	p.ladder.factorFitness()
}

// Direction implements [interior.Problem].
func (p *gameProblem) Direction(push, step []float64) {
	rungs := p.ladder.rungs[:len(p.layers)]
	var arriving pair
	for i := range p.layers {
		l, push := &p.layers[i], quadAt(push, i)
		night := l.night.apply(push.first())
		rungs[i].source = l.day.apply(push.second()).minus(night).minus(l.surplus)
		arriving = arriving.plus(night)
	}
	fitness := p.solveFlows(push, step, arriving.minus(p.missing))
	for i := range p.layers {
		l, push, potential := &p.layers[i], quadAt(push, i), rungs[i].potential
		quadAt(step, i).set(
			l.night.apply(push.first().plus(potential.minus(fitness))),
			l.day.apply(push.second().minus(potential)),
		)
	}
	p.fitnessStep = fitness
}

// Advance implements [interior.Problem].
func (p *gameProblem) Advance(fraction float64) {
	p.advancePotentials(fraction)
	p.fitness = p.fitness.plus(p.fitnessStep.scaled(fraction))
}

func (p *gameProblem) forecast(step *progress) float64 {
	scale := min(max(1, math.Abs(step.fitness.prey)), max(p.weight, math.Abs(step.fitness.predator)))
	return step.product * float64(len(p.layers)) / scale
}

func (p *gameProblem) report(x []float64) float64 {
	p.distribute(x, &p.result.State)
	p.result.Fitness = p.game.Assess(&p.result.State)
	return p.result.Fitness.Gap()
}

func (p *gameProblem) unrest(step *progress) float64 {
	moved := step.unsettled()
	return max(moved.prey, moved.predator)
}
