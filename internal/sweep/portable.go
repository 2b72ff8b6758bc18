package sweep

import "math"

// A point's identity is its exact values, so a log range must give the same ones on the cluster that
// solved it and on the laptop that reads it. math.Log and math.Exp differ in the last bit from one
// processor to another, which now and then survives rounding to 12 digits. These use only operations
// that IEEE 754 fixes to the bit.

// portableLog2 sums ln m = 2 artanh t, with t = (m − 1)/(m + 1), for the mantissa m in [½, 1).
func portableLog2(x float64) float64 {
	m, exponent := math.Frexp(x)
	t, sum := (m-1)/(m+1), 0.0
	for k := 35.0; k > 0; k -= 2 { // |t| ≤ ⅓, and 3⁻³⁷ is below the last bit
		sum = math.FMA(sum, t*t, 1/k)
	}
	return math.FMA(sum*t, 2/math.Ln2, float64(exponent))
}

// portableExp2 sums Taylor's series for the fraction of y.
func portableExp2(y float64) float64 {
	whole := math.Round(y)
	x, sum := (y-whole)*math.Ln2, 1.0
	for k := 14.0; k > 0; k-- { // |x| ≤ 0.35, and 0.35¹⁵/15! is below the last bit
		sum = math.FMA(sum, x/k, 1)
	}
	return math.Ldexp(sum, int(whole))
}
