// Package interior solves monotone linear complementarity problems by Mehrotra's primal-dual interior-point method.
// The problem is to find x ≥ 0 whose slack, an affine function of x, is also ≥ 0 and is 0 wherever x is not.
//
// The method keeps positive vectors x and z, where z estimates the slack, and drives every product x_i·z_i toward
// 0. The central path is the curve on which all these products are equal. Each step solves one Newton system for
// two right-hand sides:
//
//   - The predictor aims straight at products of 0. How far it can go before an x or a z reaches 0 shows how much
//     progress is possible.
//   - The corrector aims at a point on the central path that is chosen accordingly, and allows for the second-order
//     term Δx·Δz that the predictor left out. This is the step that is taken.
//
// The package chooses the targets and the step lengths. The linear algebra belongs to the [Problem]. Read
// [Path.Step] first.
package interior

import "slices"

// These constants govern a step. They are exported because the vector kernels of package lanes take the same step.
const (
	// ShortPredictor is the step length below which the predictor says little about the second-order term at full
	// length. The corrector then weights that term by the predictor's step length.
	ShortPredictor = 0.2
	// A step stops short of the boundary, where an x or a z would be 0, by a share of the distance to it. That
	// share falls from WideMargin to NarrowMargin as the predictor gets better.
	WideMargin   = 1e-2
	NarrowMargin = 1e-4
	// MinStepLength is the step length at or below which the method has stalled.
	MinStepLength = 1e-12
)

// Problem is a monotone affine map from x, and from the free multipliers of any equality
// constraints on x, to the slack. It reads the current point from the [Path] that it is given to.
type Problem interface {
	// Linearize sets the path's Deficit to minus the slack of the current point, and factors the Newton system for
	// the calls of Direction that follow.
	Linearize()
	// Direction finds the Newton step that restores the equality constraints and satisfies Δslack + (z/x)Δx = rhs.
	// It stores Δx in step, and remembers the change of the multipliers for Advance.
	Direction(rhs, step []float64)
	// Advance moves the multipliers by a fraction of their change in the last call of Direction.
	Advance(fraction float64)
}

// Path is an iterate that follows the central path toward the solution at its end. Z need not equal the slack at
// the start: the difference shrinks together with the products. The zero value is ready for [Path.Resize].
type Path struct {
	X, Z    []float64 // the unknowns and the estimates of their slacks, all positive
	Inverse []float64 // 1/(x·z), from which both z/x and x/z follow without dividing
	Deficit []float64 // minus the slack
	// Predictor is the predictor's Δx in the last step. It estimates how far X was from the solution.
	Predictor []float64
	// Product is the mean of x·z.
	Product float64

	// target holds the second-order term −Δx·Δz/x after predict. After correct it holds the corrector's target for
	// each product, divided by x.
	target       []float64
	rhs          []float64 // the corrector's right-hand side
	stepX, stepZ []float64 // the corrector's Δx and Δz
	fraction     float64   // the step length: the share of stepX and stepZ that was taken
	memory       []float64 // backs all the lists
}

// Resize allocates the lists for n unknowns. The caller then fills X and Z, and calls [Path.Start].
func (p *Path) Resize(n int) {
	lists := [...]*[]float64{
		&p.X, &p.Z, &p.Inverse, &p.Deficit, &p.Predictor, &p.target, &p.rhs, &p.stepX, &p.stepZ,
	}
	p.memory = slices.Grow(p.memory[:0], len(lists)*n)[:len(lists)*n]
	for i, list := range lists {
		*list = p.memory[i*n : (i+1)*n : (i+1)*n]
	}
}

// Start begins a path at X and Z.
func (p *Path) Start() {
	clear(p.stepX)
	clear(p.stepZ)
	p.move(0)
}

// Step takes one predictor-corrector step. It returns false if rounding errors have stalled the method, and the
// point must then not be used.
func (p *Path) Step(problem Problem) bool {
	problem.Linearize()
	problem.Direction(p.Deficit, p.Predictor)
	length, remaining := p.predict()

	centring := min(remaining*remaining*remaining, 1) // Mehrotra's rule
	weight := 1.0
	if length < ShortPredictor {
		weight = length
	}
	p.correct(centring, weight)
	problem.Direction(p.rhs, p.stepX)
	margin := min(max(remaining, NarrowMargin), WideMargin)
	p.fraction = min(1, (1-margin)*p.maxStepLength())

	problem.Advance(p.fraction)
	p.move(p.fraction)
	return p.Product > 0 && p.fraction > MinStepLength
}

