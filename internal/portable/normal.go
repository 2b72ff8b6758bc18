package portable

import "math"

// normalDensity returns φ(z), the density of the standard normal distribution.
func normalDensity(z float64) float64 {
	return Exp(float64(-z*z/2)) / (math.Sqrt2 * math.SqrtPi)
}

// NormalCDF is the standard normal distribution function, to about 1e-15 in absolute terms:
//
//	Φ(z) = ½ + φ(z)·(z + z³/3 + z⁵/(3·5) + …)
func NormalCDF(z float64) float64 {
	if math.Abs(z) > 8 {
		return max(0, math.Copysign(1, z))
	}
	sum, term := z, z
	for k := 3.0; math.Abs(term) > 1e-17*math.Abs(sum); k += 2 {
		term = float64(term * (z * z / k))
		sum += term
	}
	return min(max(math.FMA(sum, normalDensity(z), 0.5), 0), 1)
}

// NormalQuantile is the inverse of [NormalCDF]. A p within 1e-12 of 0 or 1 is treated as if it were 1e-12 away. It
// starts from formula 26.2.22 of Abramowitz and Stegun, and improves that by two steps of Halley's method.
func NormalQuantile(p float64) float64 {
	tail := max(min(p, 1-p), 1e-12)
	t := math.Sqrt(-2 * Log(tail))
	z := math.FMA(0.27061, t, 2.30753)/math.FMA(math.FMA(0.04481, t, 0.99229), t, 1) - t
	for range 2 {
		step := (NormalCDF(z) - tail) / normalDensity(z)
		z -= step / math.FMA(z, step/2, 1)
	}
	return math.Copysign(z, p-0.5)
}
