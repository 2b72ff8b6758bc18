package main

import "github.com/dielsweep/dielsweep/solvers/internal/lanes/layout"

// problem is the part of a step that differs between a game and a steady state.
type problem interface {
	// locals returns a layer's quad of animals, and then any unknowns of the problem's own.
	locals(l layer) []localUnknown
	// linearize returns the ladder's A and B for a layer. It is called after the animals' responses have been stored.
	linearize(l layer) (toFitness, toGround skewBlock)
	// respond returns the changes of a layer's local unknowns, given their right-hand sides.
	respond(l layer, rhs []num) []num
	// trimFlows may shrink the flows of a layer, but keeps each one's product with its slack.
	trimFlows(flows []flow)
}

// step is one predictor-corrector step. It takes four passes through the layers: down and up for the predictor, and
// down and up for the corrector. The first pass also applies the last step's changes and factorises the system.
type step struct {
	problem
	path   *path
	ladder *ladder

	inflow, total, totalChange place // pairs: the net flow from the layer above, Σx, and ΣΔx
}

func traceStep(p problem, path *path, ladder *ladder) {
	s := step{p, path, ladder, variable(2), variable(2), variable(2)}
	head(layout.Moved).setPair(zeroPair)
	movePotential(layer{}.at)

	passDown(func(l layer) {
		s.move(l)
		s.factor(l)
		s.forward(l, each(s.locals(l), localUnknown.predictorRHS), flow.predictorSource)
	})
	s.solveFitness()
	passUp(func(l layer) {
		changes := s.back(l, localUnknown.predictorRHS, localUnknown.predict, flow.predict)
		head(layout.Moved).addPair(first(changes).abs().plus(second(changes).abs()))
	})
	path.setTarget()

	passDown(func(l layer) {
		for _, localUnknown := range s.locals(l) {
			localUnknown.correct()
		}
		for _, flow := range s.flows(l) {
			flow.correct()
		}
		s.forward(l, each(s.locals(l), localUnknown.correctorRHS), flow.correctorSource)
	})
	s.solveFitness()
	passUp(func(l layer) {
		changes := s.back(l, localUnknown.correctorRHS, localUnknown.finish, flow.finish)
		l.at(layout.PotentialChange).setPair(ladder.below.pair())
		s.totalChange.addPair(first(changes))
	})
	fraction := path.setStepLength()
	head(layout.Fitness).addPair(ladder.fitnessChange().scaled(fraction))
	head(layout.Total).setPair(s.total.pair().plus(s.totalChange.pair().scaled(fraction)))
}

func each[T any](unknowns []T, f func(T) num) (values []num) {
	for _, u := range unknowns {
		values = append(values, f(u))
	}
	return values
}

// animals returns the quad of local unknowns that every problem has.
func animals(l layer, path *path, feasible bool) (locals []localUnknown) {
	for i := range 4 {
		locals = append(locals, localUnknown{
			path: path, feasible: feasible,
			x: l.at(layout.Animals).plus(i), dx: l.at(layout.AnimalChange).plus(i),
			z: l.at(layout.AnimalSlack).plus(i), dz: l.at(layout.AnimalSlackChange).plus(i),
			deficit: l.at(layout.AnimalDeficit).plus(i),
		})
	}
	return locals
}

// flows returns the quad of flows to the next layer, if there is one.
func (s *step) flows(l layer) (flows []flow) {
	if l.last {
		return nil
	}
	rise, cost := l.next(layout.Potential).pair().minus(l.at(layout.Potential).pair()), head(layout.StepCost).pair()
	for i, deficit := range quad(rise.minus(cost), zeroPair.minus(rise).minus(cost)) {
		flows = append(flows, flow{
			path: s.path, deficit: deficit,
			x: l.at(layout.Flows).plus(i), dx: l.at(layout.FlowChange).plus(i),
			z: l.at(layout.FlowSlack).plus(i), dz: l.at(layout.FlowSlackChange).plus(i),
		})
	}
	return flows
}

// downAndUp applies f to the flows down and to the flows up. The last layer has no flows, and gives zeros.
func (s *step) downAndUp(l layer, f func(flow) num) (down, up pair) {
	if l.last {
		return zeroPair, zeroPair
	}
	values := each(s.flows(l), f)
	return first(values), second(values)
}