// Point returns X.
func (p *Path) Point() []float64 { return p.X }

// Limit returns the [Limit] of every unknown. The list is valid until the next step.
func (p *Path) Limit() []float64 {
	limit := p.rhs // rhs is not needed between steps
	for i, x := range p.X {
		limit[i] = Limit(x, p.fraction*p.stepX[i])
	}
	return limit
}

// Limit estimates the value of an unknown at the end of the path, given its value x after a step that changed it by
// change. It returns 0 if the step cut the unknown to under a tenth, and otherwise x. Near the end of the path, the
// unknowns that tend to 0 shrink with the products, while the others hardly move.
func Limit(x, change float64) float64 {
	if 9*x < -change {
		return 0
	}
	return x
}

// predict returns the longest step length, at most 1, at which the predictor keeps x and z from becoming negative,
// and the share of the mean product that would remain after that step. It stores the second-order term −Δx·Δz/x in
// target.
//
// The predictor satisfies Δx/x + Δz/z = −1, so its Δz need not be stored.
func (p *Path) predict() (length, remaining float64) {
	z := p.Z
	step, inverse, target := p.Predictor[:len(z)], p.Inverse[:len(z)], p.target[:len(z)]
	lowest, highest, secondOrder := -1.0, 0.0, 0.0
	for i := range z {
		change := step[i] * z[i] * inverse[i] // Δx/x
		minusDz := z[i] * (1 + change)
		target[i] = change * minusDz
		secondOrder -= step[i] * minusDz
		if change < lowest {
			lowest = change
		}
		if change > highest {
			highest = change
		}
	}
	length = 1 / max(-lowest, 1+highest)
	return length, max(0, 1-length+length*length*secondOrder/(p.Product*float64(len(z))))
}

// correct sets the corrector's right-hand side. It aims every product at centring times the present mean, and
// allows for the second-order term with the given weight.
//
// The same share, centring, of the difference between Z and the slack is kept. Some problems, such as a game with
// free migration, have no point at which every slack is positive. Removing the difference faster than the products
// would then send x to infinity.
func (p *Path) correct(centring, weight float64) {
	z := p.Z
	inverse, deficit, target, rhs := p.Inverse[:len(z)], p.Deficit[:len(z)], p.target[:len(z)], p.rhs[:len(z)]
	targetProduct := centring * p.Product
	for i := range z {
		a := targetProduct*z[i]*inverse[i] + weight*target[i]
		target[i] = a
		rhs[i] = a + deficit[i] - centring*(z[i]+deficit[i])
	}
}

// maxStepLength computes the corrector's Δz from its Δx. It returns the step length at which the first x or z
// reaches 0, or 2 if that is less.
func (p *Path) maxStepLength() float64 {
	z := p.Z
	x, inverse, target := p.X[:len(z)], p.Inverse[:len(z)], p.target[:len(z)]
	stepX, stepZ := p.stepX[:len(z)], p.stepZ[:len(z)]
	lowest := -0.5
	for i := range z {
		changeX := stepX[i] * z[i] * inverse[i]
		dz := target[i] - z[i]*(1+changeX)
		stepZ[i] = dz
		if changeX < lowest {
			lowest = changeX
		}
		if changeZ := dz * x[i] * inverse[i]; changeZ < lowest {
			lowest = changeZ
		}
	}
	return -1 / lowest
}

// move takes a fraction of the corrector's step, and updates Inverse and Product.
func (p *Path) move(fraction float64) {
	z := p.Z
	x, inverse := p.X[:len(z)], p.Inverse[:len(z)]
	stepX, stepZ := p.stepX[:len(z)], p.stepZ[:len(z)]
	sum := 0.0
	for i := range z {
		xi, zi := x[i]+fraction*stepX[i], z[i]+fraction*stepZ[i]
		x[i], z[i], inverse[i] = xi, zi, 1/(xi*zi)
		sum += xi * zi
	}
	p.Product = sum / float64(len(z))
}
