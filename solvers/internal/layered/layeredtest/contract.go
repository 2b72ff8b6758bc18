package layeredtest

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/dielsweep/dielsweep/internal/testkit/reftest"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

const allGroups = ^schema.Scalars

// Point returns the unresolved point with these settings.
func Point(t testing.TB, m solvers.Model, settings ...string) schema.Point {
	t.Helper()
	p, err := m.Spec().Point(settings...)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func solve(t testing.TB, s *solvers.Solver, p schema.Point) *schema.Result {
	t.Helper()
	r, err := s.Solve(t.Context(), p)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// Identical reports whether two lists agree in every bit.
func Identical(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return math.Float64bits(x) == math.Float64bits(y) })
}

func sameResult(a, b *schema.Result) bool {
	return a.Status == b.Status && Identical(a.Scalars, b.Scalars) && slices.EqualFunc(a.Lists, b.Lists, Identical)
}

// CheckEach solves the points with every output and passes each to check, until one fails.
func CheckEach(t *testing.T, m solvers.Model, points [][]string, check func(reftest.Solved)) {
	t.Helper()
	for _, settings := range points {
		got := reftest.Solve(t, m, settings...)
		if got.Status != schema.OK {
			t.Fatalf("%v: %s: %s", settings, got.Status, got.Error)
		}
		if check(got); t.Failed() {
			t.Fatalf("at %v", settings)
		}
	}
}

// CheckCertified requires every point to be ok.
func CheckCertified(t *testing.T, m solvers.Model, points [][]string) {
	t.Helper()
	s := solvers.New(m, schema.Scalars)
	for _, settings := range points {
		if r := solve(t, s, Point(t, m, settings...)); r.Status != schema.OK {
			t.Errorf("%v: %s: %s", settings, r.Status, r.Error)
		}
	}
}

// CheckIndependent requires a solver that has solved other points to give the same bits as a new solver.
func CheckIndependent(t *testing.T, m solvers.Model, points [][]string) {
	t.Helper()
	used := solvers.New(m, allGroups)
	for _, settings := range points {
		if !sameResult(solve(t, used, Point(t, m, settings...)), reftest.Solve(t, m, settings...).Result) {
			t.Fatalf("%v: the result depends on earlier points", settings)
		}
	}
}

// CheckActive changes each parameter of the point in turn, and requires the result to change exactly
// when the parameter is declared active. The tolerance is left out: it need not alter a result.
func CheckActive(t *testing.T, m solvers.Model, settings ...string) {
	t.Helper()
	base := reftest.Solve(t, m, settings...)
	s := solvers.New(m, allGroups)
	for id, param := range m.Spec().Params {
		if param.Name == "tolerance" {
			continue
		}
		p, v := Point(t, m, settings...), base.Point[id]
		switch param.Kind {
		case schema.Choice:
			p[id] = float64((int(v) + 1) % len(param.Choices))
		case schema.Int:
			p[id] = v + 1
		default:
			p[id] = 0.9 * v
			if v == 0 {
				p[id] = 0.05
			}
		}
		changed := !sameResult(solve(t, s, p), base.Result)
		if active := param.Active == nil || param.Active(base.Point); active != changed {
			t.Errorf("%v: %s is declared active: %t, but changes the result: %t", settings, param.Name, active, changed)
		}
	}
}

// CheckGroups requires lists to be filled only when they are wanted, and the model's Cost to count their values.
func CheckGroups(t *testing.T, m solvers.Model, settings ...string) {
	t.Helper()
	for _, want := range []schema.Groups{schema.Scalars, schema.Profiles, schema.Strategies, schema.Convergence, allGroups} {
		p := Point(t, m, settings...)
		values := 0
		for id, list := range solve(t, solvers.New(m, want), p).Lists {
			if output := m.Spec().Outputs[id]; len(list) > 0 && !want.Has(output.Group) {
				t.Errorf("%v: %s is set, though only %v are wanted", settings, output.Name, want.Names())
			}
			values += len(list)
		}
		if forecast := m.Cost(p, want).Values; forecast != values {
			t.Errorf("%v: %v hold %d values, but the forecast is %d", settings, want.Names(), values, forecast)
		}
	}
}

// CheckNoAllocation requires a warm solver to solve the point without allocating.
func CheckNoAllocation(t *testing.T, m solvers.Model, settings ...string) {
	t.Helper()
	s, given := solvers.New(m, allGroups), Point(t, m, settings...)
	p := slices.Clone(given)
	if n := testing.AllocsPerRun(10, func() { copy(p, given); solve(t, s, p) }); n > 0 {
		t.Errorf("%v: %g allocations per point", settings, n)
	}
}

// CheckCancels requires a point that would take very long to stop with its context.
func CheckCancels(t *testing.T, m solvers.Model, settings ...string) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	start := time.Now()
	_, err := solvers.New(m, schema.Scalars).Solve(ctx, Point(t, m, settings...))
	if took := time.Since(start); !errors.Is(err, context.DeadlineExceeded) || took > 2*time.Second {
		t.Errorf("%v: error %v after %v", settings, err, took)
	}
}

// Benchmark solves the points in turn, with profiles, as a worker would.
func Benchmark(b *testing.B, m solvers.Model, points [][]string) {
	given := make([]schema.Point, len(points))
	for i, settings := range points {
		given[i] = Point(b, m, settings...)
	}
	s, p := solvers.New(m, schema.Profiles), m.Spec().Defaults()
	iterations, _ := m.Spec().Output("iterations")
	n, total := 0, 0.0
	b.ReportAllocs()
	for b.Loop() {
		copy(p, given[n%len(given)])
		r, err := s.Solve(context.Background(), p)
		if err != nil || r.Status != schema.OK {
			b.Fatalf("%v: not solved: %v", points[n%len(given)], err)
		}
		n, total = n+1, total+r.Scalars[iterations]
	}
	b.ReportMetric(total/float64(n), "iterations/op")
}
