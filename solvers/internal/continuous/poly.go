package continuous

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"
)

// order is the number of nodes of the Gauss–Legendre quadrature, and of coefficients in a polynomial.
const order = 8

// nodeValues holds a function's values at the nodes.
type nodeValues [order]float64

// poly is a polynomial on [−1, 1]. Element i is the coefficient of the i-th power.
type poly [order]float64

var (
	// nodes and weights define the Gauss–Legendre quadrature on [−1, 1].
	nodes, weights = gaussLegendre()
	// inverseVandermonde is the matrix that turns values at the nodes into the coefficients of a polynomial.
	inverseVandermonde = invertVandermonde()
)

func gaussLegendre() (x, w nodeValues) {
	quad.Legendre{}.FixedLocations(x[:], w[:], -1, 1)
	return x, w
}

func invertVandermonde() (rows [order]nodeValues) {
	powers := mat.NewDense(order, order, nil)
	powers.Apply(func(i, j int, _ float64) float64 { return math.Pow(nodes[i], float64(j)) }, powers)
	if err := powers.Inverse(powers); err != nil {
		panic(err)
	}
	for i := range rows {
		mat.Row(rows[i][:], i, powers)
	}
	return rows
}

// fit returns the polynomial that has the given values at the nodes.
func fit(v *nodeValues) (p poly) {
	for i := range p {
		r := &inverseVandermonde[i]
		p[i] = (r[0]*v[0] + r[1]*v[1] + r[2]*v[2] + r[3]*v[3]) + (r[4]*v[4] + r[5]*v[5] + r[6]*v[6] + r[7]*v[7])
	}
	return p
}

// at evaluates the polynomial by Estrin's scheme. It is faster than Horner's, because its multiplications do not
// depend on each other's results.
func (p *poly) at(t float64) float64 {
	t2 := t * t
	return (p[0] + p[1]*t + (p[2]+p[3]*t)*t2) + (p[4]+p[5]*t+(p[6]+p[7]*t)*t2)*(t2*t2)
}

func (p *poly) derivative() (d poly) {
	for i := 1; i < order; i++ {
		d[i-1] = float64(i) * p[i]
	}
	return d
}

// antiderivative is a polynomial together with its integral from −1.
type antiderivative struct {
	integrand poly
	constant  float64
	rest      poly // the integral is constant + t·rest(t)
}

// set fits the integrand to values at the nodes, and integrates it.
func (a *antiderivative) set(values *nodeValues) {
	a.integrand = fit(values)
	reciprocals := poly{1, 1.0 / 2, 1.0 / 3, 1.0 / 4, 1.0 / 5, 1.0 / 6, 1.0 / 7, 1.0 / 8}
	for i := range a.rest {
		a.rest[i] = a.integrand[i] * reciprocals[i]
	}
	a.constant = a.rest.at(-1)
}

// at returns the integral from −1 to t.
func (a *antiderivative) at(t float64) float64 { return a.constant + t*a.rest.at(t) }

// findRoot returns the root of an increasing function on [−1, 1], by Newton's method from start. It bisects
// whenever a step would leave the interval that is known to hold the root.
func findRoot(start float64, f func(t float64) (value, slope float64)) float64 {
	low, high, t := -1.0, 1.0, start
	for range 60 {
		value, slope := f(t)
		if value < 0 {
			low = t
		} else {
			high = t
		}
		step := value / slope
		if math.Abs(step) < 1e-7 {
			return t - step // the error is now of the order of step²
		}
		if t -= step; !(t > low && t < high) {
			t = (low + high) / 2
		}
	}
	return t
}
