package resolution_test

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/dielsweep/dielsweep/internal/analysis/refine"
	"github.com/dielsweep/dielsweep/internal/analysis/resolution"
	"github.com/dielsweep/dielsweep/internal/analysis/sensitivity"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/testkit"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

// knownErrors is a model whose discretisation errors are known. Its resolution parameters are the count n and the step
// h, and its outputs are:
//
//	exact      x, with no error
//	first      x + 240/n, with an error of first order in n
//	abrupt     x + 45 below n = 40 and x from there on, so that one doubling of n = 10 shows none of its error
//	stepped    x + h
//	divergent  x + 10 ln n, which no setting brings within the limit
//	work       n, which the model says to ignore
type knownErrors struct{}

var knownErrorsSpec = &schema.Spec{
	Name: "known", Version: 1,
	Params: []schema.Param{
		{Name: "x", Range: schema.Between(0, 100)},
		{Name: "n", Kind: schema.Int, Default: 10, Range: schema.Between(1, 2560)},
		{Name: "h", Default: 0.1, Range: schema.Above(0)},
	},
	Outputs: []schema.Output{
		{Name: "exact"}, {Name: "first"}, {Name: "abrupt"}, {Name: "stepped"}, {Name: "divergent"}, {Name: "work"},
	},
	Resolution: schema.Resolution{Counts: []string{"n"}, Steps: []string{"h"}, Ignore: []string{"work"}},
}

func (knownErrors) Spec() *schema.Spec         { return knownErrorsSpec }
func (knownErrors) Resolve(schema.Point) error { return nil }

func (knownErrors) Cost(p schema.Point, _ schema.Groups) schema.Cost {
	return schema.Cost{Time: time.Duration(p[1]) * time.Microsecond}
}

func (knownErrors) NewSolver() schema.SolveFunc {
	return func(_ context.Context, p schema.Point, r *schema.Result) error {
		x, n, h := p[0], p[1], p[2]
		abrupt := x
		if n < 40 {
			abrupt += 45
		}
		copy(r.Scalars, []float64{x, x + 240/n, abrupt, x + h, x + 10*math.Log(n), n})
		r.Certify("", 0, 0)
		return nil
	}
}

func parse(t *testing.T, text string) *sweep.Sweep {
	t.Helper()
	return testkit.Must(sweep.Parse("sweep.yaml", []byte(text), append(solvers.All(), knownErrors{})))(t)
}

func options(budget time.Duration) resolution.Options {
	return resolution.Options{Points: resolution.DefaultPoints, MinPoints: 32, Budget: budget, Threads: 2}
}

// gridOfX is a sweep in which the spread of x, from its 5th to its 95th percentile, is 90.
const gridOfX = "model: known\ngrid: {x: {from: 0, to: 100, step: 1}}\n"

// check checks the sweep that a text describes, and stops the test on an error.
func check(t *testing.T, text string, budget time.Duration) *resolution.Report {
	t.Helper()
	return testkit.Must(resolution.Check(t.Context(), parse(t, text), options(budget)))(t)
}

func TestErrorsAndSettingsOfAKnownModel(t *testing.T) {
	r := check(t, gridOfX, time.Minute)
	want := []resolution.OutputError{
		{Output: "exact"},
		{Output: "first", P90: (24 - 3) / 90.0, Setting: "n = 80"},
		{Output: "abrupt", P90: 0.5, Setting: "n = 40"},
		{Output: "stepped", P90: (0.1 - 0.0125) / 90},
		{Output: "divergent", P90: 10 * math.Log(8) / 90},
	}
	if len(r.Errors) != len(want) || r.Points != 101 {
		t.Fatalf("%+v", r)
	}
	for i, e := range r.Errors {
		if w := want[i]; e.Output != w.Output || e.Setting != w.Setting || math.Abs(e.P90-w.P90) > 1e-12 ||
			math.Abs(e.Median-w.P90) > 1e-12 {
			t.Errorf("got %+v, want %+v", e, w)
		}
	}
	for outputs, text := range map[string]string{
		"exact":           "",
		"abrupt exact":    "At n = 10 and h = 0.1, abrupt (50%) is off by over 5%. n = 40 would do.",
		"abrupt first":    "At n = 10 and h = 0.1, abrupt (50%) and first (23%) are off by over 5%. n = 80 would do.",
		"first divergent": "n = 80 would do, but not for divergent; nor does any setting that can be checked.",
	} {
		if got := r.Caveat(strings.Fields(outputs)...); !strings.HasSuffix(got, text) || (got == "") != (text == "") {
			t.Errorf("%s: %q", outputs, got)
		}
	}
}

func TestWhatDoesNotFitTheBudgetIsLeftUndone(t *testing.T) {
	s := parse(t, gridOfX)
	if _, err := resolution.Check(t.Context(), s, options(time.Millisecond)); !errors.Is(err, resolution.ErrTooSlow) {
		t.Errorf("error %v", err)
	}
	r := testkit.Must(resolution.Check(t.Context(), s, options(2*time.Millisecond)))(t)
	if r.Points != 32 || !strings.Contains(r.Caveat(), "No setting was found in the time") {
		t.Errorf("%d points: %s", r.Points, r.Caveat())
	}
}

func TestTheFinestSettingThatWasTriedIsNamed(t *testing.T) {
	r := check(t, gridOfX, 50*time.Millisecond)
	const want = "n = 80 is still too coarse; `coordinator check` looks further."
	if got := r.Caveat("divergent"); !strings.HasSuffix(got, want) {
		t.Error(got)
	}
}

