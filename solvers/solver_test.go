package solvers_test

import (
	"math"
	"slices"
	"strings"
	"testing"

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
