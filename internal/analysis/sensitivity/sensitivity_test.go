package sensitivity_test

import (
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/dielsweep/dielsweep/internal/analysis/sensitivity"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/testkit"
)

func analyse(t *testing.T, text, output string) (*sensitivity.Analysis, error) {
	s := testkit.Parse(t, text)
	return sensitivity.Analyse(s, testkit.Solve(t, s), output)
}

// sample returns a sweep file that varies the inputs x1, x2 and so on over the same range.
func sample(model, options string, inputs int, from, to float64) string {
	text := fmt.Sprintf("model: %s\nsample: {%s, vary: {", model, options)
	for i := range inputs {
		text += fmt.Sprintf("x%d: {from: %v, to: %v}, ", i+1, from, to)
	}
	return text + "}}"
}

func TestIndicesMatchTheirClosedForms(t *testing.T) {
	for name, c := range map[string]struct {
		sweep string
		want  map[int][]float64 // indexed by statistic, then by factor
	}{
		// The only interaction in Ishigami's function is of x1 with x3, so its S2 is x3's ST.
		"Ishigami": {sample("ishigami", "design: sobol, n: 8192, second_order: true", 3, -math.Pi, math.Pi),
			map[int][]float64{0: {0.3139, 0.4424, 0}, 1: {0.5576, 0.4424, 0.2437}, 2: {0, 0, 0.2437}, 3: {0, 0, 0}}},
		"Sobol G": {sample("sobol_g", "design: sobol, n: 8192", 8, 0, 1),
			map[int][]float64{
				0: {0.7162, 0.1790, 0.0237, 0.0072, 0.0001}, 1: {0.7871, 0.2422, 0.0343, 0.0105, 0.0001},
			}},
		"Morris": {sample("ishigami", "design: morris, n: 8192", 3, -math.Pi, math.Pi),
			map[int][]float64{0: {7.704, 0, 0}, 1: {7.704, 7.875, 6.249}}},
	} {
		indices := testkit.Must(analyse(t, c.sweep, "y"))(t).Cells[0].Indices
		for statistic, values := range c.want {
			for i, want := range values {
				if got := indices[i][statistic]; math.Abs(got.Value-want) > 0.01 || got.Conf > 0.25 {
					t.Errorf("%s, statistic %d of x%d: %+v, want %v", name, statistic, i+1, got, want)
				}
			}
		}
	}
}

func TestIntervalsShrinkAsTheRootOfN(t *testing.T) {
	conf := func(n int) float64 {
		text := sample("ishigami", fmt.Sprint("design: sobol, n: ", n), 3, -math.Pi, math.Pi)
		return testkit.Must(analyse(t, text, "y"))(t).Cells[0].Indices[1][0].Conf
	}
	if ratio := conf(256) / conf(4096); ratio < 3 || ratio > 5 {
		t.Errorf("16 times the sample narrows the interval %v times", ratio)
	}
}

// By definition, PRCC is the correlation between the residuals of an input's ranks and of the output's ranks, after
// each has been regressed on the ranks of the other inputs.
func TestPartialRankCorrelationsMatchTheirDefinition(t *testing.T) {
	const n = 300
	s := testkit.Parse(t, sample("ishigami", "design: lhs, n: 300", 3, 0, 1.5))
	d := testkit.Solve(t, s)
	a, rows := testkit.Must(sensitivity.Analyse(s, d, "y"))(t), testkit.Rows(t, s, d)
	rank := func(name string) []float64 {
		values, ranks := rows.Column(name).Numbers, make([]float64, n)
		for i := range values {
			for _, other := range values {
				if other < values[i] {
					ranks[i]++
				}
			}
		}
		return ranks
	}
	for i, name := range a.Factors {
		others := mat.NewDense(n, 3, nil)
		others.Apply(func(int, int, float64) float64 { return 1 }, others)
		others.SetCol(1, rank(a.Factors[(i+1)%3]))
		others.SetCol(2, rank(a.Factors[(i+2)%3]))
		residuals := func(name string) []float64 {
			var fit, rest mat.VecDense
			v := mat.NewVecDense(n, rank(name))
			if err := fit.SolveVec(others, v); err != nil {
				t.Fatal(err)
			}
			rest.MulVec(others, &fit)
			rest.SubVec(v, &rest)
			return rest.RawVector().Data
		}
		got, want := a.Cells[0].Indices[i][0].Value, stat.Correlation(residuals(name), residuals("y"), nil)
		if math.Abs(got-want) > 1e-9 {
			t.Errorf("%s: %v, want %v", name, got, want)
		}
	}
}

const twoInputs = "sample: {design: sobol, n: 256, vary: {x: {from: 0, to: 1}, y: {from: 1e6, to: 1000002}}}\n"

func TestPointsThatAreNotOKDropTheirGroup(t *testing.T) {
	const faulty = "model: probe\nfixed: {to: 0.015625}\ngrid: {fault: [none, fail, unconverged]}\n"
	a := testkit.Must(analyse(t, faulty+twoInputs, "sum"))(t)
	// A group has two values of x, from A and from B. Each falls in the faulty 64th of the range in 4 of the 256
	// groups, and never both in the same group.
	for i, dropped := range []int{0, 8, 8} {
		if c := a.Cells[i]; c.Dropped != dropped || c.Groups != 256-dropped {
			t.Errorf("%s: %d groups, %d dropped", c.Name(), c.Groups, c.Dropped)
		}
	}
	if got := a.Cells[0].Indices[0][0].Value; math.Abs(got-0.2) > 0.01 {
		t.Errorf("beside a mean of a million, S1 is %v", got)
	}
	if caveats := a.Caveats(); len(caveats) != 2 || !strings.Contains(caveats[0], "8 of 256") {
		t.Errorf("caveats: %q", caveats)
	}
}

func TestUnanalysableSweepsAndOutputsAreRefused(t *testing.T) {
	for _, c := range [][3]string{
		{"model: probe\ngrid: {x: [1, 2]}", "sum", "plain grid"},
		{"model: probe\n" + twoInputs, "residual", "constant"},
		{"model: foodchain\nfixed: {variant: C}\nsample: {design: lhs, n: 20, vary: {K0: {from: 1e3, to: 1e4}}}",
			"prey_fitness", "constant"},
		{"model: habitat\nsample: {design: lhs, n: 20, vary: {b_max: {from: 1e-3, to: 1e-2}}}", "prey_migrant_share",
			"constant"},
		{"model: probe\n" + twoInputs, "regime", "constant (high)"},
		{"model: probe\n" + twoInputs, "x + y", "uses no output"},
		{"model: probe\noutputs: [scalars]\n" + twoInputs, "noise", "`outputs: [profiles]`"},
		{"model: probe\n" + twoInputs, "sun", "did you mean sum"},
		{"model: probe\nfixed: {fault: fail, to: 1}\n" + twoInputs, "sum", "only 0 of 256"},
	} {
		if _, err := analyse(t, c[0], c[1]); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("got %v, want %s", err, c[2])
		}
	}
	s := testkit.Parse(t, "model: probe\n"+twoInputs)
	d := testkit.Solve(t, s)
	if err := os.Remove(d.Shards[0].Path); err != nil {
		t.Fatal(err)
	}
	if _, err := sensitivity.Analyse(s, testkit.Must(dataset.Open(d.Dir))(t), "sum"); err == nil ||
		!strings.Contains(err.Error(), "unfinished") {
		t.Error(err)
	}
}
