// Package interior solves monotone linear complementarity problems by Mehrotra's primal-dual
// interior-point method: find x ≥ 0 whose slack z(x) is also ≥ 0, with x·z = 0.
//
// The package decides where to aim and how far to step. The linear algebra is the problem's own.
package interior

import "slices"

// The rules of a step, which the vector kernels follow too.
const (
	// A predictor that is blocked before ShortReach says little about the second-order term at its
	// full length, so the corrector takes only that part of the term.
	ShortReach = 0.2
	// A step stops short of the boundary by a share that narrows as the predictor gets better.
	WideMargin   = 1e-2
	NarrowMargin = 1e-4
	// A step shorter than Stalled leads nowhere.
	Stalled = 1e-12
)

// Problem is a monotone affine map from x, and from the free multipliers of any equality
// constraints on x, to the slack. It reads the current point from the [Path] that it is given to.
type Problem interface {
	// Linearize sets the path's Deficit to minus the slack of the current point, and prepares
	// for calls of Direction.
	Linearize()
	// Direction finds the Newton step that restores the equality constraints and has
	// Δslack + (z/x)Δx = push. It stores Δx in step and remembers the multipliers' change.
	Direction(push, step []float64)
	// Advance moves the multipliers by a fraction of the last Direction.
	Advance(fraction float64)
}

// Path follows the central path, on which every product x·z is the same, towards the solution at
// its end. Z need not equal the slack at the start: the difference shrinks with the products.
// The zero value is ready for [Path.Resize].
type Path struct {
	X, Z    []float64 // positive
	Inverse []float64 // 1/(x·z), from which both z/x and x/z follow without dividing
	Deficit []float64 // minus the slack
	// Predictor is the last step's estimate of the way from X to the solution.
	Predictor []float64
	// Product is the mean of x·z.
	Product float64

	aim, push, stepX, stepZ []float64
	memory                  []float64
	fraction                float64 // of the last step that was taken
}

// Resize makes room for n unknowns. The caller then fills X and Z, and calls [Path.Start].
func (p *Path) Resize(n int) {
	lists := [...]*[]float64{&p.X, &p.Z, &p.Inverse, &p.Deficit, &p.Predictor, &p.aim, &p.push, &p.stepX, &p.stepZ}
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

// Step takes one predictor-corrector step. It reports false if rounding has left no way forward,
// and the point is then of no further use.
func (p *Path) Step(problem Problem) bool {
	problem.Linearize()
	problem.Direction(p.Deficit, p.Predictor)
	reach, left := p.predict()

	centring := min(left*left*left, 1)
	weight := 1.0
	if reach < ShortReach {
		weight = reach
	}
	p.correct(centring, weight)
	problem.Direction(p.push, p.stepX)
	margin := min(max(left, NarrowMargin), WideMargin)
	p.fraction = min(1, (1-margin)*p.boundary())

	problem.Advance(p.fraction)
	p.move(p.fraction)
	return p.Product > 0 && p.fraction > Stalled
}

// Point returns X.
func (p *Path) Point() []float64 { return p.X }

// Limit returns the [Limit] of every unknown. The list is valid until the next step.
func (p *Path) Limit() []float64 {
	limit := p.push // which is spare between steps
	for i, x := range p.X {
		limit[i] = Limit(x, p.fraction*p.stepX[i])
	}
	return limit
}

// Limit returns x, or 0 if the change that led to it cut it to under a tenth. Near the end of the
// path those are the unknowns that vanish with the products, while the others hardly move.
func Limit(x, change float64) float64 {
	if 9*x < -change {
		return 0
	}
	return x
}

// predict returns the fraction of the predictor that keeps x and z positive, and the share of the
// mean product that would be left there. It stores the second-order term −Δx·Δz/x in aim.
//
// The predictor has Δx/x + Δz/z = −1, so its Δz need not be formed.
func (p *Path) predict() (reach, left float64) {
	z := p.Z
	step, inverse, aim := p.Predictor[:len(z)], p.Inverse[:len(z)], p.aim[:len(z)]
	lowest, highest, curvature := -1.0, 0.0, 0.0
	for i := range z {
		change := step[i] * z[i] * inverse[i] // Δx/x
		fall := z[i] * (1 + change)           // −Δz
		aim[i] = change * fall
		curvature -= step[i] * fall
		if change < lowest {
			lowest = change
		}
		if change > highest {
			highest = change
		}
	}
	reach = 1 / max(-lowest, 1+highest)
	return reach, max(0, 1-reach+reach*reach*curvature/(p.Product*float64(len(z))))
}

// correct aims every product at the share centring of the present mean, allowing for the weighted
// second-order term. The same share of the difference between Z and the slack is kept: where no
// point has every slack positive, as with free migration, removing it sooner would send x to infinity.
func (p *Path) correct(centring, weight float64) {
	z := p.Z
	inverse, deficit, aim, push := p.Inverse[:len(z)], p.Deficit[:len(z)], p.aim[:len(z)], p.push[:len(z)]
	target := centring * p.Product
	for i := range z {
		a := target*z[i]*inverse[i] + weight*aim[i]
		aim[i] = a
		push[i] = a + deficit[i] - centring*(z[i]+deficit[i])
	}
}

// boundary completes the step with its Δz, and returns the multiple of it at which an x or a z
// reaches 0.
func (p *Path) boundary() float64 {
	z := p.Z
	x, inverse, aim := p.X[:len(z)], p.Inverse[:len(z)], p.aim[:len(z)]
	stepX, stepZ := p.stepX[:len(z)], p.stepZ[:len(z)]
	lowest := -0.5
	for i := range z {
		changeX := stepX[i] * z[i] * inverse[i]
		dz := aim[i] - z[i]*(1+changeX)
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
