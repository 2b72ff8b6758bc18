package replicator

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/dielsweep/dielsweep/internal/isa"
)

// publishedOptions returns the default options for a run that takes every step.
func publishedOptions(steps int64, mean bool) Options {
	return Options{Lambda: 0.1, Floor: 1e-200, MaxSteps: steps, Mean: mean}
}

// eachKernel runs a test once with each kernel that this processor supports.
func eachKernel(t *testing.T, test func(t *testing.T)) {
	for _, set := range isa.Supported() {
		t.Run(string(set), func(t *testing.T) {
			t.Setenv(isa.Variable, string(set))
			test(t)
		})
	}
}

// mustSelectKernel returns the kernel that Run would use.
func mustSelectKernel(t testing.TB) *kernel {
	t.Helper()
	k, err := selectedKernel()
	if err != nil {
		t.Fatal(err)
	}
	return k
}

func run(t *testing.T, g *Game, o Options) Estimate {
	t.Helper()
	e, err := new(Workspace).Run(t.Context(), g, o)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

// identical reports whether two estimates are exactly equal, apart from their traces.
func identical(a, b Estimate) bool {
	return reflect.DeepEqual(a.State, b.State) && a.Steps == b.Steps &&
		slices.Equal(a.Prey, b.Prey) && slices.Equal(a.Predator, b.Predator)
}

// relativeError returns the largest relative error of any frequency, however small that frequency is. It is NaN if
// any error is NaN.
func relativeError(got, want Estimate) float64 {
	var worst float64
	for at := range want.Prey {
		worst = max(worst, math.Abs(got.Prey[at]/want.Prey[at]-1), math.Abs(got.Predator[at]/want.Predator[at]-1))
	}
	return worst
}

func TestMatchesDenseScheme(t *testing.T) {
	eachKernel(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(1, 2))
		for trial := range 240 {
			layers := 2 + trial%40
			g := randomGame(r, layers)
			o := Options{
				Lambda:   0.05 + 0.5*r.Float64(),
				Floor:    []float64{0, 1e-200, 1e-9, 0.3 / float64(layers*layers)}[r.IntN(4)],
				MaxSteps: 1 + r.Int64N(60), Mean: r.IntN(2) == 0, Random: r.IntN(2) == 0, Seed: r.Uint64(),
			}
			if err := relativeError(run(t, g, o), denseRun(g, o)); !(err <= 1e-10) {
				t.Errorf("M = %d, %+v: off by %g", layers, o, err)
			}
		}
	})
}

// The kernels apply the floor one pass later than the dense scheme. They must still hold the same strategies at the
// same level.
func TestMatchesDenseSchemeAtTheFloor(t *testing.T) {
	g := habitatGame(11, 0.005)
	for _, floor := range []float64{1e-12, 1e-31, 1e-200} {
		for _, mean := range []bool{false, true} {
			o := Options{Lambda: 0.5, Floor: floor, MaxSteps: 3000, Mean: mean}
			want := denseRun(g, o)
			if least := slices.Min(want.Predator); least > 1.001*floor {
				t.Fatalf("%+v: the least frequency, %g, is not at the floor", o, least)
			}
			eachKernel(t, func(t *testing.T) {
				if err := relativeError(run(t, g, o), want); !(err <= 1e-9) {
					t.Errorf("%+v: off by %g", o, err)
				}
			})
		}
	}
}

func TestThousandLayers(t *testing.T) {
	g, o := habitatGame(1000, 0.2), publishedOptions(3, true)
	want := denseRun(g, o)
	eachKernel(t, func(t *testing.T) {
		if err := relativeError(run(t, g, o), want); !(err <= 1e-10) {
			t.Errorf("off by %g", err)
		}
	})
}

func TestGapMatchesDenseGap(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	var c gapWorkspace
	for range 200 {
		g := randomGame(r, 2+r.IntN(20))
		g.Uptake *= 100 * r.Float64() // takes some mean fitnesses past 1, where the gap is relative
		e := run(t, g, Options{Lambda: 0.3, MaxSteps: 1 + r.Int64N(100), Random: true, Seed: r.Uint64()})
		if got, want := c.evaluate(g, &e.State).Gap, denseGap(g, e); !(math.Abs(got-want) <= 1e-12*max(1, want)) {
			t.Errorf("gap = %g, want %g", got, want)
		}
	}
}

func TestStopsAtFirstCheckWithinTolerance(t *testing.T) {
	g := habitatGame(6, 0.005)
	for _, mean := range []bool{false, true} {
		o := publishedOptions(1_999_999, mean)
		o.Tolerance = 1e-5
		e := run(t, g, o)
		before := e.Steps - checkInterval
		if mean {
			before = e.Steps / 2
		}
		if e.Steps == o.MaxSteps || before < checkInterval {
			t.Fatalf("mean %v: stopped after %d steps, want a stop between the first check and the last",
				mean, e.Steps)
		}
		if gap := denseGap(g, e); !(gap <= o.Tolerance) {
			t.Errorf("mean %v: stopped with a gap of %g", mean, gap)
		}
		if gap := denseGap(g, run(t, g, publishedOptions(before, mean))); gap <= o.Tolerance {
			t.Errorf("mean %v: took %d steps, but the gap was %g after %d", mean, e.Steps, gap, before)
		}
		if !identical(e, run(t, g, publishedOptions(e.Steps, mean))) {
			t.Errorf("mean %v: stopping after %d steps differs from asking for that many", mean, e.Steps)
		}
	}
}

