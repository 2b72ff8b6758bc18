package sweep

import (
	"strconv"
	"testing"
)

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
