package continuous_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/dielsweep/dielsweep/internal/testkit/reftest"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
	"github.com/dielsweep/dielsweep/solvers/internal/continuous"
)

var model continuous.Model

// solve solves a point, and fails the test unless the row is ok. One argument may hold several settings, separated
// by spaces.
func solve(t testing.TB, settings ...string) reftest.Solved {
	t.Helper()
	s := reftest.Solve(t, model, strings.Fields(strings.Join(settings, " "))...)
	if s.Status != schema.OK {
		t.Fatalf("%v: %v: %s", settings, s.Status, s.Error)
	}
	return s
}

// set formats the setting of one parameter.
func set(name string, v float64) string { return fmt.Sprintf("%s=%v", name, v) }

// near reports whether got is within a relative tolerance of want.
func near(got, want, tolerance float64) bool { return math.Abs(got-want) <= tolerance*math.Abs(want) }

// randomLight draws a method, and either a day length or a date and place. The extremes of day length and latitude
// are drawn often.
func randomLight(rng *rand.Rand) []string {
	method := "method=" + []string{"slow_fast", "periodic"}[rng.IntN(2)]
	if rng.IntN(3) == 0 {
		return []string{method, "light=daylength", set("sigma", min(1, max(0, 1.2*rng.Float64()-0.1)))}
	}
	date := time.Date(1900, time.January, rng.IntN(73_000), 0, 0, 0, 0, time.UTC)
	return []string{
		method, "date=" + date.Format(time.DateOnly),
		set("latitude", min(90, max(-90, 190*rng.Float64()-95))), set("longitude", 360*rng.Float64()-180),
	}
}

// randomSettings draws each parameter within a factor of up to 10^decades of its default.
func randomSettings(rng *rand.Rand, decades float64) []string {
	settings := append(randomLight(rng),
		set("P_bar", math.Pow(10, -13+10*rng.Float64())), set("time_steps", float64(2+rng.IntN(24))))
	decades *= rng.Float64()
	const varied = "N_bar g0 Q10 mu0 T_gradient T_drop steepness z_clin U D_c kappa c K_sat cloud lux_day lux_night"
	for _, name := range strings.Fields(varied) {
		id, _ := model.Spec().Param(name)
		param := model.Spec().Params[id]
		v := param.Default * math.Pow(10, decades*(2*rng.Float64()-1))
		if name == "Q10" {
			v = 1 + v/2
		}
		if param.Range.Min == 0 && !param.Range.OpenMin && rng.IntN(12) == 0 {
			v = 0
		}
		settings = append(settings, set(name, min(param.Range.Max, max(param.Range.Min, v))))
	}
	return settings
}

func TestReferenceTables(t *testing.T) {
	for file, tolerance := range map[string]float64{"continuous-daylength.csv": 1e-3, "continuous-sky.csv": 1e-2} {
		for _, row := range reftest.Table(t, file) {
			s := solve(t, row.Settings...)
			for name := range row.Want {
				if got, want := s.Float(name), row.Float(t, name); !near(got, want, tolerance) {
					t.Errorf("%s: %s = %v, want %v", row.Name(), name, got, want)
				}
			}
		}
	}
}

func TestEveryAbundanceSolvesUnderEveryLight(t *testing.T) {
	rng := rand.New(rand.NewPCG(2019, 1))
	solver := solvers.New(model, schema.Scalars)
	for i := range 440 {
		settings := append(randomLight(rng), set("P_bar", math.Pow(10, float64(i%11-13))))
		p, err := model.Spec().Point(settings...)
		if err != nil {
			t.Fatal(err)
		}
		if r, err := solver.Solve(t.Context(), p); err != nil || r.Status != schema.OK {
			t.Errorf("%v: %v %s", settings, err, r.Error)
		}
	}
}

func TestDensitiesIntegrateToTheirTotals(t *testing.T) {
	for _, settings := range []string{"N_bar=7", "P_bar=1e-13", "P_bar=1e-3 method=periodic", "light=daylength D_c=0"} {
		s := solve(t, settings)
		depths := s.Floats("field_depth")
		for name, total := range map[string]float64{
			"prey_density": s.Float("N_bar"), "predator_density": s.Float("P_bar"),
		} {
			field := s.Floats(name)
			if len(field) != len(s.Floats("field_time"))*len(depths) || floats.Min(field) < 0 {
				t.Fatalf("%s: %s has %d values, the least %v", settings, name, len(field), floats.Min(field))
			}
			for row := range slices.Chunk(field, len(depths)) {
				if got := floats.Sum(row) * (depths[1] - depths[0]); !near(got, total, 1e-12) {
					t.Fatalf("%s: %s integrates to %v, want %v", settings, name, got, total)
				}
			}
		}
	}
}

