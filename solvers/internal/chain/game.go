package chain

import (
	"math"

	"github.com/dielsweep/dielsweep/internal/game/nash"
)

// negligibleRate is a rate, per day, that is too small to affect any certificate. A rate that serves as a divisor or
// as a scale is raised to at least this.
const negligibleRate = 1e-20

// Equilibrium is the best state that a solver found for a game. The gap of its Fitness says whether that state is
// good enough.
type Equilibrium struct {
	State      nash.State
	Fitness    nash.Assessment
	Iterations int
}

// gameProblem is the game between populations of fixed size. Its amounts are shares of each population, and the
// fitness V is the multiplier of the constraint Σx = 1. V leaves out the prey's background mortality, which is the
// same for every strategy.
type gameProblem struct {
	column
	game           *nash.Game
	predatorWeight float64 // P0/(η N0), the weight of the predators' fitness
	missingShare   pair    // 1 − Σx, the residual of the constraint
	fitnessChange  pair    // the change of V in the last Direction
	result         Equilibrium
}

// setCoefficients sets up the column for a game.
func (p *gameProblem) setCoefficients(g *nash.Game) {
	p.game = g
	p.resize(g.Layers(), 0)
	night, day := 1-g.Sigma, g.Sigma
	maxClearance := 0.0
	for i := range p.layers {
		maxClearance = max(maxClearance, night*g.ClearanceNight[i], day*g.ClearanceDay[i])
	}
	// These are the most that encounters can cost the prey and give the predators. Their lower limit keeps the weight
	// finite and above 0 where there are hardly any encounters. Above that limit, predation is g.Predation.
	loss, gain := max(g.Predation*maxClearance, negligibleRate), max(g.Uptake*maxClearance, negligibleRate)
	predation := loss / max(maxClearance, 1e-200)
	for i := range p.layers {
		l := &p.layers[i]
		l.encounterNight, l.encounterDay = night*predation*g.ClearanceNight[i], day*predation*g.ClearanceDay[i]
		l.growthNight, l.growthDay = night*g.Growth[i], day*g.Growth[i]
	}
	p.predatorWeight = loss / gain
	p.crowdingNight, p.crowdingDay = night*p.predatorWeight*g.Crowding, day*p.predatorWeight*g.Crowding
	p.stepCost = pair{g.PreyStep, p.predatorWeight * g.PredatorStep}
}

// setStartingPoint spreads the animals evenly. It gives every layer the same potential, a quarter more than the size
// of the largest payoff, and sets V to twice that. All the animals' slacks are then positive and of similar size.
func (p *gameProblem) setStartingPoint() {
	share := 1 / float64(len(p.layers))
	even := quad{share, share, share, share}
	scale := negligibleRate
	for i := range p.layers {
		night, day := p.payoffs(&p.layers[i], &even)
		for _, payoff := range [...]float64{night.prey, night.predator, day.prey, day.predator} {
			if math.Abs(payoff) > scale { // faster than the built-in max, which has to handle NaN and −0
				scale = math.Abs(payoff)
			}
		}
	}
	scale *= 1.25
	potential := pair{scale, scale}
	p.fitness = potential.scaled(2)
	for i := range p.layers {
		l := &p.layers[i]
		l.potential = potential
		night, day := p.payoffs(l, &even)
		*quadAt(p.path.X, i) = even
		quadAt(p.path.Z, i).set(potential.minus(night), potential.minus(day))
	}
	p.startFlows(pair{1, 1}, scale*share)
}

// Linearize implements [interior.Problem]. The animals of the night depend on π − V and those of the day on π alone,
// so their responses are the ladder's conductances to V and to the ground.
func (p *gameProblem) Linearize() {
	p.linearize()
	missing := pair{1, 1}
	for i := range p.layers {
		l, n := &p.layers[i], &p.ladder.nodes[i]
		n.toFitness, n.toGround = l.nightResponse, l.dayResponse
		missing = missing.minus(quadAt(p.path.X, i).first())
	}
	p.missingShare = missing
	p.ladder.factor()
	p.ladder.factorFitness()
}

// Direction implements [interior.Problem]. It finds how the animals would change if π and V stayed as they are. The
// ladder then gives the changes of π and V that restore the constraints, and the animals respond to those too.
func (p *gameProblem) Direction(rhs, step []float64) {
	nodes := p.ladder.nodes[:len(p.layers)]
	var totalChange pair // of Σx
	for i := range p.layers {
		l, rhs := &p.layers[i], quadAt(rhs, i)
		night := l.nightResponse.apply(rhs.first())
		nodes[i].source = l.dayResponse.apply(rhs.second()).minus(night).minus(l.imbalance)
		totalChange = totalChange.plus(night)
	}
	fitnessChange := p.solveFlows(rhs, step, totalChange.minus(p.missingShare))
	for i := range p.layers {
		l, rhs, potential := &p.layers[i], quadAt(rhs, i), nodes[i].potential
		quadAt(step, i).set(
			l.nightResponse.apply(rhs.first().plus(potential.minus(fitnessChange))),
			l.dayResponse.apply(rhs.second().minus(potential)),
		)
	}
	p.fitnessChange = fitnessChange
}

// Advance implements [interior.Problem].
func (p *gameProblem) Advance(fraction float64) {
	p.advancePotentials(fraction)
	p.fitness = p.fitness.plus(p.fitnessChange.scaled(fraction))
}

// estimateGap implements [problem]. A species' gap is divided by max(1, |V|), or by the same times the weight for the
// predators. The smaller of the two divisors gives the larger gap.
func (p *gameProblem) estimateGap(step *stepSummary) float64 {
	divisor := min(max(1, math.Abs(step.fitness.prey)), max(p.predatorWeight, math.Abs(step.fitness.predator)))
	return step.meanProduct * float64(len(p.layers)) / divisor
}

// stepNorm implements [problem].
func (p *gameProblem) stepNorm(step *stepSummary) float64 {
	moved := step.movedShare()
	return max(moved.prey, moved.predator)
}

// setResult implements [problem].
func (p *gameProblem) setResult(x []float64) float64 {
	p.toState(x, &p.result.State)
	p.result.Fitness = p.game.Assess(&p.result.State)
	return p.result.Fitness.Gap()
}
