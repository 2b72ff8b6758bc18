package sensitivity_test

import (
	"encoding/json"
	"math"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/internal/analysis/sensitivity"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/testkit"
)

// solved is a sampled sweep and its results. Most tests use the model probe, whose output sum is x + y, and analyse an
// expression of it to get the function that they need.
type solved struct {
	t *testing.T
	s *sweep.Sweep
	d *dataset.Dataset
}

func solve(t *testing.T, text string) solved {
	s := testkit.Parse(t, text)
	return solved{t, s, testkit.Solve(t, s)}
}

func (r solved) analyse(output string) *sensitivity.Analysis {
	r.t.Helper()
	return testkit.Must(sensitivity.Analyse(r.s, r.d, output))(r.t)
}

// undefinedIndex tells expect that a statistic must be undefined.
var undefinedIndex = math.NaN()

// expect checks one statistic of each factor in a cell against the wanted values.
func expect(t *testing.T, a *sensitivity.Analysis, cell, statistic int, tolerance float64, want ...float64) {
	t.Helper()
	for i, value := range want {
		got := a.Cells[cell].Indices[i][statistic]
		if got.Defined() == math.IsNaN(value) || math.Abs(got.Value-value) > tolerance {
			t.Errorf("%s of %s for %s: %+v, want %v", a.Statistics[statistic], a.Factors[i], a.Output.Name, got, value)
		}
	}
}

// probe returns a sweep file that samples the model probe.
func probe(design, vary string) string {
	return "model: probe\noutputs: [scalars]\nsample: {design: " + design + ", vary: {" + vary + "}}\n"
}

const unitSquare = "x: {from: 0, to: 1}, y: {from: 0, to: 1}"

func TestIndicesOfExpressionsAndClasses(t *testing.T) {
	r := solve(t, probe("sobol, n: 1024", unitSquare))
	expect(t, r.analyse("sum + y"), 0, 0, 0.01, 0.2, 0.8)
	// The indicator of x + y > 1 has a variance of 1/4. Its mean given x is x, whose variance is 1/12, so S1 is 1/3.
	for _, output := range []string{"sum > 1", "regime == low", "regime"} {
		expect(t, r.analyse(output), 0, 0, 0.03, 1.0/3, 1.0/3)
		expect(t, r.analyse(output), 0, 1, 0.03, 2.0/3, 2.0/3)
	}
	expect(t, solve(t, probe("lhs, n: 4096", unitSquare)).analyse("regime"), 0, 0, 0.05, 1.0/3, 1.0/3)
	// Here x alone decides the class. Its S1 must be near 1 wherever the step falls among the bins.
	for _, step := range []string{"0.3", "0.5", "0.51"} {
		r = solve(t, probe("lhs, n: 1024", "x: {from: 0, to: 1}, claim: {from: 0, to: 1}")+"fixed: {y: "+step+"}")
		expect(t, r.analyse("regime"), 0, 0, 0.04, 1, 0)
	}
}

// grouped has two factors: the inputs x and y together, with a variance of 5, and the choice width, with one of 6.
const grouped = "x: {distribution: normal, mean: 0, sd: 1, group: xy}, " +
	"y: {distribution: normal, mean: 5, sd: 2, group: xy}, width: [0, 3, 6]"

func TestAGroupAndAChoiceGetOneIndexEach(t *testing.T) {
	a := solve(t, probe("sobol, n: 1024", grouped)).analyse("sum + width")
	expect(t, a, 0, 0, 0.02, 5.0/11, 6.0/11)
	expect(t, a, 0, 1, 0.02, 5.0/11, 6.0/11)

	// Only the middle choice changes the output, which a correlation with the ranks of the choices would miss.
	a = solve(t, probe("lhs, n: 300", grouped)).analyse("0 * sum + (width == 3)")
	expect(t, a, 0, 0, 0.2, 0, 1)

	const vary = "x: {from: 0, to: 1, group: xy}, y: {from: 0, to: 1, group: xy}, width: {choices: [1, 4]}"
	a = solve(t, probe("morris, n: 16", vary)).analyse("sum - y + width")
	expect(t, a, 0, 0, 0, undefinedIndex, undefinedIndex)
	expect(t, a, 0, 1, 1e-9, 1, 3)
}

func TestMorrisDividesByTheStepTaken(t *testing.T) {
	for vary, want := range map[string]float64{"from: 4, to: 5": 1, "from: 4, to: 6": 2, "from: 0, to: 10": 10} {
		a := solve(t, probe("morris, n: 16", "x: {from: 0, to: 3}, width: {"+vary+"}")).analyse("sum + width")
		expect(t, a, 0, 0, 1e-9, 3, want)
		expect(t, a, 0, 2, 1e-9, 0, 0)
	}
	// Some of these steps leave the whole number width at 1, and must not count as an effect of 0.
	r := solve(t, probe("morris, n: 64, levels: 20", "x: {from: 0, to: 3}, width: {from: 1, to: 2, scale: log}"))
	a := r.analyse("sum + width")
	expect(t, a, 0, 1, 1e-9, 3, 1)
}