func TestPeriodicApproachesSlowFastForLongLivedPrey(t *testing.T) {
	for _, light := range []string{"light=sky", "light=daylength sigma=0.37"} {
		// Scaling the rates and the predators together changes the length of a life and nothing else.
		previous := math.Inf(1)
		for _, rate := range []float64{1000, 100, 10, 1} {
			settings := []string{light, set("mu0", rate), set("g0", rate), set("P_bar", 1e-6*rate)}
			slow := solve(t, settings...).Floats("prey_fitness_series")
			exact := solve(t, append(settings, "method=periodic")...).Floats("prey_fitness_series")
			gap := floats.Distance(slow, exact, math.Inf(1))
			if !(gap > 0 && gap < previous/7 && gap < 3e-4*rate) {
				t.Errorf("%s at rate %v: the methods differ by %v, after %v", light, rate, gap, previous)
			}
			previous = gap
		}
	}
}

func TestDayLengthIsExactOnAnyTimeGrid(t *testing.T) {
	for _, sigma := range []float64{0, 1e-9, 0.001, 0.3333, 0.5, 0.999, 1} {
		want := solve(t, "light=daylength", set("sigma", sigma))
		for _, steps := range []float64{2, 7, 1000} {
			got := solve(t, "light=daylength", set("sigma", sigma), set("time_steps", steps))
			for i, output := range model.Spec().Outputs {
				w := want.Scalars[i]
				if output.Name != "residual" && !schema.IsNull(w) && !near(got.Scalars[i], w, 1e-10) {
					t.Errorf("sigma %v, %v steps: %s = %v, want %v", sigma, steps, output.Name, got.Scalars[i], w)
				}
			}
		}
	}
}

func TestDefaultTimeStepsAgreeWithAFineGrid(t *testing.T) {
	for _, settings := range []string{"", "P_bar=1e-10", "latitude=66 date=2025-01-14 method=periodic"} {
		coarse, fine := solve(t, settings), solve(t, settings, "time_steps=2880")
		for name, tolerance := range map[string]float64{
			"prey_fitness": 1e-3, "prey_growth": 1e-3, "predation_mortality": 5e-3, "depth_limit_max": 1e-3,
			"prey_range_noon": 1e-3, "predator_range_midnight": 1e-3, "prey_speed_max": 1e-2,
		} {
			if !near(coarse.Float(name), fine.Float(name), tolerance) {
				t.Errorf("%s: %s = %v, but %v on the fine grid",
					settings, name, coarse.Float(name), fine.Float(name))
			}
		}
	}
}

func TestRegimes(t *testing.T) {
	for settings, want := range map[string]string{
		"":                                   "migrating",
		"P_bar=1e-13":                        "surface",
		"P_bar=1e-3":                         "deep",
		"latitude=85 date=2017-06-21":        "deep",
		"latitude=89 date=2017-12-18":        "surface",
		"light=daylength sigma=0 P_bar=1e-9": "surface",
		"light=daylength sigma=1":            "deep",
		"light=daylength lux_day=0 lux_night=1e5": "migrating",
	} {
		if got := solve(t, settings).Text("regime"); got != want {
			t.Errorf("%s: %s, want %s", settings, got, want)
		}
	}
}

func TestTheDayStartsAtLocalMidnight(t *testing.T) {
	for _, longitude := range []float64{-180, -75, 0, 140} {
		s := solve(t, set("longitude", longitude))
		if hour := s.Floats("time")[floats.MaxIdx(s.Floats("surface_light"))]; math.Abs(hour-12) > 0.1 {
			t.Errorf("at longitude %v the light peaks at %v h", longitude, hour)
		}
	}
	clearSky, cloudy := solve(t).Floats("surface_light"), solve(t, "cloud=4").Floats("surface_light")
	if clearSky[100] != 4*cloudy[100] {
		t.Errorf("cloud = 4 turns %v lx into %v", clearSky[100], cloudy[100])
	}
}

func TestUndefinedOutputsAreNull(t *testing.T) {
	s := solve(t, "light=daylength lux_night=0")
	if s.Text("prey_speed_max")+s.Text("predator_speed_max") != "" || len(s.Floats("prey_log_light")) > 0 {
		t.Errorf("speed %v, log light %v", s.Float("prey_speed_max"), s.Floats("prey_log_light"))
	}
}

func TestUnsolvablePointsGiveAReason(t *testing.T) {
	for _, c := range []struct {
		settings, reason string
		status           schema.Status
	}{
		{"Q10=1", "finite depth", schema.Failed},
		{"T_gradient=0 T_drop=0", "finite depth", schema.Failed},
		{"T_gradient=0 P_bar=1e-4", "finite depth", schema.Failed},
		{"P_bar=1", "finite depth", schema.Failed},
		{"light=daylength lux_night=0 D_c=0", "nothing is caught", schema.Failed},
		{"light=daylength lux_night=1e-250 D_c=0", "residual", schema.NotConverged},
		{"tolerance=1e-15", "residual", schema.NotConverged},
	} {
		s := reftest.Solve(t, model, strings.Fields(c.settings)...)
		if s.Status != c.status || !strings.Contains(s.Error, c.reason) {
			t.Errorf("%s: %v: %s", c.settings, s.Status, s.Error)
		}
	}
}

