package sweep_test

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/internal/testkit"
)

// describe lists all the points of a sweep in words.
func describe(s *sweep.Sweep) string {
	var points []string
	for i := range s.Len() {
		points = append(points, s.Describe(s, i))
	}
	return strings.Join(points, "; ")
}

// ids returns the identities of a sweep's first 5,000 points.
func ids(s *sweep.Sweep) (out []rows.ID) {
	for i := range min(s.Len(), 5000) {
		out = append(out, s.Identify(s, i, s.NewPoint()))
	}
	return out
}

func TestAxes(t *testing.T) {
	for axis, want := range map[string]string{
		"sigma: {from: 0.1, to: 0.4, step: 0.1}":                  "0.1 0.2 0.3 0.4",
		"sigma: {from: 0.4, to: 0.1, step: -0.1}":                 "0.4 0.3 0.2 0.1",
		"sigma: {from: 0, to: 1, step: 0.3}":                      "0 0.3 0.6 0.9",
		"sigma: {from: 0, to: 1, points: 4}":                      "0 0.333333333333 0.666666666667 1",
		"sigma: 0.5":                                              "0.5",
		"sigma: [1, 1.0, 1e0, −0]":                                "1 0",
		"sigma: [0.1,0.2]":                                        "0.1 0.2",
		"P_bar: {from: 1e-3, to: 10, points: 5, scale: log}":      "0.001 0.01 0.1 1 10",
		"P_bar: {from: 1, to: 100, step: 1, scale: log}":          "1 10 100",
		"latitude: {from: -0.3, to: 0.1, step: 0.1}":              "-0.3 -0.2 -0.1 0 0.1",
		"time_steps: [24,48]":                                     "24 48",
		"method: [Periodic, slow_fast]":                           "periodic slow_fast",
		"date: {from: 2020-02-21, to: 2020-03-06, step: 7}":       "2020-02-21 2020-02-28 2020-03-06",
		"date: [2017/5/3, 4 May 2017, 25.12.2017, 'May 5, 2017']": "2017-05-03 2017-05-04 2017-12-25 2017-05-05",
	} {
		name, _, _ := strings.Cut(axis, ":")
		got := describe(testkit.Parse(t, "model: continuous\ngrid:\n  "+axis))
		if got = strings.NewReplacer(name+"=", "", ";", "").Replace(got); got != want {
			t.Errorf("%s gives %s, want %s", axis, got, want)
		}
	}
}

func TestRangesThatMeetShareTheirPoints(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		from, step, n := random.IntN(2000)-1000, 1+random.IntN(50), 1+random.IntN(300)
		if random.IntN(2) == 0 {
			step = -step
		}
		s := testkit.Parse(t, fmt.Sprintf("model: probe\ngrid: {x: {from: %de-3, to: %de-3, step: %de-3}}",
			from, from+n*step, step))
		for i := range n + 1 {
			if got, want := s.Grid[0].Value(i), float64(from+i*step)/1000; s.Len() != n+1 || got != want {
				t.Fatalf("from %d by %d: value %d of %d is %v, want %v", from, step, i, s.Len(), got, want)
			}
		}
	}
}

func TestDesignOrderAndLaziness(t *testing.T) {
	s := testkit.Parse(t, "model: probe\ngrid: {y: [1, 2], x: [3, 4]}\ncases: {table: \"width\\n5\\n6\"}")
	if got := describe(s); !strings.HasPrefix(got, "width=5 y=1 x=3; width=5 y=1 x=4; width=5 y=2 x=3;") ||
		s.Len() != 8 {
		t.Error(got)
	}
	s = testkit.Parse(t, "model: probe\ngrid: {x: {from: 1, to: 1e9, step: 1}}")
	if got := s.Describe(s, 123456788); got != "x=123456789" {
		t.Error(got)
	}
}

func TestIdentityIsStable(t *testing.T) {
	// Stored rows are found by their identities. If these change, every result directory is computed again.
	for text, want := range map[string]string{
		"model: habitat":    "6821085ef1517ade75d228df",
		"model: foodchain":  "9aa846e336c568526d2129ea",
		"model: continuous": "80e54a5fc33193ced62fc215",
		"model: twolayer":   "131fa16a1ce6216c12afeb28",
		"model: twolayer\ncases: {labels: [lake], table: \"p,lake\\n0.2,Plön\"}":                            "588ede1ac7dac81763efe1d5",
		"model: twolayer\nsample: {design: sobol, n: 4, vary: {p: {from: 0.01, to: 0.2, scale: log}}}":      "f86c673f3f6bd402d55cd17f",
		"model: twolayer\nsample: {design: morris, n: 4, vary: {p: {from: 0, to: 1}, N: {from: 1, to: 2}}}": "72049d57e11827c21e3d07ee",
		"model: twolayer\nsample: {design: lhs, n: 6, vary: {p: {from: 0, to: 1}, N: {from: 1, to: 2}}}":    "688ae7ead2c60bdb7a609048",
	} {
		all := ids(testkit.Parse(t, text))
		if got := all[len(all)-1].String(); got != want {
			t.Errorf("%q: the last point is %s", text, got)
		}
	}
}

