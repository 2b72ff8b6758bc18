package solvers_test

import (
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/dielsweep/dielsweep/internal/testkit/reftest"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

// Every model must keep these promises, whoever adds it.
func TestEveryModelKeepsTheContract(t *testing.T) {
	for _, m := range solvers.All() {
		spec := m.Spec()
		if _, ok := spec.Output(spec.Certificate); !ok || spec.Title == "" || spec.Source == "" || spec.Advice == "" || spec.Version < 1 {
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
		if err := m.Resolve(again); err != nil || !slices.EqualFunc(again, p, same) || m.Cost(p, schema.Scalars).Time <= 0 {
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
		if err != nil || r.Status != schema.Failed || !strings.Contains(r.Error, reason) || !schema.IsNull(r.Scalars[0]) {
			t.Errorf("%v, %+v", err, r)
		}
	}
}

// Whatever passes validation must end, without a panic, as a row that is certified or says why not.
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
				ends := []float64{max(param.Range.Min, -math.MaxFloat64), min(param.Range.Max, math.MaxFloat64), 1e-300, 1e100, 0, 1, 2}
				if v := ends[random.IntN(len(ends))]; param.Check(v) == nil {
					p[id] = v
				}
			}
			if resolved := slices.Clone(p); m.Resolve(resolved) == nil && m.Cost(resolved, schema.Profiles).Time > 10*time.Millisecond {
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

var corners = flag.Int("corners", 400, "points for each model in TestTheEndsOfEveryRangeGiveARow")
