package chain

import (
	"context"
	"slices"

	"github.com/dielsweep/dielsweep/internal/game/nash"
)

// regularisation is the share of a layer's depletion −dg/dn that is added to the stiffness of its prey in each phase.
// Depletion itself opposes only a change in their daily mean, not a shift between night and day. The added stiffness
// changes the steps but not the solution. It limits the digits that are lost in the one subtraction of
// [grazingProblem.factorFitness] to nine.
const regularisation = 1e-9

// GrazingSolver finds the Nash equilibrium of a game whose prey deplete their food. With n_i the share of the prey in
// layer i, averaged over night and day, their growth rate there is
//
//	g_i/(1 + d_i n_i)
//
// That is the food left by one implicit Euler step of grazing. The problem is still monotone, since more prey only
// ever lower the growth rate. The zero value is ready to use.
type GrazingSolver struct {
	problem grazingProblem
	monitor monitor
}

// Solve takes the g_i from the game and the d_i from depletion. The result's fitness is that on the depleted food,
// and the result is valid until the next call. The only error is the context's.
func (s *GrazingSolver) Solve(
	ctx context.Context, g *nash.Game, depletion []float64, tolerance float64,
) (*Equilibrium, error) {
	p, m := &s.problem, g.Layers()
	p.setCoefficients(g)
	p.depletion = depletion
	p.responses = slices.Grow(p.responses[:0], m)[:m]
	p.depletedGrowth = slices.Grow(p.depletedGrowth[:0], m)[:m]
	p.setStartingPoint()
	var err error
	p.result.Iterations, err = s.monitor.solveScalar(ctx, p, &p.path, tolerance)
	return &p.result, err
}

// grazingProblem is a [gameProblem] in which the prey of the night and of the day compete for a layer's food.
type grazingProblem struct {
	gameProblem
	depletion      []float64 // d_i
	depletedGrowth []float64 // the growth rates of the result
	responses      []coupledResponse
}

// coupledResponse is the response of all the animals in a layer, whose two phases are coupled by the food. For the
// right-hand sides a at night and b by day, the animals change by X a − C b at night and by Y b − C′a by day.
type coupledResponse struct {
	night, day skewBlock // X and Y
	coupling   block     // C
}

func (r *coupledResponse) apply(rhsNight, rhsDay pair) (night, day pair) {
	return r.night.apply(rhsNight).minus(r.coupling.apply(rhsDay)),
		r.day.apply(rhsDay).minus(r.coupling.adjoint().apply(rhsNight))
}

// foodLeft returns 1/(1 + d_i n_i), the share of the food in layer i that the given shares of the prey leave.
func (p *grazingProblem) foodLeft(i int, nightShare, dayShare float64) float64 {
	sigma := p.game.Sigma
	return 1 / (1 + p.depletion[i]*((1-sigma)*nightShare+sigma*dayShare))
}

