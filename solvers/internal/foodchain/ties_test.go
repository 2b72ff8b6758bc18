package foodchain_test

import (
	"math"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/internal/testkit/reftest"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers/internal/layered/layeredtest"
)

func TestWarningsOfTheFoodChains(t *testing.T) {
	for _, c := range []struct{ settings, warned, sound string }{
		// Below 460 m it is quite dark. Where it never is, the bottom is best.
		{"variant=A H=1000 M=100 kappa=0.5 K0=0", "prey_depth_day", "predator_depth_day"},
		{"variant=A H=1000 M=100 kappa=0.1 b_max=100 K0=10", "", ""},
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

func TestUnsettledReplicatorIsWarnedOf(t *testing.T) {
	s := reftest.Solve(t, model, "K0=10", "b_max=0.01", "method=replicator", "max_steps=500000")
	layeredtest.RequireOK(t, s)
	layeredtest.Near(t, "prey_depth_day", s.Float("prey_depth_day"), 218, 1) // it is 295 m at equilibrium
	for name, want := range map[string]bool{"prey_depth_day": true, "prey_night": true, "predator_depth_day": false, "prey_fitness": false, "regime": false} {
		if rows.Warns(s.Warning, name) != want {
			t.Errorf("%s in the warning %q: want %t", name, s.Warning, want)
		}
	}
}

// A row is warned of if a depth is off by over 1% of the column, and seldom if all are within a tenth of that.
func TestUnsettledWarningsFollowTheError(t *testing.T) {
	axes := []layeredtest.Axis{{Name: "K0", Min: 3, Max: 1e4}, {Name: "b_max", Min: 1e-4, Max: 1}}
	var far, near, alarms int
	for _, settings := range layeredtest.Sample(6, 150, axes, "M=8") {
		s := reftest.Solve(t, model, append(settings, "method=replicator", "max_steps=32000")...)
		if s.Status != schema.OK {
			continue
		}
		exact, worst := reftest.Solve(t, model, settings...), 0.0
		for _, name := range []string{"prey_depth_night", "prey_depth_day", "predator_depth_night", "predator_depth_day"} {
			off := math.Abs(s.Float(name) - exact.Float(name))
			worst = max(worst, off)
			if exact.Warning == "" && rows.Warns(s.Warning, name) != (off > 3) {
				t.Errorf("%v: %s is off by %.3g m, with the warning %q", settings, name, off, s.Warning)
			}
		}
		switch {
		case worst > 3:
			far++
		case worst < 0.3:
			near++
			if s.Warning != "" {
				alarms++
				t.Log(settings, s.Warning)
			}
		}
	}
	t.Logf("%d rows are far off; %d of %d close ones have a warning", far, alarms, near)
	if far < 10 || near < 10 || alarms > near/20 {
		t.Fail()
	}
}
