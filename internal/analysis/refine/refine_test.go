package refine_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/internal/analysis/refine"
	"github.com/dielsweep/dielsweep/internal/cluster/coordinator"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/testkit"
	"github.com/dielsweep/dielsweep/internal/testkit/reftest"
)

// search runs a sweep that has a refinement.
func search(t *testing.T, text string) *coordinator.Summary {
	return testkit.Run(t, testkit.Parse(t, text), t.TempDir())
}

// Starting from only nine values, the search must find the reference boundaries, with a hundredth of the points that a
// uniform grid would need.
func TestReferenceBoundariesFromNineValues(t *testing.T) {
	summary := search(t, `model: habitat
grid: {b_max: {from: 0.01, to: 100, points: 9, scale: log}, sigma: [0.35, 0.65]}
refine: {along: b_max, where: regime, tolerance: 1e-4}`)
	found := summary.Map.Table()
	if found.Len() != 4 {
		t.Fatalf("%d boundaries", found.Len())
	}
	for i := range found.Len() {
		row := reftest.Table(t, "habitat-boundaries.csv")[i/2]
		text := func(name string) string { return found.Column(name).Text(i) }
		want := row.Float(t, text("regime_below")+"_to_"+text("regime_above"))
		number := func(name string) float64 { return found.Column(name).Numbers[i] }
		lower, value, upper := number("lower"), number("value"), number("upper")
		if row.Name() != "sigma="+text("sigma") || math.Abs(value/want-1) > 1e-3 ||
			lower >= value || value >= upper || upper/lower-1 > 1e-4 {
			t.Errorf("%s, want %v", found.JSON(i), want)
		}
	}
	if uniform := 2 * math.Log(100/0.01) / 1e-4; float64(summary.Solved) > uniform/100 {
		t.Errorf("%d points, where a uniform grid has %.0f", summary.Solved, uniform)
	}
}

func TestSearches(t *testing.T) {
	for name, c := range map[string]struct {
		sweep string
		want  string // each boundary as "BELOW VALUE ABOVE"
		open  int
	}{
		"a hidden regime": {
			"grid: {x: [3, 0]}\nrefine: {along: x, tolerance: 1e-6}",
			"low 1.0000 thin, thin 1.0100 high", 0,
		},
		"a level": {
			"grid: {x: [0, 9]}\nrefine: {along: x, where: sum >= 2.5, tolerance: 1e-6}",
			"sum < 2.5 2.5000 sum >= 2.5", 0,
		},
		"at zero": {
			"grid: {x: [-1, 2]}\nrefine: {along: x, where: sum > 0}",
			"sum <= 0 0.0000 sum > 0", 0,
		},
		"every line": {
			"grid: {x: [0, 9], y: [0, 1]}\ncases: {table: \"width\\n1\\n2\"}\n" +
				"refine: {along: x, where: sum < 3, tolerance: 1e-6}",
			strings.Repeat(", sum < 3 3.0000 sum >= 3, sum < 3 2.0000 sum >= 3", 2)[2:], 0,
		},
		"a failed middle": {
			"fixed: {fault: fail, from: 1.005, to: 1.2}\ngrid: {x: [0, 3]}\nrefine: {along: x}",
			"", 1,
		},
		"an unconverged point": {
			"fixed: {fault: unconverged, from: 2, to: 3}\ngrid: {x: [0, 2, 3, 4]}\nrefine: {along: x}",
			"", 1,
		},
		"an expression": {
			"grid: {x: [0, 9]}\nrefine: {along: x, where: log10(sum + 1) ≥ 1 - x / 18, tolerance: 1e-6}",
			"log10(sum + 1) < 1 - x / 18 4.5719 log10(sum + 1) >= 1 - x / 18", 0,
		},
		"two conditions": {
			"grid: {x: [0, 2]}\nrefine: {along: x, where: sum > 0 and regime == high, tolerance: 1e-6}",
			"not (sum > 0 and regime == high) 1.0100 sum > 0 and regime == high", 0,
		},
		"a derived value": {
			"grid: {x: [0, 9]}\nderive: {y: 3 * x}\nrefine: {along: x, where: sum > 2, tolerance: 1e-6}",
			"sum <= 2 0.5000 sum > 2", 0,
		},
		"an excluded point": {
			"grid: {x: [0, 1, 2, 4]}\nexclude: x == 1\nrefine: {along: x, where: abs(sum - 2) < 1, tolerance: 1e-6}",
			"abs(sum - 2) < 1 3.0000 abs(sum - 2) >= 1", 0,
		},
		"an excluded middle": {
			"grid: {x: [0, 3]}\nexclude: 1 < x < 2\nrefine: {along: x}",
			"", 1,
		},
		"a warned output": {
			"fixed: {fault: warn, to: 0.5}\ngrid: {x: [0, 3]}\nrefine: {along: x, where: sum > 1}",
			"", 1,
		},
		"another's warning": {
			"fixed: {fault: warn, to: 9}\ngrid: {x: [0, 3]}\nrefine: {along: x, where: regime != low, tolerance: 1e-6}",
			"regime == low 1.0000 regime != low", 0,
		},
		"no change": {
			"grid: {x: [2, 3]}\nrefine: {along: x}",
			"", 0,
		},
	} {
		m := search(t, "model: probe\n"+c.sweep).Map
		var got []string
		for _, b := range m.Boundaries {
			got = append(got, fmt.Sprintf("%s %.4f %s", b.Below, math.Abs(m.Value(b)), b.Above))
		}
		if strings.Join(got, ", ") != c.want || m.Open != c.open {
			t.Errorf("%s: %q with %d open", name, got, m.Open)
		}
	}
}

func TestWholeAxesEndAtNeighbours(t *testing.T) {
	found := search(t, `model: continuous
fixed: {latitude: 60, time_steps: 24}
grid: {date: [2017-01-01, 2017-06-21]}
refine: {along: date, where: depth_limit_noon > 800}`).Map.Table()
	if found.Len() == 0 || found.Column("upper").Numbers[0]-found.Column("lower").Numbers[0] != 1 ||
		!strings.HasPrefix(found.Column("value").Text(0), "2017-") {
		t.Errorf("%d boundaries: %+v", found.Len(), found)
	}
}

func TestReplayDoesNotMissExcludedPoints(t *testing.T) {
	s := testkit.Parse(t, `model: probe
grid: {x: [0, 3], y: [0, 0.9, 5]}
exclude: [y == 5, y > 0 and 0.5 < x < 2]
refine: {along: x}`)
	m, found, err := refine.Replay(s, testkit.Solve(t, s))
	if err != nil || slices.Contains(found, dataset.Missing) || len(m.Boundaries) != 2 || m.Open != 1 {
		t.Errorf("%+v from rows %v: %v", m, found, err)
	}
}

// In dark water many layers are equally good, so only rounding decides which of them the prey's depth names. Such a
// depth has a warning, and must not give a boundary.
func TestTiedDepthsPlaceNoBoundary(t *testing.T) {
	m := search(t, `model: habitat
fixed: {H: 1000, M: 100}
grid: {b_max: {from: 2, to: 100, points: 41, scale: log}, kappa: [0.07, 0.1]}
refine: {along: b_max, where: prey_depth_day > 900}
outputs: [scalars]`).Map
	if len(m.Boundaries) > 0 {
		t.Errorf("%+v", m.Boundaries)
	}
}
