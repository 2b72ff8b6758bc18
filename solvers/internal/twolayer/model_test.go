package twolayer_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/internal/testkit/reftest"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
	"github.com/dielsweep/dielsweep/solvers/internal/twolayer"
)

var model twolayer.Model

// solve solves a point, and fails the test unless the row is ok.
func solve(t *testing.T, settings ...string) reftest.Solved {
	t.Helper()
	s := reftest.Solve(t, model, settings...)
	if s.Status != schema.OK {
		t.Fatalf("%v: %v: %s", settings, s.Status, s.Error)
	}
	return s
}

// set formats the setting of one parameter.
func set(name string, v float64) string { return fmt.Sprintf("%s=%v", name, v) }

// referenceAdvantage returns the reference implementation of ΔS, written as in the paper. The function also returns
// the sum of the magnitudes of its terms, against which errors are judged.
func referenceAdvantage(s reftest.Solved) func(x float64) (advantage, size float64) {
	gamma, r, n, night := s.Float("gamma"), s.Float("r_p"), s.Float("N"), s.Float("T_n")
	betaS, betaV, tauS, tauV := s.Float("beta_s"), s.Float("beta_v"), s.Float("tau_s"), s.Float("tau_v")
	algae, limit, p1, p0 := s.Float("A"), s.Float("A_lim"), s.Float("p"), s.Float("p0")
	if schema.IsNull(p0) {
		p0 = p1
	}
	eatenAtNight := -math.Expm1(-gamma * n * night)
	return func(x float64) (float64, float64) {
		rate := r - gamma*x*n
		ad := gamma * algae * math.Expm1(rate*(1-night)) / rate
		an := algae * math.Exp(rate*(1-night)) * eatenAtNight / n
		if algae >= limit {
			ad, an = gamma*limit*(1-night), gamma*limit*night
		}
		w := (1 + betaV*an*tauV) / math.Pow(1+betaV*an*tauS, tauV/tauS)
		p := p0 + (p1-p0)*x
		loss := 1.5 * p * betaS * tauS * (an + ad)
		return betaS*an + (1-p)*betaS*ad - loss - betaV*an*w, betaS*(an+ad) + loss + betaV*an*w
	}
}

func TestReferenceTable(t *testing.T) {
	for _, row := range reftest.Table(t, "twolayer.csv") {
		s := solve(t, row.Settings...)
		for name, want := range row.Want {
			if name == "regime" || want == "" {
				if got := s.Text(name); got != want {
					t.Errorf("%s: %s = %q, want %q", row.Name(), name, got, want)
				}
			} else if got := s.Float(name); !(math.Abs(got-row.Float(t, name)) <= 1e-8) {
				t.Errorf("%s: %s = %v, want %s", row.Name(), name, got, want)
			}
		}
	}
}

// randomSettings draws each rate from a range of up to six decades. Most draws then get risks that nearly balance
// the payoffs at x = 0 and x = 1, because ΔS seldom has roots otherwise.
func randomSettings(t *testing.T, rng *rand.Rand) []string {
	spread := 3 * rng.Float64()
	around := func(name string, v float64) string {
		return set(name, v*math.Pow(10, spread*(2*rng.Float64()-1)))
	}
	settings := []string{
		around("gamma", 0.55), around("N", 3), around("beta_s", 10), around("beta_v", 11), around("tau_s", 5),
		around("tau_v", 10), around("A", 0.3), set("r_p", (3*rng.Float64()-1)*spread), set("T_n", rng.Float64()),
	}
	noRisk, fullRisk := solve(t, append(settings, "p=0")...), solve(t, append(settings, "p=1")...)
	balance := func(end string) float64 {
		p := noRisk.Float(end) / (noRisk.Float(end) - fullRisk.Float(end))
		return min(1, max(0, p*(1+0.02*rng.NormFloat64())))
	}
	rare, common := balance("delta_s_0"), balance("delta_s_1")
	switch rng.IntN(4) {
	case 0:
		return append(settings, set("p", rng.Float64()), set("p0", rng.Float64()))
	case 1:
		return append(settings, set("p", rare+(common-rare)*rng.Float64()))
	}
	return append(settings, set("p", common), set("p0", rare))
}

