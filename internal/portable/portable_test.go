package portable

import (
	"fmt"
	"hash/fnv"
	"math"
	"math/rand/v2"
	"testing"
)

func TestFunctionsMatchPackageMath(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 10_000 {
		u := random.Float64()
		y := 200*u - 100
		x, nearOne, z := math.Exp2(y), 1+y*1e-9, y/10
		for name, c := range map[string]struct{ got, want, within float64 }{
			"Exp2":           {Exp2(y) / x, 1, 1e-15},
			"Log2":           {Log2(x), y, 1e-15 * max(1, math.Abs(y))},
			"Exp":            {Exp(7*y) / math.Exp(7*y), 1, 1e-15},
			"Log":            {Log(x) / math.Log(x), 1, 1e-15},
			"Log near 1":     {Log(nearOne) / math.Log(nearOne), 1, 1e-15},
			"Log10":          {Log10(x), math.Log10(x), 2e-14},
			"Tanh":           {Tanh(z) / math.Tanh(z), 1, 2e-15},
			"Tanh near 0":    {Tanh(y*1e-9) / math.Tanh(y*1e-9), 1, 1e-15},
			"Pow":            {Pow(x, u) / math.Pow(x, u), 1, 1e-13},
			"whole Pow":      {Pow(z, math.Round(y)) / math.Pow(z, math.Round(y)), 1, 1e-13},
			"NormalCDF":      {NormalCDF(z), math.Erfc(-z/math.Sqrt2) / 2, 5e-15},
			"NormalQuantile": {NormalQuantile(u), math.Sqrt2 * math.Erfinv(2*u-1), 1e-11},
		} {
			if !(math.Abs(c.got-c.want) <= c.within) {
				t.Fatalf("%s at %v: %v, want %v", name, y, c.got, c.want)
			}
		}
	}
}

// Stored rows are found by values that these functions compute, so the bits must be the same on every processor and in
// every release.
func TestBitsNeverChange(t *testing.T) {
	sum := fnv.New64a()
	for i := range 2000 {
		x, p := float64(i+1)/137, float64(i+1)/2002
		fmt.Fprintln(sum, Log2(x), Exp2(x), Log(x), Log10(x), Exp(-x), Pow(x, p), Pow(x, -7), NormalCDF(x-7),
			NormalQuantile(p))
	}
	if got := sum.Sum64(); got != 0xf3d565059d520acf {
		t.Errorf("%#x", got)
	}
}
