package habitat_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/internal/reftest"
	"github.com/dielsweep/dielsweep/internal/rows"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
	"github.com/dielsweep/dielsweep/solvers/internal/layered/layeredtest"
)

func TestWarningsNameWhatIsOpenAndNoMore(t *testing.T) {
	for settings, want := range map[string]string{
		"b_max=0.2": "",
		"b_max=100": "",
		// Light differs by 10⁻⁴⁰ of that at the surface between the deep layers.
		"H=1000 M=100 kappa=0.1 b_max=20": "prey_depth_night prey_depth_day prey_night prey_day prey_strategy overlap",
		// Blind predators that do not crowd each other can be anywhere.
		"b_max=0 mu=0": "predator_depth_night predator_depth_day predator_night predator_day predator_strategy overlap",
		// Where the night is quite dark, the day still holds the prey of the night in their layers.
		"rho=0 kappa=0 z0=1e5": "",
		// With neither food nor risk, it is open on which side of the surface zone they are.
		"b_max=0 g_max=0": "regime prey_depth_night prey_depth_day prey_night prey_day prey_strategy overlap",
		"sigma=0":         "regime prey_depth_day prey_day predator_depth_day predator_day",
		"sigma=1":         "regime prey_depth_night prey_night predator_depth_night predator_night",
	} {
		s := reftest.Solve(t, model, strings.Fields(settings)...)
		layeredtest.RequireOK(t, s)
		if got := strings.Join(slices.Collect(rows.Warned(s.Warning)), " "); got != want {
			t.Errorf("%s: %q, want a warning of %q", settings, s.Warning, want)
		}
	}
}

// Two things show that a depth is unresolved: it moves when b_max does by 10⁻⁹, or prey that have all
// given up feeding are not in the bottom layer, which is the darkest.
func TestUnresolvedDepthsAreWarnedOf(t *testing.T) {
	axes := append([]layeredtest.Axis{{Name: "kappa", Min: 0.03, Max: 0.2}}, layeredtest.Usual...)
	var wrong, missed, right, alarms int
	for _, settings := range layeredtest.Sample(5, 600, axes, "H=1000", "M=50") {
		s := reftest.Solve(t, model, settings...)
		if sigma := s.Float("sigma"); sigma == 0 || sigma == 1 {
			continue
		}
		depth := s.Float("prey_depth_day")
		nudged := reftest.Solve(t, model, append(settings, fmt.Sprint("b_max=", s.Float("b_max")*(1+1e-9)))...)
		hiding := slices.Max(s.Floats("prey_night")[:15]) < 1e-9
		warned := rows.Warns(s.Warning, "prey_depth_day")
		switch {
		case math.Abs(nudged.Float("prey_depth_day")-depth) > 1, hiding && depth < 989:
			wrong++
			if !warned {
				missed++
			}
		case s.Text("regime") != "deep", hiding && depth > 989.9:
			right++
			if warned {
				alarms++
			}
		}
	}
	t.Logf("%d of %d wrong depths have no warning, and %d of %d right ones have one", missed, wrong, alarms, right)
	if wrong < 20 || missed > wrong/20 || alarms > right/100 {
		t.Fail()
	}
}

// Where migrants and deep residents are equally fit, a tolerance of 10⁻⁹ leaves the residents 14 m too deep.
func TestApparentTiesAreResolved(t *testing.T) {
	s := reftest.Solve(t, model, "b_max=1.53992652606", "sigma=0.66")
	nearby := reftest.Solve(t, model, "b_max=1.53993", "sigma=0.66", "tolerance=1e-13")
	layeredtest.Near(t, "prey_depth_day", s.Float("prey_depth_day"), nearby.Float("prey_depth_day"), 0.5)
	if s.Warning != "" || s.Float("tolerance") != 1e-9 {
		t.Errorf("tolerance %g, warning %q", s.Float("tolerance"), s.Warning)
	}
}

func TestTenThousandLayers(t *testing.T) {
	s := reftest.Solve(t, model, "M=10000")
	layeredtest.RequireOK(t, s)
	layeredtest.Near(t, "predator_fitness", s.Float("predator_fitness"), 0.325, 0.002)
	if got := slices.Collect(rows.Warned(s.Warning)); len(s.Floats("prey_strategy")) > 0 || !slices.Equal(got, []string{"prey_strategy", "predator_strategy"}) {
		t.Errorf("%d strategies, and the warning %q", len(s.Floats("prey_strategy")), s.Warning)
	}
	r, err := solvers.New(model, schema.Scalars).Solve(t.Context(), layeredtest.Point(t, model, "M=1001", "method=replicator"))
	if err != nil || r.Status != schema.Failed || !strings.Contains(r.Error, "lower it to 1000") {
		t.Errorf("a replicator of 1001 layers: %v, %v", r, err)
	}
}
