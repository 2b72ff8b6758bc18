package continuous_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"

	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/internal/design/water/watertest"
	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/internal/testkit/reftest"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

// solveIn solves a point in the water of a cast.
func solveIn(t testing.TB, c *water.Cast, settings ...string) reftest.Solved {
	t.Helper()
	bound, pick := watertest.Bind(t, model, c)
	return reftest.Solve(t, bound, append(strings.Fields(strings.Join(settings, " ")), pick...)...)
}

func idealisedTemperature(z float64) float64 { return 27 - (0.008*z+4.5)/(1+math.Pow(100/z, 4)) }

func idealisedLight(z float64) float64 { return math.Exp(-0.03 * z) }

// The methods for measured and idealised water share no mesh, table or search, so each checks the other. A cast
// gives the idealised light exactly on any grid. Its temperature is linear between depths, and so differs from the
// formula by about 1e-5.
func TestCastOfIdealisedWaterGivesIdealisedResults(t *testing.T) {
	for tolerance, c := range map[float64]*water.Cast{
		1e-6: watertest.Cast(50, watertest.Formulas{water.Light: idealisedLight}),
		1e-3: watertest.Cast(0.5, watertest.Formulas{
			water.Light: idealisedLight, water.Temperature: idealisedTemperature,
		}),
	} {
		for _, settings := range []string{"time_steps=24", "light=daylength method=periodic P_bar=1e-8 time_steps=12"} {
			want, got := solve(t, settings), solveIn(t, c, settings, "kappa=1")
			for id, o := range model.Spec().Outputs {
				a, b := append(got.Floats(o.Name), got.Scalars[id]), append(want.Floats(o.Name), want.Scalars[id])
				if o.Kind.IsList() {
					a, b = a[:len(a)-1], b[:len(b)-1]
				}
				bothNull := len(a) == len(b) && (len(b) == 0 || schema.IsNull(a[0]) && schema.IsNull(b[0]))
				if o.Name == "residual" || bothNull {
					continue
				}
				relativeError := floats.Distance(a, b, 1) / floats.Norm(b, 1)
				if got.Status != schema.OK || relativeError > tolerance {
					t.Errorf("%s: %s, and %s misses by %.2g, more than %g",
						settings, got.Status, o.Name, relativeError, tolerance)
				}
			}
		}
	}
}

// referenceInCast is the reference implementation in measured water.
type referenceInCast struct {
	reference
	cast               *water.Cast
	temperature, light func(float64) float64
	halfOxygen         float64
}

func newReferenceInCast(s reftest.Solved, c *water.Cast) *referenceInCast {
	return &referenceInCast{
		newReference(s), c, watertest.Interpolator(c, water.Temperature), watertest.Interpolator(c, water.Light),
		s.Float("O2_half"),
	}
}

func (p *referenceInCast) growth(z float64) float64 {
	if p.temperature == nil {
		return p.reference.growth(z)
	}
	return p.g0 * math.Pow(p.q10, (p.temperature(z)-p.temperature(0))/10)
}

// integrate returns the amounts in the water that is above a depth and whose growth exceeds level, which here is g*
// itself. It also returns their first moments in log light.
func (p *referenceInCast) integrate(lux, level, depth float64) (sum, moment amounts) {
	var x, w [5]float64
	quad.Legendre{}.FixedLocations(x[:], w[:], 0, 1)
	for i, top := range p.cast.Depth[:len(p.cast.Depth)-1] {
		bottom, local := p.cast.Depth[i+1], p.reference
		if p.light != nil {
			local.kappa = max(1e-300, math.Log(p.light(top)/p.light(bottom))/(bottom-top))
		}
		oxygen := func(z float64) float64 {
			above, below := max(p.cast.Oxygen.Values[i], 1e-3), max(p.cast.Oxygen.Values[i+1], 1e-3)
			return above + (below-above)*(z-p.cast.Depth[i])/(p.cast.Depth[i+1]-p.cast.Depth[i])
		}
		for top, bottom = p.occupied(level, top, min(bottom, depth)); top < bottom; {
			width := min(bottom-top, 3)
			for p.cast.Oxygen.Measured() && math.Abs(math.Log(oxygen(top+width)/oxygen(top))) > 0.3 {
				width /= 2
			}
			for k := range x {
				z := top + x[k]*width
				light := lux * math.Exp(-p.kappa*z)
				if p.light != nil {
					light = lux * p.light(z)
				}
				invClearance := w[k] * width / local.clearance(light, 0)
				if p.cast.Oxygen.Measured() {
					invClearance /= oxygen(z) / (oxygen(z) + p.halfOxygen)
				}
				for s, amount := range (amounts{invClearance, invClearance * (p.growth(z) - level)}) {
					sum[s] += amount
					moment[s] += amount * math.Log10(light)
				}
			}
			top += width
		}
	}
	return sum, moment
}

// occupied returns the part of an interval in which growth exceeds level. Growth must be monotone in the interval.
func (p *referenceInCast) occupied(level, top, bottom float64) (from, to float64) {
	above, below := p.growth(top) > level, p.growth(bottom) > level
	if top >= bottom || !above && !below {
		return 0, 0
	}
	from, to = top, bottom
	for range 50 {
		if middle := (from + to) / 2; p.growth(middle) > level == above {
			from = middle
		} else {
			to = middle
		}
	}
	if above {
		return top, to
	}
	return from, bottom
}