func TestEquilibriaAgreeWithADenseScan(t *testing.T) {
	rng := rand.New(rand.NewPCG(1988, 1))
	scan := make([]float64, 1001) // densest near 0, where grazing changes ΔS fastest
	for i := range scan {
		scan[i] = math.Pow(float64(i)/1000, 3)
	}
	byRoots := map[int]int{}
	for range 4000 {
		settings := randomSettings(t, rng)
		s := solve(t, settings...)
		reference := referenceAdvantage(s)
		for i, x := range s.Floats("x") {
			if want, size := reference(x); math.Abs(s.Floats("delta_s")[i]-want) > 1e-9*size {
				t.Fatalf("%v: ΔS(%v) = %v, want %v", settings, x, s.Floats("delta_s")[i], want)
			}
		}
		equilibria, stable := s.Floats("equilibria"), s.Floats("stable")
		byRoots[len(equilibria)-2]++
		for _, x := range equilibria[1 : len(equilibria)-1] {
			if got, size := reference(x); math.Abs(got) > 1e-9*size {
				t.Fatalf("%v: ΔS = %v at the equilibrium %v", settings, got, x)
			}
		}
		// Selection must lead to the stable one of the two neighbouring equilibria.
		for _, x := range scan {
			above, _ := slices.BinarySearch(equilibria, x)
			above = max(above, 1)
			got, size := reference(x)
			consistent := (stable[above] == 1) == (got > 0) && (stable[above-1] == 1) == (got < 0)
			if math.Abs(got) > 1e-9*size && !consistent {
				t.Fatalf("%v: ΔS(%v) = %v contradicts %v, stable %v", settings, x, got, equilibria, stable)
			}
		}
	}
	for roots := range 4 {
		if byRoots[roots] == 0 {
			t.Errorf("no draw had %d interior equilibria: %v", roots, byRoots)
		}
	}
}

// At high density there are both a stable and an unstable mixture (Fig. 3), which merge as the risk falls. The test
// finds the risk at which they merge by bisection on the minimum of the reference ΔS, and solves on either side.
func TestTwoRootsAreToldApartUntilTheyMerge(t *testing.T) {
	at := func(p float64) reftest.Solved { return solve(t, "N=10.5", set("p", p)) }
	minAdvantage := func(p float64) float64 {
		reference := referenceAdvantage(at(p))
		lo, hi := 0.0, 1.0
		for range 100 {
			a, _ := reference((2*lo + hi) / 3)
			b, _ := reference((lo + 2*hi) / 3)
			if a < b {
				hi = (lo + 2*hi) / 3
			} else {
				lo = (2*lo + hi) / 3
			}
		}
		lowest, _ := reference(lo)
		return lowest
	}
	noRoots, twoRoots := 0.09, 0.11
	for range 60 {
		if middle := (noRoots + twoRoots) / 2; minAdvantage(middle) > 0 {
			noRoots = middle
		} else {
			twoRoots = middle
		}
	}
	for _, offset := range []float64{1e-5, 1e-9, 1e-13} {
		s := at(twoRoots + offset)
		if !slices.Equal(s.Floats("stable"), []float64{0, 1, 0, 1}) || s.Text("regime") != "bistable" {
			t.Errorf("%g past the tangency: %v, stable %v", offset, s.Floats("equilibria"), s.Floats("stable"))
		}
		if s := at(noRoots - offset); len(s.Floats("equilibria")) != 2 || s.Text("regime") != "stationary" {
			t.Errorf("%g before the tangency: %v", offset, s.Floats("equilibria"))
		}
	}
	if s := at(twoRoots); !slices.Equal(s.Floats("stable"), []float64{0, 0, 1}) {
		t.Errorf("at the tangency: %v, stable %v", s.Floats("equilibria"), s.Floats("stable"))
	}
}

func TestRegimesOfEdgeCases(t *testing.T) {
	for _, c := range []struct{ why, settings, regime string }{
		{"no food", "A=0", ""},
		{"no grazing", "gamma=0", ""},
		{"equal animals in endless night", "T_n=1 p=0 beta_v=10 tau_v=5", ""},
		{"terms that vary but cancel", "p=0.25 tau_s=2 tau_v=2 beta_s=4 beta_v=1", ""},
		{"ΔS(0) = 0, then falling", "A=2 T_n=1 beta_v=10 tau_v=5 p0=0", "migrating"},
		{"ΔS(1) = 0, positive before", "A=2 T_n=1 tau_s=2 tau_v=2 beta_v=2.5 p0=0 p=0.25", "stationary"},
		{"no night to feed in", "T_n=0", "stationary"},
		{"the denominator of w overflows", "tau_v=1e6", "stationary"},
		{"night food underflows", "N=1e9 p=0.2", "migrating"},
		{"risk falls with numbers", "A=2 p=0.05 p0=0.25", "bistable"},
		{"risk rises with numbers", "A=2 p=0.25 p0=0.05", "mixed"},
	} {
		s := solve(t, strings.Fields(c.settings)...)
		if got := s.Text("regime"); got != c.regime {
			t.Errorf("%s: regime %q, want %q", c.why, got, c.regime)
		}
		if c.regime == "" && (len(s.Floats("equilibria")) > 0 || s.Text("stationary_share") != "") {
			t.Errorf("%s: a neutral game has equilibria %v", c.why, s.Floats("equilibria"))
		}
	}
}

