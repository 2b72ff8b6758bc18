package examples_test

import (
	"github.com/dielsweep/dielsweep/internal/analysis/fit"
	"github.com/dielsweep/dielsweep/internal/testkit"
)

// stations finds the parameters from which the synthetic tows were made.
func stations(r results) {
	observed := testkit.Must(fit.ReadObserved("stations/tows.csv", fit.Selection{Species: fit.DefaultSpecies}))(r.t)
	f := testkit.Must(fit.New(r.sweep, r.data, observed, 0.05))(r.t)
	for name, want := range map[string]string{"b_max": "0.4", "O2_half": "40", "c_N": "1e-05"} {
		got := f.Ranges[name]
		r.claim(string(got.Best) == want, "%s: %s, and %s among the best %d; misfit %.2g m", name, got.Best, got.Good, f.Good, f.Misfit)
	}
}