// A point with unrealistic parameters may fail, but it must do so promptly and without a panic.
func TestExtremePointsEnd(t *testing.T) {
	rng := rand.New(rand.NewPCG(2019, 4))
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	solver := solvers.New(model, schema.Profiles)
	for range 1500 {
		settings := append(randomSettings(rng, 12), set("P_bar", math.Pow(10, -20+23*rng.Float64())))
		p, err := model.Spec().Point(settings...)
		if err != nil {
			t.Fatal(err)
		}
		if r, err := solver.Solve(ctx, p); err != nil || strings.HasPrefix(r.Error, "panic") {
			t.Fatalf("%v: %v %v", settings, err, r)
		}
	}
}

// sameBits reports whether two results have the same status, error and outputs, bit for bit.
func sameBits(a, b *schema.Result) bool {
	same := func(x, y []float64) bool {
		return slices.EqualFunc(x, y, func(x, y float64) bool { return math.Float64bits(x) == math.Float64bits(y) })
	}
	return a.Status == b.Status && a.Error == b.Error &&
		same(a.Scalars, b.Scalars) && slices.EqualFunc(a.Lists, b.Lists, same)
}

func TestResultsDoNotDependOnEarlierPoints(t *testing.T) {
	rng := rand.New(rand.NewPCG(2019, 2))
	reused := solvers.New(model, schema.Profiles|schema.Fields)
	for range 100 {
		// The second point has the optics of the first, so it finds the clearance table partly filled.
		first := randomSettings(rng, 2)
		second := slices.Concat(first, randomLight(rng), []string{"P_bar=1e-8"})
		for _, settings := range [][]string{first, second} {
			fresh := reftest.Solve(t, model, settings...)
			if got, err := reused.Solve(t.Context(), fresh.Point); err != nil || !sameBits(got, fresh.Result) {
				t.Fatalf("%v: the result differs from a fresh solver's (%v)", settings, err)
			}
		}
	}
}

func TestActiveSaysWhichParametersMatter(t *testing.T) {
	for _, base := range []string{
		"longitude=10", "light=daylength", "light=daylength sigma=0", "light=daylength sigma=1",
	} {
		base += " P_bar_fixed=1e-6"
		s := solve(t, base, "time_steps=12")
		for i, param := range model.Spec().Params {
			if param.Kind == schema.Choice || param.Name == "tolerance" {
				continue
			}
			v := 0.9 * s.Point[i]
			if !schema.IsNull(param.Default) {
				v += 0.01 * param.Default
			}
			if param.Kind != schema.Float || param.Name == "cloud" || param.Name == "longitude" {
				v = s.Point[i] + 1
			}
			moved := solve(t, base, "time_steps=12", param.Name+"="+param.Format(v))
			if active := param.Active == nil || param.Active(s.Point); active == sameBits(s.Result, moved.Result) {
				t.Errorf("%s: %s is declared active = %v", base, param.Name, active)
			}
		}
	}
}

func TestOnlyWantedListsAreSetAndCostCountsThem(t *testing.T) {
	for _, want := range []schema.Groups{
		schema.Scalars, schema.Profiles, schema.Fields, schema.Profiles | schema.Fields,
	} {
		p := model.Spec().Defaults()
		fixed, _ := model.Spec().Param("P_bar_fixed")
		p[fixed] = 1e-9
		r, err := solvers.New(model, want).Solve(t.Context(), p)
		if err != nil {
			t.Fatal(err)
		}
		values := 0
		for i, output := range model.Spec().Outputs {
			values += len(r.Lists[i])
			if isSet := len(r.Lists[i]) > 0 || !schema.IsNull(r.Scalars[i]); isSet != want.Has(output.Group) {
				t.Errorf("%v: %s is set = %v", want.Names(), output.Name, isSet)
			}
		}
		if forecast := model.Cost(p, want).Values; forecast != values {
			t.Errorf("%v: %d values, forecast %d", want.Names(), values, forecast)
		}
	}
}

func TestCancellingStopsTheSolver(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := model.NewSolver()(ctx, model.Spec().Defaults(), &schema.Result{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkSolve(b *testing.B) {
	for _, settings := range []string{
		"light=sky", "light=sky method=periodic", "light=daylength", "light=daylength method=periodic",
	} {
		for _, want := range []schema.Groups{schema.Scalars, schema.Profiles, schema.Fields} {
			b.Run(settings+"/"+strings.Join(want.Names(), "+"), func(b *testing.B) {
				solver, p := solvers.New(model, want), solve(b, settings).Point
				kappa, _ := model.Spec().Param("kappa")
				b.ReportAllocs()
				for b.Loop() {
					p[kappa] = math.Nextafter(p[kappa], 1) // so that the clearance table cannot be reused
					if _, err := solver.Solve(b.Context(), p); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
