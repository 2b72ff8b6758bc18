package habitat_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/internal/testkit/reftest"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
	"github.com/dielsweep/dielsweep/solvers/internal/layered/layeredtest"
)

func TestWarningsNameWhatIsOpenAndNoMore(t *testing.T) {
	for settings, want := range map[string]string{
		"b_max=0.2": "",
		"b_max=100": "",
		// No predator comes as deep as the prey that hide, and below 550 m there is no food to tell layers apart.
		"H=1000 M=20 b_max=0.1487 sigma=0.4615 kappa=0.0311 P0=0.7711 N0=2044 zs=4.166": "prey_depth_night prey_depth_day prey_night prey_day prey_strategy overlap",
		// Below 230 m it is quite dark.
		"H=1000 kappa=1 g_max=0": "prey_depth_night prey_depth_day prey_night prey_day prey_strategy overlap",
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

// The depths are those of the same games solved with 230 digits. The dark layers differ by 10⁻²⁰ per day or less.
func TestPreyInTheDarkFindTheirBestLayer(t *testing.T) {
	for settings, want := range map[string]float64{
		"M=100 kappa=0.1 b_max=20":                                        994.90,
		"M=30 sigma=0.038 kappa=0.09652 b_max=6.353 P0=2.827 N0=174.1":    960.46,
		"M=100 sigma=0.3523 kappa=0.07656 b_max=4.695 P0=1.624 N0=314.1":  993.27,
		"M=100 sigma=0.9734 kappa=0.06421 b_max=0.08448 P0=2.147 N0=2678": 871.76,
	} {
		point := append(strings.Fields(settings), "H=1000")
		voracity := reftest.Solve(t, model, point...).Float("b_max")
		for _, nudge := range []float64{1 - 1e-9, 1, 1 + 1e-9} {
			s := reftest.Solve(t, model, append(point, fmt.Sprint("b_max=", voracity*nudge))...)
			layeredtest.RequireOK(t, s)
			if got := s.Float("prey_depth_day"); math.Abs(got-want) > 0.1 || s.Warning != "" {
				t.Errorf("%s, b_max × %v: %.2f m, want %.2f; warning %q", settings, nudge, got, want, s.Warning)
			}
		}
	}
}

// Two things show that a depth is wrong: it moves when b_max does by 10⁻⁹, or prey that have all
// given up feeding are not in the bottom layer, which is the darkest.
func TestDepthsOfADeepColumnAreResolvedOrWarnedOf(t *testing.T) {
	axes := append([]layeredtest.Axis{{Name: "kappa", Min: 0.03, Max: 0.2}}, layeredtest.Usual...)
	var hidden, warned int
	for _, settings := range layeredtest.Sample(5, 600, axes, "H=1000", "M=50") {
		s := reftest.Solve(t, model, settings...)
		if sigma := s.Float("sigma"); sigma == 0 || sigma == 1 {
			continue
		}
		if rows.Warns(s.Warning, "prey_depth_day") {
			warned++
			continue
		}
		depth := s.Float("prey_depth_day")
		nudged := reftest.Solve(t, model, append(settings, fmt.Sprint("b_max=", s.Float("b_max")*(1+1e-9)))...)
		if other := nudged.Float("prey_depth_day"); math.Abs(other-depth) > 1 {
			t.Errorf("%v: a nudge moves the prey from %.1f m to %.1f m", settings, depth, other)
		}
		if slices.Max(s.Floats("prey_night")[:15]) < 1e-9 {
			hidden++
			layeredtest.Near(t, fmt.Sprint(settings), depth, 990, 1)
		}
	}
	t.Logf("all prey hide at %d points, and %d points have a warning", hidden, warned)
	if hidden < 20 || warned > 3 {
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
