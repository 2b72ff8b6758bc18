package main

import (
	"github.com/dielsweep/dielsweep/solvers/internal/interior"
	"github.com/dielsweep/dielsweep/solvers/internal/lanes/layout"
)

// path decides where to aim and how far to step, as [interior.Path] does.
type path struct {
	product         place // Σ x·z
	curvature       place // −Σ Δx·Δz of the predictor
	lowest, highest place // of the relative changes

	centring, target, weight place // of the corrector
	margin                   place
}

func newPath() *path {
	return &path{
		product: variable(1), curvature: variable(1), lowest: variable(1), highest: variable(1),
		centring: variable(1), target: variable(1), weight: variable(1), margin: variable(1),
	}
}

func (p *path) recordLowest(change num) { p.lowest.set(smaller(change, p.lowest.get())) }

// predicted notes an unknown's Δx/x and −Δx·Δz.
func (p *path) recordPredictor(change, curvature num) {
	p.recordLowest(change)
	p.highest.set(larger(change, p.highest.get()))
	p.curvature.add(curvature)
}

// aim follows the predictor. The better that did, the lower the corrector aims.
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

// stride follows the corrector, and sets the fraction of it to take.
func (p *path) setStepLength() num {
	fraction := smaller(div(sub(p.margin.get(), one()), p.lowest.get()), one())
	head(layout.Fraction).set(fraction)
	head(layout.Product).set(mul(p.mean(), add(sub(one(), fraction), mul(fraction, larger(p.centring.get(), constant(1e-8))))))
	return fraction
}

// moved is a number once the last step is complete.
func afterStep(value, change place) num {
	return add(value.get(), mul(head(layout.Fraction).get(), change.get()))
}

// stock is an unknown that stays in its layer: animals, or their food. Its z/x enters the Newton
// system. Between the first pass and the last, the fields of its changes are put to other use.
type localUnknown struct {
	*path
	x, z, dx, dz, deficit place
	// feasible says that z equals the slack from the start, so that no difference need be kept.
	feasible bool
}

func (s localUnknown) inverseX() place   { return s.dx } // 1/x
func (s localUnknown) correction() place { return s.dz } // −Δx·Δz/x of the predictor, and then the corrector's aim for z
func (s localUnknown) stiffness() num    { return mul(s.z.get(), s.inverseX().get()) }

func (s localUnknown) move() {
	x, z := afterStep(s.x, s.dx), afterStep(s.z, s.dz)
	s.x.set(x)
	s.z.set(z)
	s.inverseX().set(div(one(), x))
	s.product.add(mul(x, z))
}

func (s localUnknown) predictorRHS() num { return s.deficit.get() }

// predict takes the predictor's Δx, which has Δx/x + Δz/z = −1.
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

// finish takes the corrector's Δx.
func (s localUnknown) finish(dx num) {
	change := mul(dx, s.inverseX().get())
	dz := sub(s.correction().get(), mul(s.z.get(), add(one(), change)))
	s.dx.set(dx)
	s.dz.set(dz)
	s.recordLowest(smaller(change, div(dz, s.z.get())))
}

// flow is an unknown between two layers. Its x/z enters the Newton system, so it mirrors a stock.
type flow struct {
	*path
	x, z, dx, dz place // dz is relative to z
	deficit      num
}

func (f flow) inverseZ() place   { return f.dx } // 1/z
func (f flow) correction() place { return f.dz } // −Δx·Δz/z of the predictor, and then the corrector's aim for x
func (f flow) conductance() num  { return mul(f.x.get(), f.inverseZ().get()) }

func (f flow) move() {
	f.x.set(afterStep(f.x, f.dx))
	f.z.add(mul(head(layout.Fraction).get(), f.dz.get(), f.z.get()))
	f.product.add(mul(f.x.get(), f.z.get()))
}

func (f flow) linearize() { f.inverseZ().set(div(one(), f.z.get())) }

// predictedDrift is the predictor's Δx if the potentials stay as they are.
func (f flow) predictorSource() num { return mul(f.conductance(), f.deficit) }

// predict takes the predictor's change of the potential along the flow.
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