func TestSpellingDoesNotChangeAPoint(t *testing.T) {
	want := ids(testkit.Parse(t, "model: habitat\nfixed: {P0: 0.07, kappa: 0.1}"))
	for _, text := range []string{
		"Model: HABITAT\nFixed: {P̄: 21, κ: 1e-1, M: 3e1, method: Exact}",
		"\ufeffmodel: habitat\r\nfixed:\r\n  p0: '0.070'\r\n  kappa:\u00a00.1\r\n",
		"{\n\t\"model\": \"habitat\",\n\t\"grid\": {\"P_bar\":[21],\"kappa\":[0.1]}}",
		"---\nmodel: habitat\nfixed: {<<: {P0: 1, kappa: &k 0.1}, P0: 0.07, g_max: *k}\n...\n",
		"# caf\xe9\nmodel: habitat\nfixed: {P0: .07, kappa: +0.1}\ngrid:\n",
	} {
		if !slices.Equal(ids(testkit.Parse(t, text)), want) {
			t.Errorf("%q is another point", text)
		}
	}
}

// mistakes maps the text of a sweep file, after a first line `model: habitat`, to a part of the error that it gives.
var mistakes = map[string]string{
	"fixed: {bmax: 1}":          `:2: model habitat has no parameter "bmax"; did you mean b_max?`,
	"gird: {}":                  `:2: unknown key "gird"; did you mean grid?`,
	"fixed:\n  b_max: -1":       ":3: b_max = -1 is out of range; it must be from 0 to 1000000 (unit: m³/day)",
	"fixed:\n  M: 30.5":         ":3: M = 30.5 is not a whole number",
	"fixed: {M: 010}":           ":2: M: \"010\" is ambiguous",
	"fixed: {N0: 0}":            ":2: N0 = 0 is out of range",
	"fixed:\n  N0: 1,000":       ":3: N0: \"1,000\" is ambiguous; write 1000 or 1.000",
	"fixed:\n  N0: 1_000":       ":3: N0: \"1_000\" has thousands separators",
	"fixed:\n  sigma: 0,5":      ":3: sigma: \"0,5\" has a decimal comma",
	"fixed: {sigma: 0,5}":       ":2: sigma: \"0,5\" has a decimal comma",
	"fixed: {sigma:0.5}":        ":2: \"sigma:0.5\" needs a space",
	"fixed: {sigma: .nan}":      ":2: sigma: \".nan\" is not a number",
	"fixed: {b_max: 1e999}":     ":2: b_max: \"1e999\" is too large",
	"fixed: {sigma: [0.1]}":     ":2: sigma takes a single value",
	"fixed:\n  sigma:":          ":3: sigma has no value",
	"fixed: {method: exakt}":    "did you mean exact?",
	"fixed:\n\tM: 3":            ":3: is indented with a tab",
	"fixed: {M: 3":              "is not valid YAML",
	"model: habitat":            ":2: model is given twice",
	"---\nmodel: habitat":       "a second YAML document",
	"outputs: [profile]":        "did you mean profiles?",
	"outputs: [fields]":         "model habitat has no fields",
	"cases: absent.csv":         ":2: there is no cases file at absent.csv",
	"grid: {b_max: [0,5]}":      ":2: b_max: \"0,5\" is ambiguous",
	"grid: {b_max: [0,1, 0,2]}": ":2: b_max: \"0,1\" is ambiguous",
	"grid: {b_max: []}":         ":2: b_max has an empty list",

	"cases: {mu: [1, 2], H: [50, 60]}":                           "as in `cases: [{mu: 1, H: 50}, {mu: 2, H: 60}]`",
	"cases: {mu: 1}":                                             ":2: cases takes a list of rows",
	"fixed: {N0: 1}\ngrid:\n  n0: [2]":                           ":4: N0 is given twice (see also sweep.yaml:2)",
	"fixed:\n  sigma: 1\n  σ: 1":                                 ":4: sigma is given twice",
	"fixed: {P0: 1}\ngrid: {P_bar: [3]}":                         ":3: both P_bar and P0",
	"grid:\n  b_max: {from: 0, to: 1, step: 0}":                  ":3: b_max: a step of 0",
	"grid:\n  b_max: {from: 1, to: 0, step: 0.1}":                ":3: b_max: this step leads away",
	"grid:\n  b_max: {from: 0, to: 1, points: 3, scale: log}":    ":3: b_max: a log range cannot reach or cross 0",
	"grid:\n  z0: {from: -1, to: 1, points: 3, scale: log}":      ":3: z0: a log range cannot reach or cross 0",
	"grid:\n  b_max: {from: 1, to: 100, step: 10, scale: log}":   "powers of ten",
	"grid:\n  b_max: {from: 0, to: 1}":                           ":3: b_max: a range takes either",
	"grid:\n  b_max: {from: 0, to: 1, points: 1}":                "cannot run from 0 to 1",
	"grid:\n  b_max: {from: 1, to: 1.0000000001, points: 1000}":  "agree to 12 digits",
	"grid:\n  b_max: {from: 0, to: 1, step: 1e-10}":              "10000000001 points",
	"grid:\n  b_max: {from: 0, to: 1, step: 1e-300}":             "the limit is 10^9",
	"grid:\n  M: {from: 10, to: 21, points: 3}":                  ":3: M = 15.5 is not a whole number",
	"grid:\n  H: [0.01, 300]\n  P_bar: [1e12]":                   "(at H=0.01 P_bar=1e+12)",
	"grid: {M: [2, 3]}\nrefine: {along: b_max}":                  ":3: cannot refine along b_max",
	"grid: {M: [2, 3]}\nrefine: {along: M, where: prey_fitness}": "needs a level",
	"grid: {M: [2, 3]}\nrefine: {along: M, where: regim}":        "did you mean regime?",
	"sample: {design: sobel, n: 8, vary: {M: {from: 2, to: 9}}}": "did you mean sobol?",
	"sample: {design: lhs, n: 8, vary: {M: {from: 9, to: 2}}}":   "`from` must be below `to`",
	"sample: {design: lhs, vary: {}}":                            "`n` is missing",

	"fixed: &a {M: *a}": "nested deeper than the limit",
	"fixed: " + strings.Repeat("[", 100) + strings.Repeat("]", 100): "nested deeper than the limit",
	"fixed: " + strings.Repeat("[", 20000):                          "nested deeper than the limit",
	"a: &a [1, 1, 1, 1, 1, 1, 1, 1, 1, 1]\n" + nestedAliases():      "passes the limit",
}

