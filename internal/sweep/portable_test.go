package sweep

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
)

func TestPortableFunctionsMatchTheLibrarys(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 10_000 {
		y := 200*random.Float64() - 100
		x := math.Exp2(y)
		if math.Abs(portableExp2(y)/x-1) > 1e-15 || math.Abs(portableLog2(x)-y) > 1e-15*max(1, math.Abs(y)) {
			t.Fatalf("2^%v is %v, and log2 of %v is %v", y, portableExp2(y), x, portableLog2(x))
		}
	}
}

func TestLogRangesHitEveryPowerOfTen(t *testing.T) {
	ten := func(power int) float64 {
		v, _ := strconv.ParseFloat("1e"+strconv.Itoa(power), 64)
		return v
	}
	for from := -30; from < 30; from++ {
		for to := from + 1; to <= 30; to++ {
			axis := newRange(0, Span{ten(from), ten(to), true}, 3*(to-from)+1)
			for k := from; k <= to; k++ {
				if got := axis.Value(3 * (k - from)); got != ten(k) {
					t.Fatalf("from 1e%d to 1e%d: %v in place of 1e%d", from, to, got, k)
				}
			}
		}
	}
}
