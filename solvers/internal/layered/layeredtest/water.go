package layeredtest

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/internal/design/water/watertest"
	"github.com/dielsweep/dielsweep/internal/testkit/reftest"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

// WaterFactors holds the factors that a cast gives each layer.
type WaterFactors struct{ Food, Light, Temperature, Oxygen []float64 }

// NewWaterFactors works out a point's factors from the definitions.
func NewWaterFactors(s reftest.Solved, c *water.Cast) *WaterFactors {
	factors := func(q water.Quantity, idealised func(i int, z float64) float64, measured func(v float64) float64) []float64 {
		curve, list := watertest.Interpolator(c, q), Depths(s)
		for i, z := range list {
			if curve == nil {
				list[i] = idealised(i, z)
			} else {
				list[i] = measured(curve(z))
			}
		}
		return list
	}
	shape, one := Shape(s, 1), func(int, float64) float64 { return 1 }
	return &WaterFactors{
		Food: factors(water.Food, func(i int, _ float64) float64 { return shape[i] },
			func(food float64) float64 { return food / s.Float("food_ref") }),
		Light: factors(water.Light, func(_ int, z float64) float64 { return math.Exp(-s.Float("kappa") * z) },
			func(light float64) float64 { return light }),
		Temperature: factors(water.Temperature, one,
			func(t float64) float64 { return math.Pow(s.Float("Q10"), (t-s.Float("T_ref"))/10) }),
		Oxygen: factors(water.Oxygen, one, func(oxygen float64) float64 {
			if s.Float("O2_half") == 0 {
				return 1
			}
			return oxygen / (oxygen + s.Float("O2_half"))
		}),
	}
}

func (w *WaterFactors) clearances(s reftest.Solved) (night, day []float64) {
	for i, share := range w.Light {
		light, most := s.Float("L_max")*share, s.Float("b_max")*w.Oxygen[i]
		night = append(night, most/(1+s.Float("L0")/(s.Float("rho")*light)))
		day = append(day, most/(1+s.Float("L0")/light))
	}
	return night, day
}

// RoughWater is a model in 50 random casts, with points spread over them.
type RoughWater struct {
	Model  solvers.Model
	Points [][]string
	casts  []*water.Cast
}

// NewRoughWater draws n points on the axes and on those of measured water.
func NewRoughWater(t testing.TB, m solvers.Model, n int, axes []Axis, fixed ...string) *RoughWater {
	random := rand.New(rand.NewPCG(14, 0))
	w := new(RoughWater)
	for range 50 {
		w.casts = append(w.casts, watertest.Rough(random, 5))
	}
	var picks []string
	w.Model, picks = watertest.Bind(t, m, w.casts...)
	own := []Axis{{"Q10", 0.5, 4, false}, {"O2_half", 1, 200, true}, {"H", 100, 1500, false}}
	w.Points = Sample(14, n, slices.Concat(own, axes), fixed...)
	for i := range w.Points {
		w.Points[i] = append(w.Points[i], picks[w.castOf(i)])
	}
	return w
}

// castOf gives each cast a few points in a row, as a sweep would.
func (w *RoughWater) castOf(point int) int { return point / 3 % len(w.casts) }

// CheckEach passes every ok point to check, and requires 99.9% of the points to be ok.
func (w *RoughWater) CheckEach(t *testing.T, check func(reftest.Solved, *WaterFactors)) {
	t.Helper()
	missed := 0
	for i, settings := range w.Points {
		s := reftest.Solve(t, w.Model, settings...)
		if s.Status != schema.OK {
			missed++
			t.Logf("%v: %s: %s", settings, s.Status, s.Error)
		} else if check(s, NewWaterFactors(s, w.casts[w.castOf(i)])); t.Failed() {
			t.Fatalf("at %v", settings)
		}
	}
	if missed > len(w.Points)/1000 {
		t.Errorf("%d of %d points are not ok", missed, len(w.Points))
	}
}

