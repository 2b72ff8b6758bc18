package chain

import (
	"context"
	"slices"

	"github.com/dielsweep/dielsweep/solvers/internal/nash"
)

// inertia is the share of a layer's depletion that a Newton step also sets against any change of its
// prey, whether or not their daily mean changes. It leaves the solution as it is, and bounds what
// [grazingProblem.factorFitness] loses by its one subtraction to nine digits.
const inertia = 1e-9

// GrazingSolver finds the Nash equilibrium of a game whose prey deplete their food. With n_i their
// share in layer i, averaged over night and day, they grow there at
//
//	g_i/(1 + d_i n_i)
//
// That is one implicit step of grazing, and the problem stays monotone. The zero value is ready.
type GrazingSolver struct {
	problem grazingProblem
	search  search
}

// Solve takes the g_i from the game and the d_i from depletion. Its result is valid until the next
// call, and is assessed on the depleted food. The only error is the context's.
func (s *GrazingSolver) Solve(ctx context.Context, g *nash.Game, depletion []float64, tolerance float64) (*Equilibrium, error) {
	p, m := &s.problem, g.Layers()
	p.pose(g)
	p.depletion = depletion
	p.meadows = slices.Grow(p.meadows[:0], m)[:m]
	p.growth = slices.Grow(p.growth[:0], m)[:m]
	p.start()
	var err error
	p.result.Iterations, err = s.search.run(ctx, p, &p.path, tolerance)
	return &p.result, err
}

// grazingProblem is a gameProblem in which the night and the day of a layer share its food.
type grazingProblem struct {
	gameProblem
	depletion, growth []float64
	meadows           []meadow
}

// meadow says how a layer's animals answer pushes a at night and b by day, once the food has
// answered too: those at night by X a − C b, and those by day by Y b − C′a, with C′ the mirror of C.
type meadow struct {
	night, day couple // X, Y
	rivalry    block  // C
}

func (m *meadow) answer(pushNight, pushDay pair) (night, day pair) {
	return m.night.apply(pushNight).minus(m.rivalry.apply(pushDay)),
		m.day.apply(pushDay).minus(m.rivalry.mirror().apply(pushNight))
}

// left is the share of a layer's food that these prey leave.
func (p *grazingProblem) left(i int, night, day float64) float64 {
	sigma := p.game.Sigma
	return 1 / (1 + p.depletion[i]*((1-sigma)*night+sigma*day))
}

// Linearize implements [interior.Problem].
func (p *grazingProblem) Linearize() {
	night, day := 1-p.game.Sigma, p.game.Sigma
	for i := range p.layers {
		animals := quadAt(p.path.X, i)
		growth := p.game.Growth[i] * p.left(i, animals[0], animals[2])
		p.layers[i].foodNight, p.layers[i].foodDay = night*growth, day*growth
	}
	p.linearize()
	for i := range p.layers {
		l, animals := &p.layers[i], quadAt(p.path.X, i)
		left := p.left(i, animals[0], animals[2])
		slope := p.game.Growth[i] * p.depletion[i] * left * left // −dg/dn
		x, y := l.night.stiffened(inertia*slope), l.day.stiffened(inertia*slope)

		// The day's prey soften what those of the night lose to each other, and the other way round.
		m := &p.meadows[i]
		m.night = x.stiffened(slope * night * night / (1 + slope*day*day*y.prey))
		m.day = y.stiffened(slope * day * day / (1 + slope*night*night*x.prey))
		k := slope * night * day / (1 + slope*(night*night*x.prey+day*day*y.prey))
		m.rivalry = block{k * x.prey * y.prey, k * x.prey * y.cross, -k * x.cross * y.prey, -k * x.cross * y.cross}

		both := couple{2 * m.rivalry.nn, m.rivalry.np - m.rivalry.pn, 2 * m.rivalry.pp}
		p.ladder.rungs[i].toGround = m.night.plus(m.day).plus(both)
	}
	p.missing = pair{1, 1}.minus(p.total())
	p.ladder.factor()
	p.factorFitness()
}

// stiffened is the answer to a push of animals whose prey also lose this much to each other.
func (a couple) stiffened(loss float64) couple {
	k := 1 / (1 + loss*a.prey)
	return couple{k * a.prey, k * a.cross, a.predator + k*loss*a.cross*a.cross}
}

// factorFitness is [ladder.factorFitness] with A = X + C′ and B = Y + C, which are not couples, and
// with the conductance −C straight from V to the ground.
func (p *grazingProblem) factorFitness() {
	var toFitness, toGround, total block
	for i := range p.meadows {
		m, r := &p.meadows[i], &p.ladder.rungs[i]
		toFitness = toFitness.plus(m.night.block()).plus(m.rivalry.mirror())
		toGround = toGround.plus(m.day.block()).plus(m.rivalry)
		fromGround := r.pivot.block().times(toGround)
		r.fromFitness = r.pivot.block().times(toFitness)
		total = total.plus(toFitness.mirror().times(fromGround)).plus(m.rivalry.scaledRows(pair{-1, -1}))
		toFitness, toGround = r.fromFitness.scaledRows(r.toNext), fromGround.scaledRows(r.toNext)
	}
	p.ladder.fitness = total.inverse()
}

// Direction implements [interior.Problem].
func (p *grazingProblem) Direction(push, step []float64) {
	rungs := p.ladder.rungs
	var arriving pair
	for i := range p.meadows {
		own := quadAt(push, i)
		night, day := p.meadows[i].answer(own.first(), own.second())
		rungs[i].source = day.minus(night).minus(p.layers[i].surplus)
		arriving = arriving.plus(night)
	}
	p.fitnessStep = p.solveFlows(push, step, arriving.minus(p.missing))
	for i := range p.meadows {
		own, potential := quadAt(push, i), rungs[i].potential
		quadAt(step, i).set(p.meadows[i].answer(own.first().plus(potential.minus(p.fitnessStep)), own.second().minus(potential)))
	}
}

func (p *grazingProblem) report(x []float64) float64 {
	state := &p.result.State
	p.distribute(x, state)
	for i, growth := range p.game.Growth {
		p.growth[i] = growth * p.left(i, state.Prey.Night[i], state.Prey.Day[i])
	}
	depleted := *p.game
	depleted.Growth = p.growth
	p.result.Fitness = depleted.Assess(state)
	return p.result.Fitness.Gap()
}