// The grid of N0 spreads the predators' fitness a thousandfold, which makes its errors look small. Sensitivity indices
// explain only the spread within a cell, and against that spread the errors are as large as without the grid.
func TestErrorsOfASampleAreMeasuredWithinItsCells(t *testing.T) {
	const sample = "model: habitat\n" +
		"sample: {design: sobol, n: 64, vary: {b_max: {from: 0.1, to: 0.4, scale: log}, z0: {from: 40, to: 60}}}\n"
	alone := check(t, sample, 200*time.Millisecond).Find("predator_fitness")
	r := check(t, sample+"grid: {N0: {from: 1e3, to: 1e6, points: 40, scale: log}}", 200*time.Millisecond)
	e := r.Find("predator_fitness")
	if alone.InCell != 0 || e.P90 > alone.P90/2 || e.InCell < alone.P90/2 || e.InCell > 2*alone.P90 {
		t.Errorf("alone %+v, on the grid %+v", alone, e)
	}
	// The prey's fitness does not depend on N0, so its spread within a cell is the same as overall.
	if prey := r.Find("prey_fitness"); prey.InCell > 1.5*prey.P90 {
		t.Errorf("%+v", prey)
	}
}

func TestSweepsOfOtherShapes(t *testing.T) {
	for text, want := range map[string]string{
		"model: known\nfixed: {x: 12}":                        "first (58%)",
		"model: known\nfixed: {x: 12}\ngrid: {n: [10, 20]}":   "first (55%)",
		"model: known\ngrid: {x: [0, 100], n: [10, 20]}":      "n made 8 times as fine would do",
		gridOfX + "exclude: x > 10":                           "first (233%)",
		"model: habitat\nfixed: {method: replicator, M: 200}": "",
	} {
		r := check(t, text, time.Second)
		if got := r.Caveat("first"); !strings.Contains(got, want) {
			t.Errorf("%s: %q", text, got)
		}
	}
	for text, want := range map[string]string{
		"model: twolayer": "declares no resolution", "model: habitat\nfixed: {M: 10000}": "twice as finely",
	} {
		_, err := resolution.Check(t.Context(), parse(t, text), options(time.Second))
		if _, refused := errors.AsType[*input.Error](err); !refused || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", text, err)
		}
	}
}

func TestASavedReportIsLoadedOnlyForItsDesign(t *testing.T) {
	dir, s := t.TempDir(), parse(t, gridOfX)
	r := testkit.Must(resolution.Check(t.Context(), s, options(time.Minute)))(t)
	if err := r.Save(dir, s); err != nil {
		t.Fatal(err)
	}
	if saved := resolution.Load(dir, parse(t, gridOfX)); saved == nil || saved.Caveat() != r.Caveat() {
		t.Errorf("loaded %+v", saved)
	}
	if resolution.Load(dir, parse(t, gridOfX+"fixed: {n: 80}")) != nil {
		t.Error("the report was taken for that of another design")
	}
	if err := os.WriteFile(filepath.Join(dir, resolution.File), []byte("{"), 0o666); err != nil ||
		resolution.Load(dir, s) != nil {
		t.Errorf("a damaged report was loaded (%v)", err)
	}
}

func TestFalseBoundariesDoNotSurvive(t *testing.T) {
	for where, want := range map[string]string{"predator_fitness > 0.3": "0 of 3", "prey_fitness > 0.02": "1 of 1"} {
		s := parse(t, "model: habitat\noutputs: [scalars]\nrefine: {along: b_max, where: "+where+"}\n"+
			"grid: {b_max: {from: 0.03, to: 1.4, points: 60, scale: log}}")
		o := options(150 * time.Millisecond)
		var err error
		if o.Map, _, err = refine.Replay(s, testkit.Solve(t, s)); err != nil {
			t.Fatal(err)
		}
		r := testkit.Must(resolution.Check(t.Context(), s, o))(t)
		if text, intact := r.BoundarySummary(); !strings.HasSuffix(text, want+".") || intact != (want == "1 of 1") {
			t.Errorf("%s: %s", where, text)
		}
		for _, b := range r.Boundaries {
			fine, _ := strconv.ParseFloat(b.Fine, 64)
			if want == "0 of 3" && b.Fine != "" && math.Abs(fine-0.18) > 0.01 {
				t.Errorf("the true boundary is near 0.18: %+v", b)
			}
		}
	}
}

// At 30 layers sigma seems not to matter to the overlap, but at 240 layers it matters most. The check must therefore
// report that the overlap is off at 30 layers.
func TestSobolIndicesAtThirtyLayersAreFlagged(t *testing.T) {
	const sample = `
outputs: [scalars]
sample:
  design: sobol
  n: 256
  vary:
    b_max: {from: 0.1, to: 0.4, scale: log}
    sigma: {from: 0.55, to: 0.7}
    z0: {from: 40, to: 60}
    kappa: {from: 0.06, to: 0.08}`
	firstOrder := func(s *sweep.Sweep) float64 {
		return testkit.Must(sensitivity.Analyse(s, testkit.Solve(t, s), "overlap"))(t).Cells[0].Indices[1][0].Value
	}
	coarse := parse(t, "model: habitat"+sample)
	at30, at240 := firstOrder(coarse), firstOrder(parse(t, "model: habitat\nfixed: {M: 240}"+sample))
	if at30 > 0.15 || at240 < 0.35 {
		t.Errorf("S1 of sigma is %.2f at 30 layers and %.2f at 240", at30, at240)
	}
	r := testkit.Must(resolution.Check(t.Context(), coarse, options(300*time.Millisecond)))(t)
	if !r.Find("overlap").ExceedsLimit() || r.Find("prey_fitness").ExceedsLimit() ||
		r.Find("predator_fitness").Setting != "M = 240" {
		t.Errorf("%+v", r.Errors)
	}
}
