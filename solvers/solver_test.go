package solvers_test

import (
	"errors"
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/dielsweep/dielsweep/internal/isa"
	"github.com/dielsweep/dielsweep/internal/testkit/reftest"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

var corners = flag.Int("corners", 400, "points for each model in TestTheEndsOfEveryRangeGiveARow")

// Every model must be fully declared, solve its defaults, and compute only the outputs that are wanted. Resolving
// a point twice must not change it, and its forecast cost must be above 0.
func TestEveryModelKeepsTheContract(t *testing.T) {
	for _, m := range solvers.All() {
		spec := m.Spec()
		_, hasCertificate := spec.Output(spec.Certificate)
		if !hasCertificate || spec.Title == "" || spec.Source == "" || spec.Advice == "" || spec.Version < 1 {
			t.Errorf("%s is not fully declared", spec.Name)
		}
		p := spec.Defaults()
		r, err := solvers.New(m, schema.Scalars).Solve(t.Context(), p)
		if err != nil || r.Status != schema.OK {
			t.Fatalf("%s at its defaults: %v, %+v", spec.Name, err, r)
		}
		for id, o := range spec.Outputs {
			if o.Group != schema.Scalars && len(r.Lists[id]) > 0 {
				t.Errorf("%s computes %s unasked", spec.Name, o.Name)
			}
		}
		again := slices.Clone(p)
		same := func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }
		err = m.Resolve(again)
		if err != nil || !slices.EqualFunc(again, p, same) || m.Cost(p, schema.Scalars).Time <= 0 {
			t.Errorf("%s: resolving twice changes a point, or it costs nothing (%v)", spec.Name, err)
		}
	}
}

func TestAnInvalidPointFailsWithItsReason(t *testing.T) {
	m, _ := solvers.All().Find("habitat")
	sigma, _ := m.Spec().Param("sigma")
	outside := m.Spec().Defaults()
	outside[sigma] = 2
	for reason, p := range map[string]schema.Point{"sigma = 2 is out of range": outside, "has 1 values": {0}} {
		r, err := solvers.New(m, schema.Profiles).Solve(t.Context(), p)
		if err != nil || r.Status != schema.Failed || !strings.Contains(r.Error, reason) ||
			!schema.IsNull(r.Scalars[0]) {
			t.Errorf("%v, %+v", err, r)
		}
	}
}

func TestAnUnknownKernelMakesEveryModelUnavailable(t *testing.T) {
	t.Setenv(isa.Variable, "sse2")
	for _, m := range solvers.All() {
		s, defaults := solvers.New(m, schema.Scalars), m.Spec().Defaults()
		_, alone := s.Solve(t.Context(), slices.Clone(defaults))
		together := s.SolveEach(t.Context(), 3,
			func(_ int, p schema.Point) { copy(p, defaults) },
			func(int, schema.Point, *schema.Result) bool { return true })
		for _, err := range []error{alone, together} {
			if !errors.Is(err, solvers.ErrUnavailable) || !strings.Contains(err.Error(), "names no kernel") {
				t.Errorf("%s: error %v", m.Spec().Name, err)
			}
		}
	}
}

// Any point that passes validation must give, without a panic, a row that is certified or that says why it is not.
// The points have a few parameters at extreme values. Those forecast to take over 10 ms are skipped.
func TestTheEndsOfEveryRangeGiveARow(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, m := range solvers.All() {
		spec, solver := m.Spec(), solvers.New(m, schema.Profiles)
		certificate, _ := spec.Output(spec.Certificate)
		tolerance, _ := spec.Param("tolerance")
		for range *corners {
			p := spec.Defaults()
			for range 1 + random.IntN(6) {
				id := random.IntN(len(p))
				param := &spec.Params[id]
				lowest, highest := max(param.Range.Min, -math.MaxFloat64), min(param.Range.Max, math.MaxFloat64)
				ends := []float64{lowest, highest, 1e-300, 1e100, 0, 1, 2}
				if v := ends[random.IntN(len(ends))]; param.Check(v) == nil {
					p[id] = v
				}
			}
			resolved := slices.Clone(p)
			if m.Resolve(resolved) == nil && m.Cost(resolved, schema.Profiles).Time > 10*time.Millisecond {
				continue
			}
			r, err := solver.Solve(t.Context(), p)
			if err != nil || strings.HasPrefix(r.Error, "panic") || (r.Status == schema.OK) != (r.Error == "") ||
				r.Status == schema.OK && !(r.Scalars[certificate] <= p[tolerance]) {
				t.Fatalf("%s at %v: %v, %+v", spec.Name, p, err, r)
			}
		}
	}
	twolayer, _ := solvers.All().Find("twolayer")
	if r := reftest.Solve(t, twolayer, "gamma=1e308", "N=1e308"); r.Status != schema.Failed {
		t.Errorf("grazing that overflows is %v", r.Status)
	}
}