// nestedAliases returns nine lists, each of which refers ten times to the one before ("billion laughs").
func nestedAliases() (text string) {
	for name := 'b'; name < 'k'; name++ {
		text += fmt.Sprintf("%c: &%[1]c [%s]\n", name, strings.Repeat(fmt.Sprintf("*%c, ", name-1), 10))
	}
	return text
}

func allMistakes() map[string]string {
	all := maps.Clone(mistakes)
	maps.Copy(all, languageMistakes)
	return all
}

func TestMistakesAreNamedWithTheirPlace(t *testing.T) {
	for text, want := range allMistakes() {
		_, err := sweep.Parse("sweep.yaml", []byte("model: habitat\n"+text), testkit.Models)
		if bad, ok := errors.AsType[*input.Error](err); !ok || bad.Line == 0 || !strings.Contains(err.Error(), want) {
			t.Errorf("%.80q: got %v, want %s", text, err, want)
		}
	}
}

func TestWarnings(t *testing.T) {
	for text, want := range map[string]string{
		"model: foodchain\nfixed: {variant: B}\ngrid: {sigma: [0.1, 0.2]}": "sweep.yaml:3: sigma is swept but has no effect with variant=B",
		"model: foodchain\ngrid: {variant: [A, B], mu1: [0.1, 0.2]}":       "mu1 has no effect on the points with variant=A",
		"model: habitat\ngrid: {lambda: [0.1, 0.2]}":                       "no effect with method=exact",
		"model: habitat\ngrid: {b_max: [1,2,3]}":                           "read as separators",
		"model: habitat\ngrid: {b_max: {from: 0, to: 1, step: 0.3}}":       "the last value is 0.9",

		"model: habitat\ngrid: {mu: [0.3, 0.30000000000000004]}":                          "0.30000000000000004 differs from 0.3 by floating-point noise",
		"model: habitat\ncases:\n- {mu: 0.3, H: 50}\n- {mu: 0.30000000000000004, H: 50}":  ":4: mu = 0.30000000000000004 differs from the 0.3 on line 3",
		"model: habitat\ncases:\n- {mu: 0.3, H: 50}\n- {mu: 0.30000000000000004, H: 60}":  "",
		"model: habitat\ngrid: {b_max: [0, 1e-20, 20, 20.00000001]}":                      "",
		"model: habitat\ngrid: {M: {from: 2, to: 4, points: 9, scale: log}}":              "the 9 points are 3 different values",
		"model: habitat\ngrid: {mu: [0, 1]}\nexclude: mu / mu > 2":                        "undefined at mu=0, so such points are kept",
		"model: habitat\ngrid: {lambda: [0.1, 0.2]}\nderive: {mu: lambda}":                "",
		"model: habitat\n" + vary + "sigma: {distribution: normal, mean: 0.9, sd: 0.1}}}": "cuts off 16%",

		"model: habitat\ncases: {rows: [{mu: 1, site: Pl\xf6n}], labels: [site]}": `:2: the file is not UTF-8, so "Plön" may be misread`,
		"model: habitat # Pl\xf6n": "",

		"model: twolayer\ngrid: {A: [0.5, 2]}":                     "",
		"model: foodchain\ngrid: {variant: [A, B, C], K0: [1, 2]}": "",
	} {
		if got := strings.Join(testkit.Parse(t, text).Warnings, "\n"); !strings.Contains(got, want) ||
			want == "" && got != "" {
			t.Errorf("%q warns %q, want %q", text, got, want)
		}
	}
}