// On the triangle x + y < 1, each of x and y has variance 1/18, and the mean of x given y is (1 − y)/2.
func TestManyNullsDoNotBiasTheIndices(t *testing.T) {
	const xOnTriangle = "sum < 1 ? x : log(0)"
	a := solve(t, probe("sobol, n: 2048", unitSquare+", claim: {from: 0, to: 1}")).analyse(xOnTriangle)
	expect(t, a, 0, 0, 0.02, 1, 0.25, 0)
	expect(t, a, 0, 1, 0, undefinedIndex, undefinedIndex, undefinedIndex)
	if caveats := strings.Join(a.Caveats(), ""); a.Cells[0].Rows < 5000 ||
		!strings.Contains(caveats, "ST cannot be given") {
		t.Errorf("%d rows: %s", a.Cells[0].Rows, caveats)
	}
	expect(t, solve(t, probe("morris, n: 32, levels: 10", unitSquare)).analyse(xOnTriangle), 0, 1, 1e-9, 1, 0)

	r := solve(t, probe("sobol, n: 64", grouped))
	if _, err := sensitivity.Analyse(r.s, r.d, "log(sum - 5)"); err == nil ||
		!strings.Contains(err.Error(), "narrow the ranges, or remove `group`") {
		t.Error(err)
	}
}

func TestExcludedPointsDoNotCountAsDropped(t *testing.T) {
	a := solve(t, probe("lhs, n: 200", unitSquare)+"exclude: x > 0.5").analyse("sum - y")
	if expect(t, a, 0, 0, 1e-6, 1); a.Cells[0].Groups != 100 || a.Caveats() != nil {
		t.Error(a.Cells[0].Groups, a.Caveats())
	}
}

func TestHeavyTailGetsACaveatUnlessRanked(t *testing.T) {
	const spike = "(sum - y) ^ -2"
	r := solve(t, probe("sobol, n: 512", unitSquare))
	if caveats := strings.Join(r.analyse(spike).Caveats(), ""); !strings.Contains(caveats, "most of the variance") ||
		!strings.Contains(caveats, "--rank") {
		t.Error(caveats)
	}
	ranked := testkit.Must(sensitivity.AnalyseRanks(r.s, r.d, spike))(t)
	expect(t, ranked, 0, 0, 0.01, 1, 0)
	if caveats := append(ranked.Caveats(), r.analyse("exp(3 * sum)").Caveats()...); caveats != nil {
		t.Error(caveats)
	}
}

func TestAProfileHasIndicesAtEachDepth(t *testing.T) {
	const text = "model: habitat\ngrid: {M: [4, 6]}\n" +
		"sample: {design: sobol, n: 64, vary: {b_max: {from: 0.05, to: 1}, lambda: {from: 0.1, to: 0.2}}}"
	r := solve(t, text)
	for _, output := range []string{"predator_day", "predator_day - predator_night"} {
		a := r.analyse(output)
		if len(a.Cells) != 10 || a.Cells[4].Name() != "M=6 depth=25" {
			t.Fatalf("%s: %d cells", output, len(a.Cells))
		}
		for i, c := range a.Cells {
			if c.Refusal == "" { // the exact method ignores lambda
				expect(t, a, i, 1, 0.5, 1, 0)
			}
		}
		var printed strings.Builder
		if err := a.Print(&printed); err != nil || !strings.Contains(printed.String(), "M=6: ST\ndepth") {
			t.Error(err, printed.String())
		}
	}
	r = solve(t, "model: habitat\nsample: {design: lhs, n: 8, vary: {H: {from: 200, to: 300}}}")
	if _, err := sensitivity.Analyse(r.s, r.d, "prey_day"); err == nil ||
		!strings.Contains(err.Error(), "differs from point to point") {
		t.Error(err)
	}
}

func TestSavedIndicesNameTheirDesignAndASafeFile(t *testing.T) {
	r := solve(t, probe("sobol, n: 16", unitSquare))
	names := map[string]bool{}
	for _, output := range []string{
		"SUM", "sum + x", "sum - x / 2", "sum - x * 2", "sum" + strings.Repeat(" + x", 100),
	} {
		a := r.analyse(output)
		var records []struct{ Design, Output string }
		if err := json.Unmarshal(testkit.Must(sensitivity.JSON(a))(t), &records); err != nil ||
			records[0].Design != r.s.Digest() || !strings.EqualFold(records[1].Output, output) {
			t.Error(err, records)
		}
		if names[a.FileName()] = true; strings.ContainsAny(a.FileName(), "/* ") || len(a.FileName()) > 100 {
			t.Error(a.FileName())
		}
	}
	if len(names) != 5 || !names["sensitivity-sum.json"] {
		t.Error(names)
	}
}

func TestWarnedOutputsAreLeftOut(t *testing.T) {
	r := solve(t, probe("sobol, n: 256", unitSquare)+"fixed: {fault: warn, to: 0.5}")
	a := r.analyse("2 * sum")
	if expect(t, a, 0, 0, 0.05, 0.2, 0.8); a.Cells[0].Warned == 0 ||
		!strings.Contains(a.Caveats()[0], "have a warning") {
		t.Error(a.Caveats())
	}
	if caveats := r.analyse("regime").Caveats(); caveats != nil {
		t.Error(caveats)
	}
}