func TestRemovableSingularities(t *testing.T) {
	for _, c := range [][2]string{{"r_p=0.55", "r_p=0.550000001"}, {"r_p=0", "r_p=1e-9"}, {"N=0", "N=1e-9"}} {
		on, beside := solve(t, c[0]), referenceAdvantage(solve(t, c[1]))
		for i, x := range on.Floats("x") {
			if want, _ := beside(x); !(math.Abs(on.Floats("delta_s")[i]-want) < 1e-8) {
				t.Errorf("%s: ΔS(%v) = %v, want %v", c[0], x, on.Floats("delta_s")[i], want)
			}
		}
	}
}

func TestUnsolvablePointsGiveAReason(t *testing.T) {
	for settings, want := range map[string]schema.Status{
		"beta_s=1e308 A=2 gamma=100":                             schema.Failed,
		"p=0.25 tau_s=2 tau_v=2 beta_s=4 beta_v=1.0000000000002": schema.NotConverged,
		"p=0.11 N=0.5 tolerance=1e-30":                           schema.NotConverged,
	} {
		if s := reftest.Solve(t, model, strings.Fields(settings)...); s.Status != want || s.Error == "" {
			t.Errorf("%s: %v (%s), want %v", settings, s.Status, s.Error, want)
		}
	}
}

func TestInactiveParametersHaveNoEffect(t *testing.T) {
	inactive := 0
	for _, base := range []string{"A=0.5", "A=2", "T_n=1"} {
		s := solve(t, base)
		for _, param := range model.Spec().Params {
			if param.Active == nil {
				continue
			}
			moved := solve(t, base, set(param.Name, 1.1*s.Float(param.Name)))
			same := slices.Equal(s.Floats("delta_s"), moved.Floats("delta_s"))
			if same == param.Active(s.Point) {
				t.Errorf("%s: %s is active = %v, yet the curve is the same = %v", base, param.Name, same, same)
			} else if same {
				inactive++
			}
		}
	}
	if inactive == 0 {
		t.Error("no parameter was inactive")
	}
}

func TestResultsDoNotDependOnEarlierPoints(t *testing.T) {
	rng := rand.New(rand.NewPCG(1988, 2))
	reused := solvers.New(model, schema.Profiles)
	for range 300 {
		fresh := solve(t, randomSettings(t, rng)...)
		got, err := reused.Solve(t.Context(), fresh.Point)
		want := fmt.Sprintf("%x %x", fresh.Scalars, fresh.Lists)
		if err != nil || fmt.Sprintf("%x %x", got.Scalars, got.Lists) != want {
			t.Fatalf("%v: got %v (%v), want %v", fresh.Point, got, err, fresh.Result)
		}
	}
}

func TestScalarsAloneLeaveOutTheCurveAndAllocateNothing(t *testing.T) {
	solver, p := solvers.New(model, schema.Scalars), solve(t, "p=0.11").Point
	var r *schema.Result
	if n := testing.AllocsPerRun(10, func() { r, _ = solver.Solve(t.Context(), p) }); n != 0 {
		t.Errorf("%v allocations a point", n)
	}
	for i, output := range model.Spec().Outputs {
		if output.Kind.IsList() && (len(r.Lists[i]) > 0) != (output.Group == schema.Scalars) {
			t.Errorf("%s has %d values", output.Name, len(r.Lists[i]))
		}
	}
}

func BenchmarkSolve(b *testing.B) {
	for _, c := range [][2]string{{"pure", "p=0.1"}, {"mixed", "p=0.11"}, {"bistable", "p=0.11 N=10.5"}} {
		for _, want := range []schema.Groups{schema.Scalars, schema.Profiles} {
			b.Run(c[0]+"/"+strings.Join(want.Names(), "+"), func(b *testing.B) {
				solver, p := solvers.New(model, want), reftest.Solve(b, model, strings.Fields(c[1])...).Point
				b.ReportAllocs()
				for b.Loop() {
					if _, err := solver.Solve(b.Context(), p); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
