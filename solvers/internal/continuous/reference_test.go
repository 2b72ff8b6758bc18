package continuous_test

import (
	"flag"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/interp"
	"gonum.org/v1/gonum/stat"

	"github.com/dielsweep/dielsweep/internal/testkit/reftest"
	"github.com/dielsweep/dielsweep/schema"
)

var draws = flag.Int("draws", 1000, "random points to compare with the reference implementation")

// reference is the reference implementation: the model as the paper writes it, with no table, mesh or polynomial.
// Its fields have the paper's symbols.
type reference struct {
	g0, q10, gradient, drop, lambda, zClin, u, dc, kappa, c, k float64
}

func newReference(s reftest.Solved) reference {
	f := s.Float
	return reference{
		f("g0"), f("Q10"), f("T_gradient"), f("T_drop"), f("steepness"), f("z_clin"),
		f("U"), f("D_c"), f("kappa"), f("c"), f("K_sat"),
	}
}

// cooling returns T0 − T(z).
func (p reference) cooling(z float64) float64 {
	return (p.gradient*z + p.drop) / (1 + math.Pow(p.zClin/z, p.lambda))
}

func (p reference) growth(z float64) float64 { return p.g0 * math.Pow(p.q10, -p.cooling(z)/10) }

// gainOver returns the function g(z) − g(limit).
func (p reference) gainOver(limit float64) func(z float64) float64 {
	remainingCooling := func(z float64) float64 {
		return (p.gradient*z + p.drop) / (1 + math.Pow(z/p.zClin, p.lambda))
	}
	growth, cooling, remaining, logQ10 := p.growth(limit), p.cooling(limit), remainingCooling(limit), math.Log(p.q10)
	return func(z float64) float64 {
		var colder float64
		if z <= p.zClin {
			colder = cooling - p.cooling(z)
		} else { // an equal form, which keeps its precision far below the thermocline
			colder = p.gradient*(limit-z) + (remainingCooling(z) - remaining)
		}
		return growth * math.Expm1(logQ10*colder/10)
	}
}

// clearance returns β at depth z. It solves I e^(−κD)/D² = c (K + I) for ln D by Newton's method, which converges
// monotonically from above.
func (p reference) clearance(lux, z float64) float64 {
	light := lux * math.Exp(-p.kappa*z)
	target := math.Log(light / (p.c * (p.k + light)))
	logD := min(target/2, math.Log(100/p.kappa))
	for step := 1.0; step > 1e-9 && !math.IsInf(target, -1); logD -= step {
		faded := p.kappa * math.Exp(logD)
		step = (faded + 2*logD - target) / (faded + 2)
	}
	return p.u * math.Pi * (math.Exp(2*logD) + p.dc*p.dc) * 365.25 * 86400
}

// amounts holds ∫1/β for the prey and ∫(g − g(z̄))/β for the predators.
type amounts [2]float64

// integrate returns the amounts above the depth limit and above each of the probe depths, and the first moments in
// depth of the former. The intervals of its quadrature are finest near the surface, the thermocline and the limit.
func (p reference) integrate(lux, limit float64, probes ...float64) (above map[float64]amounts, moment amounts) {
	edges := append([]float64{0, limit}, probes...)
	for k := 1.0; k < 60; k++ {
		edges = append(edges, limit*k/60, limit*math.Pow(0.6, k), limit*math.Pow(0.6, 59+k),
			p.zClin*math.Exp(k/p.lambda), p.zClin*math.Exp(-k/p.lambda), limit*math.Exp(-k/p.lambda),
			k/p.kappa, limit-k/p.kappa, limit-(59+4*k)/p.kappa)
	}
	edges = slices.DeleteFunc(edges, func(z float64) bool { return z < 0 || z > limit })
	slices.Sort(edges)
	edges = slices.Compact(edges)
	above = map[float64]amounts{}
	gain := p.gainOver(limit)
	var sum amounts
	var depths, weights [6]float64
	for i, bottom := range edges[1:] {
		quad.Legendre{}.FixedLocations(depths[:], weights[:], edges[i], bottom)
		for k, z := range depths {
			invClearance := weights[k] / p.clearance(lux, z)
			for s, amount := range (amounts{invClearance, invClearance * gain(z)}) {
				sum[s] += amount
				moment[s] += z * amount
			}
		}
		above[bottom] = sum
	}
	return above, moment
}