// toNext is the ladder's E.
func (s *step) toNext(l layer) pair {
	down, up := s.downAndUp(l, flow.conductance)
	return down.plus(up)
}

// move applies the last step's changes to a layer. It applies the change of the potential to the next layer instead,
// because this layer's flows depend on both potentials.
func (s *step) move(l layer) {
	for _, localUnknown := range s.locals(l) {
		localUnknown.move()
	}
	if !l.last {
		movePotential(l.next)
	}
	flows := s.flows(l)
	for _, flow := range flows {
		flow.move()
	}
	s.trimFlows(flows)
	for _, flow := range flows {
		flow.linearize()
	}
}

func movePotential(at func(layout.Field) place) {
	at(layout.Potential).addPair(at(layout.PotentialChange).pair().scaled(head(layout.Fraction).get()))
}

// factor stores a layer's deficits, responses and imbalance, and eliminates the layer from the ladder.
func (s *step) factor(l layer) {
	locals, potential := s.locals(l), l.at(layout.Potential).pair()
	phase := func(prey, predator localUnknown, share, encounter, crowding num, offset pair, respond place) {
		x := pair{prey.x.get(), predator.x.get()}
		payoff := pair{
			sub(mul(share, l.at(layout.Growth).get()), mul(encounter, x.predator)),
			sub(mul(encounter, x.prey), mul(crowding, x.predator)),
		}
		prey.deficit.setPair(payoff.plus(offset))
		respond.setSkewBlock(skewBlock{prey.stiffness(), encounter, add(predator.stiffness(), crowding)}.inverse())
	}
	phase(locals[0], locals[1], head(layout.Night).get(), l.at(layout.EncounterNight).get(), head(layout.CrowdingNight).get(),
		potential.minus(head(layout.Fitness).pair()), l.at(layout.NightResponse))
	phase(locals[2], locals[3], head(layout.Day).get(), l.at(layout.EncounterDay).get(), head(layout.CrowdingDay).get(),
		zeroPair.minus(potential), l.at(layout.DayResponse))

	x := l.at(layout.Animals).quad()
	down, up := s.downAndUp(l, func(f flow) num { return f.x.get() })
	outflow := down.minus(up)
	l.at(layout.Imbalance).setPair(first(x).minus(second(x)).plus(s.inflow.pair()).minus(outflow))
	s.inflow.setPair(outflow)
	s.total.addPair(first(x))

	toFitness, toGround := s.linearize(l)
	s.ladder.factor(l, toFitness, toGround, s.toNext(l))
}

// forward gives the ladder a layer's sources, which are the changes that would follow if the potentials stayed fixed.
func (s *step) forward(l layer, rhs []num, flowSource func(flow) num) {
	changes := s.respond(l, rhs)
	source := second(changes).minus(first(changes)).minus(l.at(layout.Imbalance).pair())
	down, up := s.downAndUp(l, flowSource)
	s.ladder.forward(l, source, first(changes), down.minus(up), s.toNext(l))
}

func (s *step) solveFitness() { s.ladder.solveFitness(pair{one(), one()}.minus(s.total.pair())) }

// back finishes the solution for a layer. It passes each local unknown's change to takeLocal, and the change of the
// potential along each flow to takeFlow. It returns the changes of the local unknowns.
func (s *step) back(l layer, rhs func(localUnknown) num, takeLocal func(localUnknown, num), takeFlow func(flow, num)) []num {
	potential, rise := s.ladder.back(l, s.toNext(l))
	rises := quad(rise, zeroPair.minus(rise))
	for i, flow := range s.flows(l) {
		takeFlow(flow, rises[i])
	}
	locals := s.locals(l)
	rhsValues := each(locals, rhs)
	copy(rhsValues, quad(first(rhsValues).plus(potential.minus(s.ladder.fitnessChange())), second(rhsValues).minus(potential)))
	changes := s.respond(l, rhsValues)
	for i, localUnknown := range locals {
		takeLocal(localUnknown, changes[i])
	}
	return changes
}
