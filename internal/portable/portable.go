// Package portable has mathematical functions that give the same bits on every processor.
// Read portable.go first.
//
// A point's identity is its exact values, so a design must give the same ones on the cluster that
// solved it and on the laptop that reads it. math.Log and math.Exp differ in the last bit from one
// processor to another, which now and then survives rounding to 12 digits. These use only operations
// that IEEE 754 fixes to the bit. Stored results depend on them, so none may ever change.
//
// The compiler may fuse a product with a sum on some processors, so each such pair is either an
// explicit math.FMA or kept apart by a conversion.
package portable

import "math"

// Log2 returns the binary logarithm of a positive finite x. Its absolute error is small, but its relative error is
// large near x = 1.
func Log2(x float64) float64 {
	m, exponent := math.Frexp(x)
	return math.FMA(halfLog(m), 2/math.Ln2, float64(exponent))
}

// halfLog returns ½ ln m, for m from ½ to 2. It sums the series of artanh t, with t = (m − 1)/(m + 1).
func halfLog(m float64) float64 {
	t, sum := (m-1)/(m+1), 0.0
	for k := 35.0; k > 0; k -= 2 { // |t| ≤ ⅓, and 3⁻³⁷ is below the last bit
		sum = math.FMA(sum, t*t, 1/k)
	}
	return sum * t
}

// Exp2 returns 2 to the power y. The result must be within the range of float64.
func Exp2(y float64) float64 {
	whole := math.Round(y)
	return math.Ldexp(smallExp((y-whole)*math.Ln2), int(whole))
}

// smallExp returns eˣ for |x| ≤ ½ ln 2, by Taylor's series.
func smallExp(x float64) float64 {
	sum := 1.0
	for k := 14.0; k > 0; k-- { // |x| ≤ 0.35, and 0.35¹⁵/15! is below the last bit
		sum = math.FMA(sum, x/k, 1)
	}
	return sum
}

// Log returns the natural logarithm of x, with the special cases of [math.Log].
func Log(x float64) float64 {
	if !(x > 0 && x <= math.MaxFloat64) {
		return math.Log(x) // infinite or undefined
	}
	m, exponent := math.Frexp(x)
	if m < math.Sqrt2/2 { // so that nothing cancels near x = 1
		m, exponent = 2*m, exponent-1
	}
	return math.FMA(float64(exponent), math.Ln2, 2*halfLog(m))
}

// Log10 returns the decimal logarithm of x. It is exact at the powers of ten.
func Log10(x float64) float64 {
	y := float64(Log(x) * math.Log10E)
	if whole := math.Round(y); math.Abs(whole) <= 308 && math.Pow10(int(whole)) == x {
		return whole
	}
	return y
}

// Exp returns eˣ, with the special cases of [math.Exp].
func Exp(x float64) float64 {
	if !(math.Abs(x) < 750) {
		return math.Exp(x) // zero, infinite or undefined
	}
	const ln2High = 0x1.62e42fefa39efp-1 // the float64 nearest to ln 2
	whole := math.Round(x * math.Log2E)
	rest := math.FMA(-whole, math.Ln2-ln2High, math.FMA(-whole, ln2High, x))
	return math.Ldexp(smallExp(rest), int(whole))
}

// Tanh returns the hyperbolic tangent of x.
func Tanh(x float64) float64 {
	y := 2 * math.Abs(x)
	if !(y <= 0.35) {
		return math.Copysign(1-2/(Exp(y)+1), x)
	}
	sum := 1.0 // becomes (eʸ − 1)/y, in which nothing cancels
	for k := 14.0; k > 1; k-- {
		sum = math.FMA(sum, y/k, 1)
	}
	return math.Copysign(sum*y/math.FMA(sum, y, 2), x)
}

// Pow returns x to the power y, to about 13 digits. It is NaN if either argument is, even for y = 0. Whole powers are
// computed by repeated squaring, except for very large ones of an x that is not negative.
func Pow(x, y float64) float64 {
	switch {
	case math.IsNaN(x):
		return x
	case y != math.Trunc(y) || math.Abs(y) > 512 && x >= 0:
		return Exp(float64(y * Log(x)))
	case math.IsInf(y, 0):
		return math.NaN()
	case y < 0:
		return 1 / Pow(x, -y)
	}
	product := 1.0
	for ; y > 0; x, y = x*x, math.Floor(y/2) {
		if math.Mod(y, 2) == 1 {
			product *= x
		}
	}
	return product
}
