package chain

// ladder is the Newton system that is left once only the potentials π and the fitness V are
// unknown. It is that of an electrical ladder with 2×2 conductances: layer i is joined to V by
// A_i, to the ground by B_i and to the next layer by the diagonal E_i.
//
//	A_i(π_i − V) + B_i π_i − f_i + f_(i−1) = r_i     f_i = q_i + E_i(π_(i+1) − π_i)
//	Σ A_i(V − π_i) = r_V
//
// Near the solution these conductances span forty orders of magnitude. So the elimination, from the
// surface down, carries E(T+E)⁻¹T with T = A + B, and never the equal E − E(T+E)⁻¹E.
type ladder struct {
	rungs   []rung
	fitness block // turns the eliminated r_V into V
}

// rung is one layer of the ladder.
type rung struct {
	toFitness, toGround couple // A, B
	toNext              pair   // E; 0 in the last layer

	// Set by factor, with A and T now including all the layers above.
	pivot       couple // (T+E)⁻¹
	held        block  // (T+E)⁻¹T
	fromFitness block  // (T+E)⁻¹A

	source, drift pair // r, q; q is 0 in the last layer

	// Set by solve.
	potential pair // π_i
	rise      pair // π_(i+1) − π_i, accurate even where it is far smaller than π
}

// factor eliminates the layers with V held at 0.
func (l *ladder) factor() {
	var above couple
	for i := range l.rungs {
		r := &l.rungs[i]
		t, e := above.plus(r.toFitness).plus(r.toGround), r.toNext
		prey, predator, cross := t.prey+e.prey, t.predator+e.predator, t.cross*t.cross
		k := 1 / (prey*predator + cross)
		r.pivot = couple{k * predator, -k * t.cross, k * prey}
		held := block{
			k * (t.prey*predator + cross), k * t.cross * e.predator,
			-k * t.cross * e.prey, k * (t.predator*prey + cross),
		}
		r.held = held
		above = couple{e.prey * held.nn, e.prey * held.np, e.predator * held.pp}
	}
}

// factorFitness follows factor where V is unknown too.
func (l *ladder) factorFitness() {
	var toFitness, toGround, total block
	for i := range l.rungs {
		r := &l.rungs[i]
		toFitness, toGround = toFitness.plus(r.toFitness.block()), toGround.plus(r.toGround.block())
		fromFitness, fromGround := r.pivot.block().times(toFitness), r.pivot.block().times(toGround)
		r.fromFitness = fromFitness
		total = total.plus(toFitness.mirror().times(fromGround))
		toFitness, toGround = fromFitness.scaledRows(r.toNext), fromGround.scaledRows(r.toNext)
	}
	l.fitness = total.inverse()
}

// solve sets each rung's potential and rise, and returns V. Without factorFitness, V is 0.
func (l *ladder) solve(fitnessSource pair) (fitness pair) {
	var above pair
	for i := range l.rungs {
		r := &l.rungs[i]
		source := above.plus(r.source).plus(r.drift)
		own := r.pivot.apply(source)
		r.potential = own
		fitnessSource = fitnessSource.plus(r.fromFitness.mirror().apply(source))
		above = r.toNext.times(own).minus(r.drift)
	}
	fitness = l.fitness.apply(fitnessSource)
	var below pair
	for i := len(l.rungs) - 1; i >= 0; i-- {
		r := &l.rungs[i]
		own := r.potential.plus(r.fromFitness.apply(fitness))
		r.rise = r.held.apply(below).minus(own)
		below = own.plus(r.pivot.apply(r.toNext.times(below)))
		r.potential = below
	}
	return fitness
}
