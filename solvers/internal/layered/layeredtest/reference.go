// Package layeredtest holds the checks that the tests of the layered models share. Only tests import it.
//
// Read contract.go first, for what any model must do. dense.go is an independent implementation of the game,
// reference.go compares with reference tables, sample.go draws random points, and water.go makes random casts.
package layeredtest

import (
	"math"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/internal/testkit/reftest"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

// RequireOK ends the test unless the point was certified.
func RequireOK(t testing.TB, got reftest.Solved) {
	t.Helper()
	if got.Status != schema.OK {
		t.Fatalf("%s: %s", got.Status, got.Error)
	}
}

// Near reports an error unless got is within tolerance of want. A null is near nothing.
func Near(t testing.TB, name string, got, want, tolerance float64) {
	t.Helper()
	if off := math.Abs(got - want); off > tolerance || math.IsNaN(off) {
		t.Errorf("%s = %.12g, want %.12g ± %.2g", name, got, want, tolerance)
	}
}

// CheckEquilibria holds a model to a reference table of fitnesses, depths and regimes.
func CheckEquilibria(t *testing.T, m solvers.Model, table string) {
	for _, row := range reftest.Table(t, table) {
		t.Run(row.Name(), func(t *testing.T) {
			got := reftest.Solve(t, m, row.Settings...)
			RequireOK(t, got)
			for name, text := range row.Want {
				switch {
				case name == "regime":
					if got.Text(name) != text {
						t.Errorf("regime = %s, want %s", got.Text(name), text)
					}
				case strings.Contains(name, "depth"):
					Near(t, name, got.Float(name), row.Float(t, name), 0.5)
				default:
					want := row.Float(t, name)
					Near(t, name, got.Float(name), want, 1e-6*max(1, math.Abs(want)))
				}
			}
		})
	}
}

// CheckRelative holds every number of a reference table to a relative tolerance.
func CheckRelative(t *testing.T, m solvers.Model, table string, tolerance float64) {
	for _, row := range reftest.Table(t, table) {
		t.Run(row.Name(), func(t *testing.T) {
			got := reftest.Solve(t, m, row.Settings...)
			if got.Float("tolerance") > 0 {
				RequireOK(t, got)
			}
			for name := range row.Want {
				want := row.Float(t, name)
				Near(t, name, got.Float(name), want, tolerance*math.Abs(want))
			}
		})
	}
}
