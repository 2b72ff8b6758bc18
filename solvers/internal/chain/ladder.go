package chain

// ladder is the Newton system that is left when the animals and flows have been eliminated. Its unknowns are the
// changes of the potentials and of the fitness, which this file writes simply as π and V:
//
//	A_i(π_i − V) + B_i π_i − f_i + f_(i−1) = r_i     f_i = q_i + E_i(π_(i+1) − π_i)
//	Σ A_i(V − π_i) = r_V
//
// The system is block-tridiagonal, with V as a border. It has the form of an electrical ladder network with 2×2
// conductances, and takes its names from that. Each layer is a node, which is joined to V by A_i, to the ground (a
// potential of 0) by B_i, and to the next node by the diagonal matrix E_i. The sources r and q come from the
// right-hand side, and f_i is the change of the net flow from layer i to the next.
//
// The layers are eliminated from the surface down. With T = A + B, each one adds the conductance of T and E in
// series to the T of the next. Near the solution the conductances span forty orders of magnitude, so that term is
// computed as E(T+E)⁻¹T. The usual form, E − E(T+E)⁻¹E, would lose all its digits where E is far larger than T.
type ladder struct {
	nodes []node
	// fitnessPivot is the inverse of the Schur complement of V. It gives V from r_V, once the layers are eliminated.
	fitnessPivot block
}

// node is one layer of a [ladder].
type node struct {
	// The problem sets these before [ladder.factor].
	toFitness, toGround skewBlock // A and B
	toNext              pair      // E, which is 0 in the last layer

	// The factorisation sets these. Here A and T include what the layers above have added.
	pivot       skewBlock // (T+E)⁻¹
	dropShare   block     // (T+E)⁻¹T, the part of the next node's potential that falls across E
	fromFitness block     // (T+E)⁻¹A, the part of V that appears in this node's potential

	// The problem sets these before [ladder.solve].
	source     pair // r
	flowSource pair // q, which is 0 in the last layer

	// [ladder.solve] sets these.
	potential pair // π_i
	rise      pair // π_(i+1) − π_i, found without subtracting them, since it can be far smaller than either
}

// factor eliminates the layers, with V held at 0.
func (l *ladder) factor() {
	var above skewBlock // E(T+E)⁻¹T of the layer above
	for i := range l.nodes {
		n := &l.nodes[i]
		t, e := above.plus(n.toFitness).plus(n.toGround), n.toNext
		prey, predator, crossSquared := t.prey+e.prey, t.predator+e.predator, t.cross*t.cross
		k := 1 / (prey*predator + crossSquared)
		n.pivot = skewBlock{k * predator, -k * t.cross, k * prey}
		dropShare := block{
			k * (t.prey*predator + crossSquared), k * t.cross * e.predator,
			-k * t.cross * e.prey, k * (t.predator*prey + crossSquared),
		}
		n.dropShare = dropShare
		above = skewBlock{e.prey * dropShare.nn, e.prey * dropShare.np, e.predator * dropShare.pp}
	}
}

// factorFitness completes [ladder.factor] for a problem in which V is unknown too. The Schur complement of V is the
// conductance from V to the ground. Each eliminated layer adds A′(T+E)⁻¹B to it, so nothing is subtracted.
func (l *ladder) factorFitness() {
	var toFitness, toGround, complement block
	for i := range l.nodes {
		n := &l.nodes[i]
		toFitness, toGround = toFitness.plus(n.toFitness.block()), toGround.plus(n.toGround.block())
		fromFitness, fromGround := n.pivot.block().times(toFitness), n.pivot.block().times(toGround)
		n.fromFitness = fromFitness
		complement = complement.plus(toFitness.adjoint().times(fromGround))
		toFitness, toGround = fromFitness.scaledRows(n.toNext), fromGround.scaledRows(n.toNext)
	}
	l.fitnessPivot = complement.inverse()
}

// solve sets each node's potential and rise, and returns V, given r_V as fitnessSource. It eliminates the sources
// on the way down, and substitutes back on the way up. V is 0 if [ladder.factorFitness] has not been called.
func (l *ladder) solve(fitnessSource pair) (fitness pair) {
	var above pair // what the layers above add to the source
	for i := range l.nodes {
		n := &l.nodes[i]
		source := above.plus(n.source).plus(n.flowSource)
		partial := n.pivot.apply(source) // π_i if V and π_(i+1) were 0
		n.potential = partial
		fitnessSource = fitnessSource.plus(n.fromFitness.adjoint().apply(source))
		above = n.toNext.times(partial).minus(n.flowSource)
	}
	fitness = l.fitnessPivot.apply(fitnessSource)
	var below pair // π_(i+1)
	for i := len(l.nodes) - 1; i >= 0; i-- {
		n := &l.nodes[i]
		partial := n.potential.plus(n.fromFitness.apply(fitness)) // π_i if π_(i+1) were 0
		n.rise = n.dropShare.apply(below).minus(partial)
		below = partial.plus(n.pivot.apply(n.toNext.times(below)))
		n.potential = below
	}
	return fitness
}