// IdealisedCast is written from the default profiles, with a value at every metre.
func IdealisedCast() *water.Cast {
	return watertest.Cast(1, watertest.Formulas{
		water.Temperature: func(z float64) float64 { return 20 - z/100 },
		water.Food:        func(z float64) float64 { return 1.5 * (1 - math.Tanh((z-50)/10)) },
		water.Light:       func(z float64) float64 { return math.Exp(-0.07 * z) },
		water.Oxygen:      func(z float64) float64 { return 200 - z/10 },
	})
}

// CheckIdealised requires [IdealisedCast] to give the idealised results. The measured surface zone
// ends at 65 m and the idealised one at 70 m, so the layers are chosen to have no centre in between.
func CheckIdealised(t *testing.T, m solvers.Model, points [][]string) {
	t.Helper()
	bound, pick := watertest.Bind(t, m, IdealisedCast())
	for _, settings := range points {
		settings = append(settings, "M=20", "H=280")
		want := reftest.Solve(t, m, settings...)
		got := reftest.Solve(t, bound, slices.Concat(settings, pick, []string{"food_ref=3", "z0=5", "zs=1", "kappa=1"})...)
		for _, o := range m.Spec().Outputs {
			if o.Kind.IsList() || o.Name == "iterations" {
				continue
			}
			if a, b := got.Float(o.Name), want.Float(o.Name); schema.IsNull(a) != schema.IsNull(b) || math.Abs(a-b) > 1e-4*math.Abs(b)+1e-7 {
				t.Errorf("%v: %s is %v in the cast, and %v in idealised water", settings, o.Name, a, b)
			}
		}
	}
}

// CheckTogether requires points that are solved together to give the bits that they give alone.
func (w *RoughWater) CheckTogether(t *testing.T) {
	t.Helper()
	err := solvers.New(w.Model, allGroups).SolveEach(t.Context(), len(w.Points),
		func(i int, p schema.Point) { copy(p, Point(t, w.Model, w.Points[i]...)) },
		func(i int, _ schema.Point, r *schema.Result) bool {
			if alone := reftest.Solve(t, w.Model, w.Points[i]...); !sameResult(r, alone.Result) || r.Warning != alone.Warning {
				t.Errorf("%v: the result depends on other points", w.Points[i])
			}
			return true
		})
	if err != nil {
		t.Fatal(err)
	}
}

// BenchmarkWater solves the same points as a worker would: in idealised water, in a cast of that
// water, and in rough casts of 250 depths, with 100 points in each or a new cast for every point.
func BenchmarkWater(b *testing.B, m solvers.Model, fixed ...string) {
	random := rand.New(rand.NewPCG(1, 0))
	casts := []*water.Cast{IdealisedCast()}
	for range 25 {
		casts = append(casts, watertest.Rough(random, 4))
	}
	bound, picks := watertest.Bind(b, m, casts...)
	run := func(name string, m solvers.Model, pick func(i int) string) {
		var points []schema.Point
		for i, settings := range Sample(1, 2500, Usual, fixed...) {
			if pick != nil {
				settings = append(settings, "Q10=2", "O2_half=40", pick(i))
			}
			points = append(points, Point(b, m, settings...))
		}
		b.Run(name, func(b *testing.B) {
			err := solvers.New(m, schema.Profiles).SolveEach(b.Context(), b.N,
				func(i int, p schema.Point) { copy(p, points[i%len(points)]) },
				func(_ int, _ schema.Point, r *schema.Result) bool {
					if r.Status != schema.OK {
						b.Fatal(r.Error)
					}
					return true
				})
			if err != nil {
				b.Fatal(err)
			}
		})
	}
	run("idealised", m, nil)
	run("cast", bound, func(int) string { return picks[0] })
	run("rough", bound, func(i int) string { return picks[1+i/100] })
	run("each", bound, func(i int) string { return picks[1+i%25] })
}