var speciesNames = []string{"prey", "predator"}

// checkOutputTime compares the series and fields at output time k with the reference implementation. It returns the
// reference values of the prey's mean growth and predation mortality at that time.
func checkOutputTime(
	s reftest.Solved, k int, expect func(what string, got, want, scale float64),
) (growth, predation float64) {
	p := newReference(s)
	at := func(name string) float64 { return s.Floats(name)[k] }
	lux, limit := at("surface_light"), at("depth_limit")
	cells := s.Floats("field_depth")
	height := 2 * cells[0]
	cell := int(at("predator_depth_q50") / height)
	cellTop, cellBottom := float64(cell)*height, min(limit, float64(cell+1)*height)

	quartiles := []string{"_depth_q25", "_depth_q50", "_depth_q75"}
	probes := []float64{cellTop, cellBottom}
	for _, name := range speciesNames {
		for _, quartile := range quartiles {
			probes = append(probes, at(name+quartile))
		}
	}
	above, moment := p.integrate(lux, limit, probes...)
	total := above[limit]
	expect("predators in all", total[1]/at("prey_fitness_series")/s.Float("P_bar"), 1, 1)
	expect("encounter_rate", at("encounter_rate")*total[0]/s.Float("P_bar")/s.Float("N_bar"), 1, 1)
	for i, name := range speciesNames {
		for q, quartile := range quartiles {
			expect(name+quartile, above[at(name+quartile)][i]/total[i], float64(q+1)/4, 1)
		}
		if len(s.Floats(name+"_log_light")) > 0 {
			want := math.Log10(lux) - p.kappa*moment[i]/total[i]/math.Ln10
			expect(name+"_log_light", at(name+"_log_light"), want, 1+p.kappa*limit)
		}
		share := s.Floats(name + "_density")[k*len(cells)+cell] * height / s.Float([]string{"N_bar", "P_bar"}[i])
		expect(name+"_density", share, (above[cellBottom][i]-above[cellTop][i])/total[i], 1)
	}
	return p.growth(limit) + total[1]/total[0], s.Float("P_bar") / total[0]
}

// isUnbounded reports whether, by the reference implementation, the habitat under the brightest light has no finite
// depth limit. Each light lasts the corresponding share of the day.
func isUnbounded(s reftest.Solved, lights, shares []float64) bool {
	p := newReference(s)
	bottom := 1.0
	for bottom < 1e9 && p.growth(bottom) > 1e-25*p.g0 {
		bottom *= 1.2
	}
	predatorIntegral := func(lux, limit float64) float64 {
		above, _ := p.integrate(lux, limit)
		return above[limit][1]
	}
	// At the fitness V = wholeSea/P̄, the habitat under the brightest light fills the whole sea. If the mean of
	// g(z̄) still exceeds μ0 V there, the true fitness is higher, and no finite habitat can give it.
	wholeSea := predatorIntegral(slices.Max(lights), bottom)
	var gained float64
	for i, lux := range lights {
		low, high := 1e-6, bottom
		for range 20 {
			if middle := math.Sqrt(low * high); predatorIntegral(lux, middle) < wholeSea {
				low = middle
			} else {
				high = middle
			}
		}
		gained += shares[i] * p.growth(low)
	}
	return gained >= s.Float("mu0")*wholeSea/s.Float("P_bar")
}

