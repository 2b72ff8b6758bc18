package continuous_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/schema"
)

// Under a full moon the prey stay below the thermocline, and still travel 600 m.
func TestPreyInTheDeepRegimeCanStillMigrate(t *testing.T) {
	s := solve(t, "date=2017-05-10")
	if s.Text("regime") != "deep" || s.Warning != "" {
		t.Errorf("regime %s, warning %q", s.Text("regime"), s.Warning)
	}
	medians := s.Floats("predator_depth_q50")
	for name, want := range map[string]float64{
		"prey_depth_night": 159, "prey_depth_day": 766, "prey_amplitude": 607,
		"predator_depth_night": slices.Min(medians), "predator_depth_day": slices.Max(medians),
	} {
		if got := s.Float(name); !(math.Abs(got-want) < 1) {
			t.Errorf("%s = %g, want %g", name, got, want)
		}
	}
}

func TestRegimeWithoutDayOrNightIsWarnedOf(t *testing.T) {
	for settings, want := range map[string]string{
		"light=daylength sigma=0":      "no day",
		"light=daylength sigma=1":      "no night",
		"light=daylength lux_day=1e-2": "as bright",
		"light=daylength sigma=0.01":   "",
		"latitude=80 date=2017-12-21":  "no day",
		"latitude=-70 date=2017-12-21": "no night",
		"latitude=65 date=2017-12-21":  "",
	} {
		s := solve(t, settings)
		if rows.Warns(s.Warning, "regime") != (want != "") || !strings.Contains(s.Warning, want) {
			t.Errorf("%s: warning %q, want %q", settings, s.Warning, want)
		}
	}
}

// If P_bar equals P_bar_fixed, the fixed_ outputs equal the ordinary ones. With more predators, the fixed mortality
// rises in proportion and the other two do not change.
func TestFixedStrategies(t *testing.T) {
	own, more := solve(t, "P_bar=1e-9 P_bar_fixed=1e-9"), solve(t, "P_bar=1e-7 P_bar_fixed=1e-9")
	for name, factor := range map[string]float64{"prey_growth": 1, "predation_mortality": 100, "predator_uptake": 1} {
		if got, want := own.Float("fixed_"+name), own.Float(name); got != want {
			t.Errorf("fixed_%s = %g at its own abundance, want %g", name, got, want)
		}
		if got, want := more.Float("fixed_"+name), factor*own.Float(name); !(math.Abs(got/want-1) < 1e-12) {
			t.Errorf("fixed_%s = %g among a hundred times the predators, want %g", name, got, want)
		}
	}
	without := solve(t, "P_bar=1e-7")
	if without.Float("prey_fitness") != more.Float("prey_fitness") ||
		!schema.IsNull(without.Float("fixed_prey_growth")) {
		t.Error("P_bar_fixed changes the equilibrium, or its outputs are there without it")
	}
}
