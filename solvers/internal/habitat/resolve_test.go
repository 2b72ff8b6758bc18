package habitat_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers/internal/layered/layeredtest"
)

func resolved(t *testing.T, settings ...string) schema.Point {
	t.Helper()
	p := layeredtest.Point(t, model, settings...)
	if err := model.Resolve(p); err != nil {
		t.Fatalf("%v: %v", settings, err)
	}
	return p
}

func TestEquivalentSettingsResolveToOnePoint(t *testing.T) {
	for _, pair := range [][2][]string{
		{{"P0=0.07"}, {"P_bar=21"}},
		{{"P0=0.1", "H=3"}, {"P_bar=0.3", "H=3"}},
		{{}, {"P_bar=300", "tolerance=1e-9"}},
		{{"method=replicator"}, {"method=replicator", "P0=1", "tolerance=1e-4"}},
	} {
		if a, b := resolved(t, pair[0]...), resolved(t, pair[1]...); !layeredtest.Identical(a, b) {
			t.Errorf("%v resolves to %v, but %v to %v", pair[0], a, pair[1], b)
		}
	}
}

func TestResolveIsIdempotent(t *testing.T) {
	for _, name := range []string{"P0", "P_bar"} {
		axes := []layeredtest.Axis{{Name: name, Min: 1e-6, Max: 1e6}, {Name: "H", Min: 1, Max: 1e4}}
		for _, settings := range layeredtest.Sample(6, 1000, axes) {
			once := resolved(t, settings...)
			twice := slices.Clone(once)
			if err := model.Resolve(twice); err != nil || !layeredtest.Identical(once, twice) {
				t.Fatalf("%v: %v became %v: %v", settings, once, twice, err)
			}
		}
	}
}

func TestRefusalsNameTheParameter(t *testing.T) {
	for name, settings := range map[string][]string{
		"N0": {"N0=0"}, "P0": {"P0=0"}, "eta": {"eta=0"}, "M": {"M=1"},
		"P_bar": {"P0=1", "P_bar=21"}, "P0 = 1e+14": {"P_bar=1e12", "H=0.01"},
	} {
		p, err := model.Spec().Point(settings...)
		if err == nil {
			err = model.Resolve(p)
		}
		if err == nil || !strings.Contains(err.Error(), name) {
			t.Errorf("%v: error %v, want one that names %s", settings, err, name)
		}
	}
}

func BenchmarkResolve(b *testing.B) {
	given := layeredtest.Point(b, model, "P_bar=100")
	p := slices.Clone(given)
	b.ReportAllocs()
	for b.Loop() {
		copy(p, given)
		if err := model.Resolve(p); err != nil {
			b.Fatal(err)
		}
	}
}
