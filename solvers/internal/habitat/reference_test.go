package habitat_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/dielsweep/dielsweep/internal/testkit/reftest"
	"github.com/dielsweep/dielsweep/solvers/internal/layered/layeredtest"
)

func TestExactMatchesReference(t *testing.T) {
	layeredtest.CheckEquilibria(t, model, "habitat.csv")
	layeredtest.CheckEquilibria(t, model, "habitat-seasons.csv")
}

func TestReplicatorMatchesReference(t *testing.T) {
	layeredtest.CheckRelative(t, model, "habitat-replicator.csv", 1e-8)
}

func TestRegimeBoundariesMatchReference(t *testing.T) {
	for _, row := range reftest.Table(t, "habitat-boundaries.csv") {
		for _, boundary := range []struct {
			below, above string
			lower, upper float64
		}{{"surface", "migrating", 1e-3, 0.2}, {"migrating", "deep", 0.2, 100}} {
			lower, upper := boundary.lower, boundary.upper
			for upper/lower > 1+1e-7 {
				middle := math.Sqrt(lower * upper)
				got := reftest.Solve(t, model, row.Settings[0], fmt.Sprint("b_max=", middle))
				layeredtest.RequireOK(t, got)
				switch regime := got.Text("regime"); regime {
				case boundary.below:
					lower = middle
				case boundary.above:
					upper = middle
				default:
					t.Fatalf("%s, b_max=%g: regime %s", row.Name(), middle, regime)
				}
			}
			name := boundary.below + "_to_" + boundary.above
			if want := row.Float(t, name); math.Abs(lower/want-1) > 1e-3 {
				t.Errorf("%s: %s at b_max = %g, want %g", row.Name(), name, lower, want)
			}
		}
	}
}