func TestMissedToleranceChangesNothing(t *testing.T) {
	g := habitatGame(9, 0.2)
	for _, steps := range []int64{1, 2, 999, 1000, 2001, 12_345} {
		for _, mean := range []bool{false, true} {
			o := publishedOptions(steps, mean)
			want := run(t, g, o)
			o.Tolerance = 1e-12
			if got := run(t, g, o); got.Steps != steps || !identical(got, want) {
				t.Errorf("%+v: the checks changed the result, after %d steps", o, got.Steps)
			}
		}
	}
}

func TestZeroFitnessLeavesTheStart(t *testing.T) {
	eachKernel(t, func(t *testing.T) {
		zeros := make([]float64, 5)
		g := &Game{Sigma: 0.5, Growth: zeros, ClearanceNight: zeros, ClearanceDay: zeros}
		start := denseRun(g, Options{Random: true, Seed: 7})
		for _, mean := range []bool{false, true} {
			o := publishedOptions(3000, mean)
			o.Random, o.Seed = true, 7
			e := run(t, g, o)
			if err := relativeError(e, start); !(err <= 1e-12) || e.Steps != o.MaxSteps {
				t.Errorf("mean %v: moved by %g in %d steps", mean, err, e.Steps)
			}
		}
	})
}

// Δτ F has no unit, so the frequencies are the same whether rates are per day or per 2^±800 days.
func TestUnitOfTimeDoesNotMatter(t *testing.T) {
	want := run(t, habitatGame(10, 0.2), publishedOptions(500, true))
	for _, scale := range []float64{0x1p-800, 0x1p800} {
		g := habitatGame(10, 0.2*scale)
		floats.Scale(scale, g.Growth)
		g.Crowding, g.PreyStep, g.PredatorStep = g.Crowding*scale, g.PreyStep*scale, g.PredatorStep*scale
		if got := run(t, g, publishedOptions(500, true)); relativeError(got, want) != 0 {
			t.Errorf("rates times %g: off by %g", scale, relativeError(got, want))
		}
	}
}

func TestResultIgnoresEarlierRuns(t *testing.T) {
	eachKernel(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(5, 6))
		var w Workspace
		for range 60 {
			g := randomGame(r, 2+r.IntN(40))
			o := Options{
				Lambda: 0.1, Floor: math.Pow(10, -4-40*r.Float64()), MaxSteps: 50,
				Mean: r.IntN(2) == 0, Random: r.IntN(2) == 0,
			}
			got, err := w.Run(t.Context(), g, o)
			if err != nil || !identical(got, run(t, g, o)) {
				t.Fatalf("M = %d, %+v: a used workspace differs from a new one (error %v)", len(g.Growth), o, err)
			}
		}
	})
}

func TestUsedWorkspaceDoesNotAllocate(t *testing.T) {
	eachKernel(t, func(t *testing.T) {
		var w Workspace
		g, o, ctx := habitatGame(30, 0.2), publishedOptions(2000, true), t.Context()
		o.Tolerance, o.Random = 1e-4, true
		allocations := testing.AllocsPerRun(3, func() {
			if _, err := w.Run(ctx, g, o); err != nil {
				t.Fatal(err)
			}
		})
		if allocations != 0 {
			t.Errorf("%g allocations in a run", allocations)
		}
	})
}

// The test counts the work done after cancellation, because a time would depend on the machine. The slowest kernel
// updates 2^20 strategies in a few milliseconds.
func TestCancellationStopsWithinBoundedWork(t *testing.T) {
	for _, layers := range []int{2, 30, 1000} {
		t.Run(fmt.Sprint("M=", layers), func(t *testing.T) {
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			k := mustSelectKernel(t)
			steps, prepare := 0, k.prepare
			t.Cleanup(func() { k.prepare = prepare })
			k.prepare = func(s *state) {
				cancel()
				if steps++; steps*layers*layers > 1<<20 {
					t.Fatalf("still running %d steps after being cancelled", steps)
				}
				prepare(s)
			}
			_, err := new(Workspace).Run(ctx, habitatGame(layers, 0.2), publishedOptions(math.MaxInt64, true))
			if !errors.Is(err, context.Canceled) {
				t.Errorf("error = %v, want context.Canceled", err)
			}
		})
	}
}

func TestRefusesBadInput(t *testing.T) {
	for _, c := range []struct {
		want    string
		corrupt func(*Game, *Options)
	}{
		{"1, 1 and 1 layers", func(g *Game, _ *Options) { *g = *habitatGame(1, 0.2) }},
		{"4, 4 and 3 layers", func(g *Game, _ *Options) { g.ClearanceDay = g.ClearanceDay[:3] }},
		{"sigma is 1.5", func(g *Game, _ *Options) { g.Sigma = 1.5 }},
		{"is -1", func(g *Game, _ *Options) { g.PreyStep = -1 }},
		{"not finite", func(g *Game, _ *Options) { g.Growth[2] = math.NaN() }},
		{"not finite", func(g *Game, _ *Options) { g.Uptake = math.Inf(1) }},
		{"lambda is 0", func(_ *Game, o *Options) { o.Lambda = 0 }},
		{"lambda is 1", func(_ *Game, o *Options) { o.Lambda = 1 }},
		{"floor is -1", func(_ *Game, o *Options) { o.Floor = -1 }},
		{"tolerance is NaN", func(_ *Game, o *Options) { o.Tolerance = math.NaN() }},
		{"max_steps is 0", func(_ *Game, o *Options) { o.MaxSteps = 0 }},
	} {
		g, o := habitatGame(4, 0.2), publishedOptions(10, false)
		c.corrupt(g, &o)
		if _, err := new(Workspace).Run(t.Context(), g, o); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("error = %v, want one with %q", err, c.want)
		}
	}
}
