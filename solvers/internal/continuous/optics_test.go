package continuous

import (
	"math"
	"testing"
)

func TestLambertW(t *testing.T) {
	for w := 1e-12; w < 50; w *= 1.1 {
		if got := lambertW(w * math.Exp(w)); math.Abs(got-w) > 1e-15*max(1, w) {
			t.Errorf("W = %v, want %v", got, w)
		}
	}
}

func TestClearanceTableMatchesItsFormula(t *testing.T) {
	for _, settings := range [][]string{
		nil, {"D_c=0"}, {"kappa=0"}, {"kappa=100", "c=1e-15"}, {"c=1e9", "D_c=1000", "K_sat=1e12"},
	} {
		p, err := spec.Point(settings...)
		if err != nil {
			t.Fatal(err)
		}
		var table clearanceTable
		table.reset(newOptics(p))
		for logLight := -399.0; logLight < 21; logLight += 0.037 {
			got, want := table.lookup(logLight), table.invClearance(logLight)
			if !(math.Abs(got/want-1) < 1e-10) {
				t.Fatalf("%v at e^%v lx: %v, want %v", settings, logLight, got, want)
			}
		}
	}
}
