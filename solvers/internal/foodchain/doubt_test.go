package foodchain_test

import (
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/internal/reftest"
	"github.com/dielsweep/dielsweep/internal/rows"
)

func TestWarningsOfTheFoodChains(t *testing.T) {
	for _, c := range []struct{ settings, warned, sound string }{
		{"variant=A H=1000 M=100 kappa=0.2 b_max=100 K0=10", "prey_depth_day", "predator_depth_day"},
		// Prey that never die can pile up in the dark in any number.
		{"variant=C mu=0 L_max=0", "prey_mean", "resource_mixed_layer"},
		{"variant=C sigma=0", "regime", "prey_mean"},
		// Their food alone shares the prey out.
		{"variant=C b_max=0", "", ""},
		{"variant=C b_max=0 days=5 dt=0.1", "", ""},
		{"variant=C H=1000 M=100 kappa=0.1", "", ""},
		{"variant=C sigma=0 K0=10", "", ""},
		{"variant=B sigma=0", "", ""},
	} {
		s := reftest.Solve(t, model, strings.Fields(c.settings)...)
		if (s.Warning != "") != (c.warned != "") || c.warned != "" && !rows.Warns(s.Warning, c.warned) || rows.Warns(s.Warning, c.sound) {
			t.Errorf("%s: warning %q", c.settings, s.Warning)
		}
	}
}
