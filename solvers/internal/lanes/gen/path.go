package main

import (
	"github.com/dielsweep/dielsweep/solvers/internal/interior"
	"github.com/dielsweep/dielsweep/solvers/internal/lanes/layout"
)

// path chooses the corrector's target and the step length, in the same way as [interior.Path].
type path struct {
	product         place // Σ x·z
	curvature       place // −Σ Δx·Δz of the predictor
	lowest, highest place // the extremes of Δx/x and Δz/z so far

	centring, target place // the corrector aims at x·z = target, which is centring times the mean product
	weight           place // of the predictor's second-order term in the corrector
	margin           place // the share of the distance to the boundary that a step leaves
}

func newPath() *path {
	return &path{
		product: variable(1), curvature: variable(1), lowest: variable(1), highest: variable(1),
		centring: variable(1), target: variable(1), weight: variable(1), margin: variable(1),
	}
}

func (p *path) recordLowest(change num) { p.lowest.set(smaller(change, p.lowest.get())) }

// recordPredictor takes in one unknown's Δx/x and −Δx·Δz in the predictor.
func (p *path) recordPredictor(change, curvature num) {
	p.recordLowest(change)
	p.highest.set(larger(change, p.highest.get()))
	p.curvature.add(curvature)
}

// setTarget is called after the predictor. The more the predictor would reduce the products, the lower is the target.
func (p *path) setTarget() {
	predictorLength := div(one(), larger(neg(p.lowest.get()), add(one(), p.highest.get())))
	left := larger(zero, sub(sub(one(), predictorLength), div(mul(predictorLength, predictorLength, p.curvature.get()), p.product.get())))
	centring := smaller(mul(left, left, left), one())
	p.centring.set(centring)
	p.target.set(mul(centring, p.mean()))
	p.weight.set(ifAbove(constant(interior.ShortPredictor), predictorLength, predictorLength, one()))
	p.margin.set(smaller(larger(left, constant(interior.NarrowMargin)), constant(interior.WideMargin)))
	p.lowest.set(constant(-0.5))
}

func (p *path) mean() num { return div(p.product.get(), head(layout.Unknowns).get()) }

// setStepLength is called after the corrector. It stores and returns the fraction of the corrector to take.
func (p *path) setStepLength() num {
	fraction := smaller(div(sub(p.margin.get(), one()), p.lowest.get()), one())
	head(layout.Fraction).set(fraction)
	head(layout.Product).set(mul(p.mean(), add(sub(one(), fraction), mul(fraction, larger(p.centring.get(), constant(1e-8))))))
	return fraction
}

// afterStep returns a value with the last step's change applied.
func afterStep(value, change place) num {
	return add(value.get(), mul(head(layout.Fraction).get(), change.get()))
}

// localUnknown is an unknown x that belongs to one layer, with its slack z. It is an amount of animals, or the prey's
// growth rate in a steady state. Its z/x enters the Newton system.
//
// The fields dx and dz are not needed between the first pass and the last, so they hold inverseX and correction then.
type localUnknown struct {
	*path
	x, z, dx, dz, deficit place
	// feasible is true if z equals the slack's formula at the starting point. It then does so at every iterate, and the
	// corrector needs no term for their difference.
	feasible bool
}

// correction first holds −Δx·Δz/x of the predictor, and then the corrector's target for z.
func (s localUnknown) inverseX() place   { return s.dx } // 1/x
func (s localUnknown) correction() place { return s.dz }
func (s localUnknown) stiffness() num    { return mul(s.z.get(), s.inverseX().get()) }

// move applies the last step's change, and adds x·z to the path's sum.
func (s localUnknown) move() {
	x, z := afterStep(s.x, s.dx), afterStep(s.z, s.dz)
	s.x.set(x)
	s.z.set(z)
	s.inverseX().set(div(one(), x))
	s.product.add(mul(x, z))
}

func (s localUnknown) predictorRHS() num { return s.deficit.get() }

// predict takes in the predictor's Δx. Its Δz follows from Δx/x + Δz/z = −1.
func (s localUnknown) predict(dx num) {
	change := mul(dx, s.inverseX().get())
	fall := mul(s.z.get(), add(one(), change)) // −Δz
	s.correction().set(mul(change, fall))
	s.recordPredictor(change, mul(dx, fall))
}

func (s localUnknown) correct() {
	s.correction().set(add(mul(s.target.get(), s.inverseX().get()), mul(s.weight.get(), s.correction().get())))
}

func (s localUnknown) correctorRHS() num {
	rhs := add(s.correction().get(), s.deficit.get())
	if s.feasible {
		return rhs
	}
	return sub(rhs, mul(s.centring.get(), add(s.z.get(), s.deficit.get())))
}

// finish takes in the corrector's Δx, and stores Δx and Δz for the next step to apply.
func (s localUnknown) finish(dx num) {
	change := mul(dx, s.inverseX().get())
	dz := sub(s.correction().get(), mul(s.z.get(), add(one(), change)))
	s.dx.set(dx)
	s.dz.set(dz)
	s.recordLowest(smaller(change, div(dz, s.z.get())))
}

// flow is an unknown x between two layers, with its slack z. It has the methods of a [localUnknown] with the parts of x
// and z exchanged, because it is x/z that enters the Newton system.
type flow struct {
	*path
	x, z, dx, dz place // dz is relative to z
	deficit      num
}

func (f flow) inverseZ() place   { return f.dx } // 1/z
func (f flow) correction() place { return f.dz } // −Δx·Δz/z of the predictor, and then the corrector's target for x
func (f flow) conductance() num  { return mul(f.x.get(), f.inverseZ().get()) }

func (f flow) move() {
	f.x.set(afterStep(f.x, f.dx))
	f.z.add(mul(head(layout.Fraction).get(), f.dz.get(), f.z.get()))
	f.product.add(mul(f.x.get(), f.z.get()))
}

func (f flow) linearize() { f.inverseZ().set(div(one(), f.z.get())) }

// predictorSource returns the predictor's Δx if the potentials stay as they are. It is the flow's part of the ladder's
// q.
func (f flow) predictorSource() num { return mul(f.conductance(), f.deficit) }

// predict takes in the predictor's change of the potential along the flow.
func (f flow) predict(rise num) {
	change := mul(add(f.deficit, rise), f.inverseZ().get())
	correction := mul(f.x.get(), change, add(one(), change))
	f.correction().set(correction)
	f.recordPredictor(change, mul(correction, f.z.get()))
}

func (f flow) correct() {
	f.correction().set(add(mul(f.target.get(), f.inverseZ().get()), mul(f.weight.get(), f.correction().get())))
}

// corrected returns the corrector's Δx and Δz/z for a change of the potential along the flow.
func (f flow) corrected(rise num) (dx, dz num) {
	centring := f.centring.get()
	left := sub(mul(add(mul(sub(one(), centring), f.deficit), rise), f.inverseZ().get()), centring) // −1 − Δz/z
	return add(f.correction().get(), mul(f.x.get(), left)), sub(constant(-1), left)
}

func (f flow) correctorSource() num {
	dx, _ := f.corrected(zero)
	return dx
}

func (f flow) finish(rise num) {
	dx, dz := f.corrected(rise)
	f.dx.set(dx)
	f.dz.set(dz)
	f.recordLowest(smaller(dz, div(dx, f.x.get())))
}