func TestDoublingASampleKeepsItsPoints(t *testing.T) {
	for _, design := range []string{"sobol", "morris", "lhs"} {
		text := "model: probe\nsample: {design: %s, n: %d, seed: %d, vary: {%s}}"
		const x, y = "x: {from: 0, to: 1}, ", "y: {from: 1, to: 100, scale: log}, "
		small := ids(testkit.Parse(t, fmt.Sprintf(text, design, 24, 1, x+y)))
		large := ids(testkit.Parse(t, fmt.Sprintf(text, design, 48, 1, y+x)))
		if !slices.Equal(large[:len(small)], small) {
			t.Errorf("%s: the doubled sample starts differently", design)
		}
		if slices.Equal(ids(testkit.Parse(t, fmt.Sprintf(text, design, 24, 2, x+y))), small) {
			t.Errorf("%s: the seed changes nothing", design)
		}
	}
}

// FuzzSweepFile checks that any text gives either an error with a place, or a sweep that survives being stored.
func FuzzSweepFile(f *testing.F) {
	for text := range designs {
		f.Add("model: habitat\n" + text)
	}
	for text := range allMistakes() {
		if len(text) < 500 {
			f.Add("model: habitat\n" + text)
		}
	}
	f.Add(`{"model": "twolayer", "grid": {"p": {"from": 0.01, "to": 0.2, "points": 3, "scale": "log"}}, "refine": {"along": "p", "where": "delta_s_0>=0"}}`)
	f.Add("model: continuous\ngrid: {date: {from: 2017-01-01, to: 2017-02-01, step: 7}, light: [sky]}\noutputs: fields")
	f.Add("model: probe\nsample: {design: morris, levels: 6, n: 3, vary: {width: {from: 1, to: 9, scale: log}}}")
	f.Add("model: probe\nsample: {design: sobol, second_order: true, n: 2, seed: 7, vary: {x: {from: -1, to: 9}}}")
	f.Add("model: probe\ncases:\n  labels: [b, a]\n  table: |\n    x;a;b\n    0,5;\"<&>\u00a0\";#\n")
	f.Fuzz(checkParse)
}

func checkParse(t *testing.T, text string) {
	if strings.Contains(input.Fold(text), "cases") && !strings.Contains(text, "table") &&
		!strings.Contains(text, "cases: [") || strings.Contains(input.Fold(text), "file") {
		return // the text could name a file outside the test
	}
	s, err := sweep.Parse("sweep.yaml", []byte(text), testkit.Models)
	checkErrorOrRoundTrip(t, s, err)
}

// checkErrorOrRoundTrip checks the result of reading a sweep. An error must name a file, and a sweep must be restored
// from its stored form with the same text and the same points.
func checkErrorOrRoundTrip(t *testing.T, s *sweep.Sweep, err error) {
	if err != nil {
		if bad, ok := errors.AsType[*input.Error](err); !ok || bad.File == "" {
			t.Fatalf("an error without a place: %v", err)
		}
		return
	}
	again := testkit.Must(sweep.Restore("sweep.json", s.JSON(), testkit.Models))(t)
	if string(again.JSON()) != string(s.JSON()) || again.Len() != s.Len() || !slices.Equal(ids(again), ids(s)) {
		t.Fatalf("stored as %s\nand read back as %s", s.JSON(), again.JSON())
	}
}