func TestRandomPointsObeyTheReferenceImplementation(t *testing.T) {
	rng := rand.New(rand.NewPCG(2019, 3))
	count, worst := map[schema.Status]int{}, map[string]float64{}
	for range *draws {
		settings := randomSettings(rng, 3)
		s := reftest.Solve(t, model, settings...)
		count[s.Status]++
		hasNoEquilibrium := strings.Contains(s.Error, "finite depth") || strings.Contains(s.Error, "nothing is caught")
		if s.Status == schema.Failed && !hasNoEquilibrium {
			t.Errorf("%v: %s", settings, s.Error)
		}
		if s.Status != schema.OK {
			continue
		}
		expect := func(what string, got, want, scale float64) {
			relativeError := math.Abs(got-want) / scale
			if worst[what] = max(worst[what], relativeError); !(relativeError <= 1e-6) {
				t.Errorf("%v: %s = %v, want %v", settings, what, got, want)
			}
		}
		expect("residual", s.Float("residual"), 0, 1)
		n := int(s.Float("time_steps"))
		if slices.Contains(settings, "light=daylength") || n > 6 {
			checkOutputTime(s, rng.IntN(n), expect)
			continue
		}
		var growth, predation, deaths float64
		for k, fitness := range s.Floats("prey_fitness_series") {
			g, m := checkOutputTime(s, k, expect)
			growth, predation = growth+g/float64(n), predation+m/float64(n)
			deaths += (s.Float("mu0") + m) * fitness / float64(n)
		}
		expect("prey_growth", s.Float("prey_growth"), growth, growth)
		expect("predation_mortality", s.Float("predation_mortality"), predation, predation)
		expect("predator_uptake", s.Float("predator_uptake")*s.Float("P_bar")/s.Float("N_bar"), predation, predation)
		expect("fitness lost by death", deaths, growth, growth)
	}
	t.Logf("rows: %v; worst errors: %.1e", count, slices.Max(slices.Collect(maps.Values(worst))))
	if count[schema.OK] < *draws*3/4 || count[schema.NotConverged] > *draws/1000 {
		t.Errorf("too few points were solved: %v", count)
	}
}

func TestOnlyUnboundedHabitatsFail(t *testing.T) {
	failed := 0
	cases := []string{
		"P_bar=1e-3", "P_bar=2e-3", "P_bar=3e-3", "P_bar=1e-2",
		"T_gradient=0 P_bar=1e-9", "T_gradient=0 P_bar=1e-7", "Q10=1",
	}
	for _, settings := range cases {
		s := reftest.Solve(t, model, strings.Fields("light=daylength time_steps=2 "+settings)...)
		want := isUnbounded(s, []float64{s.Float("lux_day"), s.Float("lux_night")}, []float64{0.5, 0.5})
		if want != (s.Status == schema.Failed) {
			t.Errorf("%s: %v, yet unbounded = %v", settings, s.Status, want)
		}
		if want {
			failed++
		}
	}
	if failed == 0 || failed == len(cases) {
		t.Errorf("%d of %d cases are unbounded", failed, len(cases))
	}
}

// The density fields must satisfy eq. 7 and 8, which say that no animal can do better at another depth. The
// tolerance allows for using a cell's mean density in place of the density at its centre.
func TestNashConditions(t *testing.T) {
	for _, settings := range []string{"", "P_bar=1e-9 method=periodic", "light=daylength D_c=0 N_bar=3"} {
		s := solve(t, settings, "time_steps=48")
		p, depths := newReference(s), s.Floats("field_depth")
		prey, predators := s.Floats("prey_density"), s.Floats("predator_density")
		for k, limit := range s.Floats("depth_limit") {
			lux, fitness := s.Floats("surface_light")[k], s.Floats("prey_fitness_series")[k]
			uptake := s.Floats("encounter_rate")[k] / s.Float("P_bar")
			gain := p.gainOver(limit)
			for i, z := range depths {
				clearance := p.clearance(lux, z)
				caught := clearance * prey[k*len(depths)+i]
				advantage := gain(z) - clearance*predators[k*len(depths)+i]*fitness
				inside := z+depths[0] <= limit
				outside := z-depths[0] >= limit
				if inside && !(near(caught, uptake, 1e-3) && math.Abs(advantage) < 1e-3*p.g0) ||
					outside && !(caught == 0 && advantage < 0) {
					t.Fatalf("%s, output time %d, %v m of %v: a predator catches %v of %v, a prey gains %v",
						settings, k, z, limit, caught, uptake, advantage)
				}
			}
		}
	}
}

