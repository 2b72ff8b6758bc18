package sweep_test

import (
	"crypto/sha256"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/store/parquet"
	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/internal/testkit"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

// designs maps sweeps of the model habitat to their points, with "-" for a point that is excluded.
var designs = map[string]string{
	"grid: {c_N: [1e-5, 1e-4]}\nderive: {c_P: c_N}":                          "c_N=1e-05 c_P=1e-05; c_N=0.0001 c_P=0.0001",
	"grid: {sigma: [0.1]}\nderive: {b_max: 3 * mu, mu: σ + 0.2}":             "sigma=0.1 mu=0.3 b_max=0.9",
	"fixed: {c_N: 0.1234567890123456}\nderive: {c_P: c_N, mu: 1 * c_N}":      "mu=0.123456789012 c_P=0.1234567890123456",
	"grid: {H: [95, 300]}\nderive: {M: round(H / 10)}":                       "H=95 M=10; H=300 M=30",
	"grid: {M: [5, 50]}\nderive: {method: 'M > 9 ? exact : \"replicator\"'}": "M=5 method=replicator; M=50 method=exact",

	// P0 is 1 unless P_bar is given, and then P_bar / H.
	"derive: {N0: 100 * P0}":                                      "N0=100",
	"grid: {P_bar: [600]}\nderive: {N0: 100 * P0, H: P_bar / 4}":  "P_bar=600 H=150 N0=400",
	"grid: {P_bar: [300, 600]}\nexclude: P0 > 1":                  "P_bar=300; -",
	"grid: {H: [50, 300], z0: [25, 100]}\nexclude: z0 + 2*zs > H": "H=50 z0=25; -; H=300 z0=25; H=300 z0=100",

	"grid: {H: [50, 300], z0: [25, 100]}\nexclude: [{H: 50, z0: 100}, z0 * 12 == H and H > 50]": "H=50 z0=25; -; -; H=300 z0=100",
	"grid: {M: [2, 3, 4]}\nexclude: {M: [2, 4], method: exact}":                                 "-; M=3; -",
	"grid: {z0: [100, 400]}\nderive: {zs: H - z0}\nexclude: zs <= 0":                            "z0=100 zs=200; -",

	"cases:\n- {c_N: 1e-5, c_P: 1e-5}\n- {c_p: 2e-4, C_N: 1e-4}":        "c_N=1e-05 c_P=1e-05; c_N=0.0001 c_P=0.0002",
	"cases: {labels: [site], rows: [{site: '#1', sigma: 0.4}]}":         `site="#1" sigma=0.4`,
	"grid: {b_max: [0, {from: 0.1, to: 10, points: 3, scale: log}]}":    "b_max=0; b_max=0.1; b_max=1; b_max=10",
	"grid: {M: [{from: 2, to: 4, step: 2}, {from: 4, to: 7, step: 3}]}": "M=2; M=4; M=7",
	"grid: {M: {from: 10, to: 100, points: 5, scale: log}}":             "M=10; M=18; M=32; M=56; M=100",
	"grid: {M: {from: 2, to: 4, points: 9, scale: log}}":                "M=2; M=3; M=4",
}

func TestDesigns(t *testing.T) {
	for text, want := range designs {
		s := testkit.Parse(t, "model: habitat\n"+text)
		points := strings.Split(describe(s), "; ")
		for i := range points {
			if !s.Includes(s, i, s.NewPoint()) {
				points[i] = "-"
			}
		}
		if got := strings.Join(points, "; "); got != want {
			t.Errorf("%q gives %s, want %s", text, got, want)
		}
		checkErrorOrRoundTrip(t, s, nil)
	}
}

// vary is the start of a sample, up to its first input.
const vary = "sample: {design: sobol, n: 8, vary: {"

// languageMistakes is like mistakes, for expressions, rows of cases and distributions.
var languageMistakes = map[string]string{
	"derive:\n  c_P: 2 * mu\n  mu: c_N\n  c_N: c_P":      "cycle, mu needs c_N needs c_P needs mu",
	"derive:\n  mu: mu + 1":                              ":3: derive has a cycle, mu needs mu",
	"derive:\n  P_bar: 2 * P0":                           ":3: derive has a cycle",
	"derive:\n  c_P: c_NN":                               `:3: c_P: model habitat has no parameter "c_NN"; did you mean c_N?`,
	"derive:\n  c_P: overlap":                            ":3: c_P: overlap is an output",
	"derive:\n  c_P: " + strings.Repeat("1+", 600) + "1": ":3: c_P: the expression has 1201 characters",
	"derive: {c_P: max(c_N, 1), mu: 1}":                  "put the whole expression in quotes",
	"derive: {method: 1}":                                "gives a number that method cannot take",
	"grid: {mu: [1]}\nderive: {mu: 2}":                   ":3: mu is given twice",
	"grid: {mu: [0, 1]}\nderive:\n  sigma: 2 * mu":       ":4: sigma = 2 is out of range",
	"grid: {mu: [0, 1]}\nderive:\n  P0: mu / mu":         ":4: P0 must be a finite number",
	"grid: {H: [95]}\nderive:\n  M: H / 10":              "put round(…)",
	"fixed: {c_P: c_N}":                                  "`derive: {c_P: c_N}`",
	"zip: {c_N: [1, 2], c_P: [3, 4]}":                    "`cases: [{c_N: 1, c_P: 3}, {c_N: 2, c_P: 4}]`",
	"grid:\n  zip: [c_N, c_P]":                           ":3: there is no `zip`",

	"exclude: H":                                      ":2: exclude needs a condition",
	"exclude: ! (H > 1)":                              ":2: YAML drops a !",
	"exclude: [{h0: 1}]":                              "has no parameter",
	"grid: {H: [50, 60]}\nexclude: H > 0":             ":3: exclude leaves out every point",
	vary + "H: {from: 50, to: 60}}}\nexclude: z0 > H": ":3: exclude cannot be combined with a sobol sample, whose indices need",
	"grid: {H: {from: 50, to: 60, points: 20001}}\nexclude: H > 0": "leaves out every point",

	"cases: [{mu: 1, H: 50},\n  {mu: 2}]":                        ":3: this row of cases has no H",
	"cases: [{mu: 1},\n  {mu: 2, H: 50}]":                        `:3: the first row of cases has no "H"`,
	"cases: [{mu: [1, 2]}]":                                      "write a row for each",
	"cases: [{site: a, mu: 1}]":                                  "`cases: {rows: …, labels: [\"site\"]}`",
	"cases: [a.csv, b.csv]":                                      "a table is one file",
	"cases: .":                                                   "it is a directory",
	"grid: [mu: [1, 2]]":                                         "but found a list",
	"grid: {mu: [[1, 2], [3]]}":                                  "a list inside its list",
	"grid: {mu: [0, {from: 1, to: 2, points: 1e6}]}":             "at most 100000 values",
	"grid: {M: [2, 3]}\nrefine: {along: M, where: H > 1}":        "uses no output",
	"grid: {M: [2, 3]}\nrefine: {along: M, where: prey_day > 1}": "a single value is needed",

	vary + "sigma: [0.3, 0.7]}}":                                       "could be a range",
	vary + "method: [exact, Exact]}}":                                  "different choices",
	vary + "sigma: {mean: 0.5, sd: 1}}}":                               "`distribution` is missing",
	vary + "sigma: {distribution: normal, mean: 0.5, sd: 0}}}":         "sd = 0 is out of range",
	vary + "sigma: {distribution: normal, mean: 65, sd: 5}}}":          "next to none of this distribution",
	vary + "mu: {distribution: lognormal, mean: -2, sd: 1}}}":          "`meanlog`",
	vary + "mu: {distribution: triangular, from: 0, mode: 2, to: 1}}}": "must lie between",
	vary + "mu: {from: 0, to: 1}}, groups: {cost: [c_N]}}":             "not under `vary`",
	vary + "mu: {from: 0, to: 1}, c_N: {from: 0, to: 1, group: mu}}}":  "has the name of a parameter",
	"sample: {design: morris, n: 8, vary: {M: [10, 20, 30, 40, 50]}}":  "raise `levels`",
}

// values returns the value of one parameter at each point of a sweep.
func values(s *sweep.Sweep, name string) []float64 {
	id, _ := s.Spec().Param(name)
	out, p := make([]float64, s.Len()), s.NewPoint()
	for i := range out {
		s.Point(i, p)
		out[i] = p[id]
	}
	return out
}

// A Latin hypercube has one value in each of n strata of equal probability. Gonum's distributions are the reference.
func TestDistributionsFillEveryStratum(t *testing.T) {
	const n = 500
	half := distuv.Normal{Mu: 1, Sigma: 0.2}
	for vary, cdf := range map[string]func(float64) float64{
		"z0: {distribution: normal, mean: 50, sd: 5}":                  distuv.Normal{Mu: 50, Sigma: 5}.CDF,
		"sigma: {distribution: normal, mean: 1, sd: 0.2, from: 0}":     func(x float64) float64 { return (half.CDF(x) - half.CDF(0)) / (0.5 - half.CDF(0)) },
		"b_max: {distribution: lognormal, median: 0.2, sdlog: 0.5}":    distuv.LogNormal{Mu: math.Log(0.2), Sigma: 0.5}.CDF,
		"b_max: {distribution: lognormal, meanlog: -3, sdlog: 1}":      distuv.LogNormal{Mu: -3, Sigma: 1}.CDF,
		"b_max: {distribution: loguniform, from: 1, to: 10}":           math.Log10,
		"sigma: {distribution: triangular, from: 0, mode: 0.2, to: 1}": distuv.NewTriangle(0, 1, 0.2, nil).CDF,
		"sigma: {distribution: triangular, from: 0.5, mode: 1, to: 1}": distuv.NewTriangle(0.5, 1, 1, nil).CDF,
	} {
		s := testkit.Parse(t, fmt.Sprintf("model: habitat\nsample: {design: lhs, n: %d, vary: {%s}}", n, vary))
		name, _, _ := strings.Cut(vary, ":")
		for i, v := range slices.Sorted(slices.Values(values(s, name))) {
			if int(n*cdf(v)) != i {
				t.Fatalf("%s: value %d is %v, at probability %v", vary, i, v, cdf(v))
			}
		}
		checkErrorOrRoundTrip(t, s, nil)
	}
}

func TestSamplesHaveTheirMoments(t *testing.T) {
	s := testkit.Parse(t, `model: continuous
sample: {design: lhs, n: 3000, vary: {
  U: {distribution: lognormal, mean: 2, sd: 1}, time_steps: {distribution: normal, mean: 100, sd: 10},
  date: {distribution: normal, mean: 1970-04-11, sd: 20}, latitude: [60, 0, 30], method: [slow_fast, periodic]}}`)
	for name, want := range map[string][2]float64{"U": {2, 1}, "time_steps": {100, 10}, "date": {100, 20},
		"latitude": {30, math.Sqrt(600)}, "method": {0.5, 0.5}} {
		if mean, sd := stat.MeanStdDev(values(s, name), nil); math.Abs(mean/want[0]-1) > 0.002 ||
			math.Abs(sd/want[1]-1) > 0.02 {
			t.Errorf("%s has mean %v and sd %v, want %v", name, mean, sd, want)
		}
	}
	checkErrorOrRoundTrip(t, s, nil)
}

// A sweep's points must be the same on every processor and in every release, even when threads share the sweep.
func TestDerivedAndSampledValuesNeverChange(t *testing.T) {
	s := testkit.Parse(t, `model: habitat
sample: {design: morris, n: 200, levels: 100, vary: {
  sigma: {distribution: normal, mean: 0.9, sd: 0.05}, b_max: {distribution: lognormal, mean: 1, sd: 2},
  c_N: {distribution: triangular, from: 0, mode: 1e-5, to: 1e-4, group: g}, M: {choices: [10, 20], group: g}}}
derive: {N0: 100 * P0 * sigma + b_max, mu: exp(-sigma) * b_max ^ 0.7 + log(M) * log10(M)}`)
	var threads sync.WaitGroup
	for range 4 {
		threads.Go(func() {
			sum := sha256.New()
			for i := range s.Len() {
				fmt.Fprintln(sum, s.Describe(s, i))
			}
			if got := fmt.Sprintf("%.8x", sum.Sum(nil)); got != "c3f34970d30e5485" {
				t.Error(got)
			}
		})
	}
	threads.Wait()
}

func TestInvalidDerivedValuesThatSlipThroughFailTheirRows(t *testing.T) {
	const axis = "grid: {%s: {from: 0, to: 1, points: 10000001}}\n"
	for _, c := range [][3]string{ // only point 1234567 is invalid
		{"habitat", "sigma", "M: 'sigma == 0.1234567 ? 2.5 : 3'"},
		{"habitat", "sigma", "M: 'sigma == 0.1234567 ? 1e300 : 3'"},
		{"habitat", "sigma", "H: 'sigma == 0.1234567 ? -1 : 300'"},
		{"habitat", "sigma", "P0: 'sigma == 0.1234567 ? 0 / 0 : 1'"},
		{"habitat", "sigma", "method: '0 / (sigma - 0.1234567) == 0 ? exact : replicator'"},
		{"continuous", "latitude", "date: '2017-01-01 + 0 * 1 / (latitude - 0.1234567)'"},
		{"continuous", "latitude", "date: '2017-01-01 + (latitude == 0.1234567) * 1e15'"},
	} {
		s := testkit.Parse(t, fmt.Sprintf("model: %s\n"+axis+"derive: {%s}", c[0], c[1], c[2]))
		p, stored := s.NewPoint(), table.New(s.Layout().Fields())
		s.Point(1234567, p)
		r := testkit.Must(solvers.New(s.Model, s.Want).Solve(t.Context(), p))(t)
		s.Layout().Append(stored, p, nil, r)
		testkit.Must(parquet.Encode(stored))(t)
		name, _, _ := strings.Cut(c[2], ":")
		if r.Status != schema.Failed || !strings.HasPrefix(r.Error, name) ||
			!strings.Contains(s.Describe(s, 1234567), name) {
			t.Errorf("%s: %v %s", c[2], r.Status, r.Error)
		}
		if id := s.Identify(s, 1234567, p); stored.Column(rows.PointID).Text(0) != id.String() {
			t.Errorf("%s: the row is not found under its point's identity", c[2])
		}
	}
}

func TestNearDuplicatesOfStoredPointsAreWarnedOf(t *testing.T) {
	const (
		clean = "grid: {x: {from: 0, to: 0.9, step: 0.1}}"
		noisy = "cases: [{x: 0.2}, {x: 0.30000000000000004}, {x: 0.699999988079071}, {x: 5.551115123125783e-17}, " +
			"{x: 0.4000001}]"
	)
	for _, c := range [][3]string{
		{clean, noisy, "3 new point(s), such as x=0.30000000000000004 beside x=0.3,"},
		{noisy, clean, "3 new point(s), such as x=0 beside"},
		{clean, noisy + "\nfixed: {y: 1}", ""},
		{clean, "fixed: {x: 0.30000000000000004}", "1 new point(s), such as x=0.30000000000000004 beside x=0.3,"},
		{clean + "\nfixed: {y: 0.30000000000000004}", clean + "\nfixed: {y: 0.3}",
			"10 new point(s), such as y=0.3 beside y=0.30000000000000004,"},
		{clean + "\nfixed: {y: 0.30000000000000004}", "fixed: {x: 5, y: 0.30000000000000004}", ""},
	} {
		d := testkit.Solve(t, testkit.Parse(t, "model: probe\n"+c[0]))
		got := strings.Join(testkit.Must(dataset.Reconcile(d.Dir, testkit.Parse(t, "model: probe\n"+c[1])))(t), "")
		if !strings.HasPrefix(got, c[2]) || c[2] == "" && got != "" {
			t.Errorf("%s after %s: %q", c[1], c[0], got)
		}
	}
}

// laterModel is a model after it has gained a parameter and an output.
type laterModel struct {
	solvers.Model
	spec schema.Spec
}

func (m *laterModel) Spec() *schema.Spec { return &m.spec }

func TestALabelMayShareItsNameWithAColumnAddedLater(t *testing.T) {
	const stored = `{"model":"probe","fixed":{"y":0},"cases":{"table":"x,Q10,extra,warning\n1,#a,m,#\n2,3,\"b\n#c\",\n","labels":["Q10","extra","warning"]},"grid":{}}`
	first := testkit.Parse(t, stored)
	later := &laterModel{first.Model, *first.Spec()}
	later.spec.Params = append(slices.Clone(later.spec.Params),
		schema.Param{Name: "Q10", Default: 2, Range: schema.Above(0), Added: 1})
	later.spec.Outputs = append(slices.Clone(later.spec.Outputs), schema.Output{Name: "extra", Added: 1})
	for _, read := range []func(string, []byte, solvers.Registry) (*sweep.Sweep, error){sweep.Parse, sweep.Restore} {
		s := testkit.Must(read("sweep.json", []byte(stored), solvers.Registry{later}))(t)
		if describe(s) != `Q10="#a" extra="m" warning="#" x=1; Q10="3" extra="b\n#c" warning="" x=2` ||
			!slices.Equal(ids(s), ids(first)) {
			t.Error(describe(s))
		}
	}
}