// A row does not report g*, so the test finds it from the reported fitness. The other outputs must then agree with
// it.
func TestRoughWaterObeysTheReferenceImplementation(t *testing.T) {
	rng := rand.New(rand.NewPCG(14, 1))
	banded := 0
	for range 40 {
		c := watertest.Rough(rng, 20)
		settings := append(randomLight(rng), set("P_bar", math.Pow(10, -10+5*rng.Float64())), "time_steps=6",
			set("O2_half", 40*float64(rng.IntN(2))))
		s := solveIn(t, c, settings...)
		if s.Status != schema.OK {
			t.Fatalf("%v: %s", settings, s.Error)
		}
		p, k := newReferenceInCast(s, c), rng.IntN(6)
		at := func(name string) float64 { return s.Floats(name)[k] }
		expect := func(what string, got, want float64) {
			if !(math.Abs(got-want) <= 1e-5) {
				t.Errorf("%v: %s = %v, want %v", settings, what, got, want)
			}
		}
		lux, target := at("surface_light"), at("prey_fitness_series")*s.Float("P_bar")
		level := p.growth(at("depth_limit")) - 1e-3
		var total, moment amounts
		for step := 1.0; math.Abs(step) > 1e-13; level += step {
			total, moment = p.integrate(lux, level, math.Inf(1))
			step = (total[1] - target) / total[0]
		}
		expect("encounter_rate", at("encounter_rate")*total[0]/s.Float("P_bar"), 1)
		reached, _ := p.integrate(lux, level, at("depth_limit"))
		expect("prey above depth_limit", reached[0]/total[0], 1)
		cells := s.Floats("field_depth")
		for i, name := range speciesNames {
			median := at(name + "_depth_q50")
			above, _ := p.integrate(lux, level, median)
			expect(name+"_depth_q50", above[i]/total[i], 0.5)
			expect(name+"_log_light", at(name+"_log_light"), moment[i]/total[i])
			height := 2 * cells[0]
			row := s.Floats(name + "_density")[k*len(cells):][:len(cells)]
			cell := int(median / height)
			above, _ = p.integrate(lux, level, float64(cell)*height)
			shareAbove := floats.Sum(row[:cell]) * height / s.Float([]string{"N_bar", "P_bar"}[i])
			expect(name+"_density", shareAbove, above[i]/total[i])
			first := slices.IndexFunc(row, func(v float64) bool { return v > 0 })
			if slices.Contains(row[first:max(first, cell)], 0) {
				banded++
			}
		}
	}
	if banded == 0 {
		t.Error("no point had animals in several bands")
	}
}

func TestRoughWaterIsCertified(t *testing.T) {
	rng := rand.New(rand.NewPCG(14, 2))
	var casts []*water.Cast
	for range 100 {
		casts = append(casts, watertest.Rough(rng, 10))
	}
	bound, picks := watertest.Bind(t, model, casts...)
	solver, missed := solvers.New(bound, schema.Scalars), 0
	for i := range *draws {
		settings := append(randomLight(rng), set("P_bar", math.Pow(10, -13+9*rng.Float64())), "time_steps=6",
			set("O2_half", max(0, 150*rng.Float64()-50)), set("Q10", 1.5+2*rng.Float64()), picks[i%len(picks)])
		p, err := bound.Spec().Point(settings...)
		if err != nil {
			t.Fatal(err)
		}
		r, _ := solver.Solve(t.Context(), p)
		if r.Status != schema.OK {
			missed++
			t.Logf("%v: %s", settings, r.Error)
		}
		if i%50 == 0 && r.Scalars[1] != reftest.Solve(t, bound, settings...).Scalars[1] {
			t.Errorf("%v: the result depends on earlier points", settings)
		}
	}
	if missed > *draws/1000 {
		t.Errorf("%d of %d points are not ok", missed, *draws)
	}
}

func TestOxygenMinimumLiftsTheDayDepth(t *testing.T) {
	c := watertest.Cast(5, watertest.Formulas{
		water.Oxygen: func(z float64) float64 { return 1 + 200/(1+math.Exp((z-110)/10)) },
	})
	free, limited := solveIn(t, c, "time_steps=24"), solveIn(t, c, "time_steps=24 O2_half=40")
	if free.Float("depth_limit_noon") != solve(t, "time_steps=24").Float("depth_limit_noon") {
		t.Error("oxygen has an effect without O2_half")
	}
	if a, b := free.Float("depth_limit_noon"), limited.Float("depth_limit_noon"); b > a-50 {
		t.Errorf("the prey reach %v m, and %v m with O2_half", a, b)
	}
}

func TestWaterBeyondTheMeasurementsIsWarnedOf(t *testing.T) {
	c := watertest.Cast(5, watertest.Formulas{water.Temperature: idealisedTemperature})
	if got := solveIn(t, c, "light=daylength").Warning; got != "" {
		t.Errorf("within the cast: %s", got)
	}
	c = watertest.Cast(5, watertest.Formulas{
		water.Temperature: func(z float64) float64 { return idealisedTemperature(min(z, 400)) },
	})
	c.Temperature.End = 400
	got := solveIn(t, c, "light=daylength")
	if got.Status != schema.OK || !rows.Warns(got.Warning, "depth_limit_noon") ||
		rows.Warns(got.Warning, "depth_limit_midnight") {
		t.Errorf("%s, with the warning %q", got.Status, got.Warning)
	}
}

func BenchmarkMeasuredWater(b *testing.B) {
	c := watertest.Cast(1, watertest.Formulas{water.Light: idealisedLight, water.Temperature: idealisedTemperature})
	bound, pick := watertest.Bind(b, model, c)
	p, err := bound.Spec().Point(pick...)
	if err != nil {
		b.Fatal(err)
	}
	solver := solvers.New(bound, schema.Profiles)
	for b.Loop() {
		if r, _ := solver.Solve(b.Context(), p); r.Status != schema.OK {
			b.Fatal(r.Error)
		}
	}
}