// These prey live for about a day, so V varies widely. The reference integrates eq. 9 backward in time by the
// midpoint method, for 20 days, after which it repeats.
func TestPeriodicFitnessMatchesTimeIntegration(t *testing.T) {
	const sigma, substeps = 0.41, 7200 // dawn and dusk fall on substeps, but not on output times
	s := solve(t, "light=daylength method=periodic mu0=400 g0=400 P_bar=1e-6 time_steps=96", set("sigma", sigma))
	p := newReference(s)
	edgeGrowth := func(lux float64) func(fitness float64) float64 {
		var logFitness, growth []float64
		for limit := 20.0; limit < 1000; limit += 4 {
			above, _ := p.integrate(lux, limit)
			logFitness = append(logFitness, math.Log(above[limit][1]/s.Float("P_bar")))
			growth = append(growth, p.growth(limit))
		}
		var spline interp.AkimaSpline
		if err := spline.Fit(logFitness, growth); err != nil {
			t.Fatal(err)
		}
		return func(fitness float64) float64 { return spline.Predict(math.Log(fitness)) }
	}
	byDay, atNight := edgeGrowth(s.Float("lux_day")), edgeGrowth(s.Float("lux_night"))

	const dt = 1 / (365.25 * substeps)
	want, fitness, mu0 := make([]float64, substeps), 1.0, s.Float("mu0")
	for range 20 {
		for i := substeps - 1; i >= 0; i-- {
			growth := atNight
			if math.Abs((float64(i)+0.5)/substeps-0.5) < sigma/2 {
				growth = byDay
			}
			midway := fitness + dt/2*(growth(fitness)-mu0*fitness)
			fitness += dt * (growth(midway) - mu0*midway)
			want[i] = fitness
		}
	}
	if swing := floats.Max(want) / floats.Min(want); swing < 1.1 {
		t.Fatalf("V swings by a factor of only %v", swing)
	}
	if got := s.Float("prey_fitness"); !near(got, stat.Mean(want, nil), 1e-5) {
		t.Errorf("mean V = %v, want %v", got, stat.Mean(want, nil))
	}
	for k, got := range s.Floats("prey_fitness_series") {
		// The series gives the mean over a step. Where dawn or dusk cuts a step, that is not centred on the output
		// time.
		tolerance := 2e-5
		if math.Abs(math.Abs(float64(k)/96-0.5)-sigma/2) < 0.5/96 {
			tolerance = 2e-3
		}
		if w := want[k*substeps/96]; !near(got, w, tolerance) {
			t.Errorf("output time %d: V = %v, want %v", k, got, w)
		}
	}
}

func TestRangesAndSpeedsFollowFromTheSeries(t *testing.T) {
	s, odd := solve(t, "P_bar=1e-9"), solve(t, "P_bar=1e-9 time_steps=287")
	limit := s.Floats("depth_limit")
	for _, name := range speciesNames {
		upper := s.Floats(name + "_depth_q25")
		for when, k := range map[string]int{"midnight": 0, "noon": 144} {
			output := name + "_range_" + when
			want := limit[k] - upper[k]
			if !near(s.Float(output), want, 1e-9) || !near(odd.Float(output), want, 1e-4) {
				t.Errorf("%s = %v, and %v on an odd grid; want %v", output, s.Float(output), odd.Float(output), want)
			}
		}
		var want float64
		for _, depths := range [][]float64{upper, s.Floats(name + "_depth_q50"), s.Floats(name + "_depth_q75"), limit} {
			want = max(want, floats.Distance(depths[1:], depths[:287], math.Inf(1))/300)
		}
		if got := s.Float(name + "_speed_max"); !near(got, want, 1e-9) {
			t.Errorf("%s_speed_max = %v, want %v", name, got, want)
		}
	}
}