// Linearize implements [interior.Problem]. Depletion adds a matrix of rank one to each layer's block of the Newton
// system, so the coupled response follows from those of the two phases by the Sherman–Morrison formula.
func (p *grazingProblem) Linearize() {
	night, day := 1-p.game.Sigma, p.game.Sigma
	for i := range p.layers {
		animals := quadAt(p.path.X, i)
		growth := p.game.Growth[i] * p.foodLeft(i, animals[preyNight], animals[preyDay])
		p.layers[i].growthNight, p.layers[i].growthDay = night*growth, day*growth
	}
	p.linearize()
	for i := range p.layers {
		l, animals := &p.layers[i], quadAt(p.path.X, i)
		left := p.foodLeft(i, animals[preyNight], animals[preyDay])
		slope := p.game.Growth[i] * p.depletion[i] * left * left // −dg/dn
		atNight := l.nightResponse.withPreyStiffness(regularisation * slope)
		byDay := l.dayResponse.withPreyStiffness(regularisation * slope)

		// If more prey come in one phase, some of those in the other phase leave, which lessens the loss of food.
		r := &p.responses[i]
		r.night = atNight.withPreyStiffness(slope * night * night / (1 + slope*day*day*byDay.prey))
		r.day = byDay.withPreyStiffness(slope * day * day / (1 + slope*night*night*atNight.prey))
		k := slope * night * day / (1 + slope*(night*night*atNight.prey+day*day*byDay.prey))
		r.coupling = block{
			k * atNight.prey * byDay.prey, k * atNight.prey * byDay.cross,
			-k * atNight.cross * byDay.prey, -k * atNight.cross * byDay.cross,
		}

		// ladder.factor needs only T = A + B = X + Y + C + C′, so all of it is given as the conductance to the ground.
		couplings := skewBlock{2 * r.coupling.nn, r.coupling.np - r.coupling.pn, 2 * r.coupling.pp}
		p.ladder.nodes[i].toGround = r.night.plus(r.day).plus(couplings)
	}
	p.missingShare = pair{1, 1}.minus(p.total())
	p.ladder.factor()
	p.factorFitness()
}

// withPreyStiffness returns what the response a becomes if the given amount is added to the prey's stiffness.
func (a skewBlock) withPreyStiffness(added float64) skewBlock {
	k := 1 / (1 + added*a.prey)
	return skewBlock{k * a.prey, k * a.cross, a.predator + k*added*a.cross*a.cross}
}

// factorFitness takes the place of [ladder.factorFitness]. Here A = X + C′ and B = Y + C, which do not have the form
// of a [skewBlock], and each layer also joins V directly to the ground with the conductance −C.
func (p *grazingProblem) factorFitness() {
	var toFitness, toGround, complement block
	for i := range p.responses {
		r, n := &p.responses[i], &p.ladder.nodes[i]
		toFitness = toFitness.plus(r.night.block()).plus(r.coupling.adjoint())
		toGround = toGround.plus(r.day.block()).plus(r.coupling)
		fromGround := n.pivot.block().times(toGround)
		n.fromFitness = n.pivot.block().times(toFitness)
		complement = complement.plus(toFitness.adjoint().times(fromGround)).plus(r.coupling.scaledRows(pair{-1, -1}))
		toFitness, toGround = n.fromFitness.scaledRows(n.toNext), fromGround.scaledRows(n.toNext)
	}
	p.ladder.fitnessPivot = complement.inverse()
}

// Direction implements [interior.Problem]. It is [gameProblem.Direction] with the coupled responses.
func (p *grazingProblem) Direction(rhs, step []float64) {
	nodes := p.ladder.nodes
	var totalChange pair // of Σx
	for i := range p.responses {
		rhs := quadAt(rhs, i)
		night, day := p.responses[i].apply(rhs.first(), rhs.second())
		nodes[i].source = day.minus(night).minus(p.layers[i].imbalance)
		totalChange = totalChange.plus(night)
	}
	p.fitnessChange = p.solveFlows(rhs, step, totalChange.minus(p.missingShare))
	for i := range p.responses {
		rhs, potential := quadAt(rhs, i), nodes[i].potential
		rhsNight, rhsDay := rhs.first().plus(potential.minus(p.fitnessChange)), rhs.second().minus(potential)
		quadAt(step, i).set(p.responses[i].apply(rhsNight, rhsDay))
	}
}

// setResult implements [problem]. It assesses the state on the food that its prey leave.
func (p *grazingProblem) setResult(x []float64) float64 {
	state := &p.result.State
	p.toState(x, state)
	for i, growth := range p.game.Growth {
		p.depletedGrowth[i] = growth * p.foodLeft(i, state.Prey.Night[i], state.Prey.Day[i])
	}
	depleted := *p.game
	depleted.Growth = p.depletedGrowth
	p.result.Fitness = depleted.Assess(state)
	return p.result.Fitness.Gap()
}
