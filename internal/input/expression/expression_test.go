package expression

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

// These are the names in the tests' scope, and the row of their values. The name gap has an undefined value.
var (
	names = []string{"a", "b", "c", "gap", "variant", "date"}
	row   = []float64{0.1, 0.2, 3, math.NaN(), 2, 17289} // variant C, 3 May 2017
)

func scope(name string) (int, Type, error) {
	slot := slices.Index(names, strings.ToLower(name))
	if slot < 0 {
		return 0, Type{}, fmt.Errorf("no name %s", name)
	}
	return slot, map[string]Type{"variant": {Choice, []string{"A", "B", "C"}}, "date": {Kind: Date}}[names[slot]], nil
}

var undefined = math.NaN()

// values maps expressions to their values for row.
var values = map[string]float64{
	"1 + 2 * c": 7, "1 / 2": 0.5, "-c ^ 2": -9, "2 ** c ** 2": 512, "2 ^ -1": 0.5, "c − 1 × 2": 1, "-7 % c": 2, "(-2) ^ c": -8,
	"9223372036854775807 + 1": 0x1p63, "log10(1000)": 3, "log(1)": 0, "exp(0)": 1, "sqrt(16)": 4, "ABS(-c)": 3,
	"min(c, 2, 5)": 2, "max(a, b)": 0.2, "round(2.5)": 3, "ceil(b)": 1, "1 / 0": math.Inf(1), "log(0)": math.Inf(-1),

	"a + b > 0.3": 0, "a + b == 0.3": 1, "1 - 0.9 - a": 0, "floor(0.3 / a)": 3, "0.3 % a": 0, "a < 0.10000000000000002": 1,

	"a < b < c": 1, "a < c < b": 0, "not (a > b)": 1, "a > b or c ≥ 3": 1, "a < b && c != 3": 0, "(a < b) * 5": 5,
	"c in [1, 3]": 1, "c not in [1, 3]": 0, "a < b ? c : 0": 3,
	`variant == "c"`: 1, "variant == C": 1, "'B' != variant": 1, "variant in [A, B]": 0,
	"date > 2017-05-02": 1, `date - "1 May 2017"`: 2, "date + 1 == 2017-5-4": 1,

	"gap + 1": undefined, "gap > 0": undefined, "gap != 0": undefined, "not (gap > 0)": undefined, "max(gap, 1)": undefined,
	"gap ^ 0": undefined, "gap > 0 ? 1 : 2": undefined, "log(-1)": undefined, "(-8) ^ 0.5": undefined,
	"gap > 0 and a > b": 0, "gap > 0 or a < b": 1, "gap > 0 or a > b": undefined,
}

func TestValues(t *testing.T) {
	for text, want := range values {
		e, err := Compile(text, scope, nil)
		if err != nil {
			t.Errorf("%s: %v", text, err)
			continue
		}
		if got := e.Eval(row); fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("%s is %v, want %v", text, got, want)
		}
		if n := testing.AllocsPerRun(1, func() { e.Eval(row) }); n > 0 {
			t.Errorf("%s allocates", text)
		}
	}
}

// mistakes maps invalid expressions to a part of the error that they give.
var mistakes = map[string]string{
	"": "is empty", "d + 1": "no name d", "2 a": "* for every product", "a = 1": "compare with ==", "max(a": "close the bracket",
	"a > 1 & b > 1": "`and` or `or`", "0,5 * a": "decimal point", "c // 2": "floor(a / b)", "ln(a)": `no function "ln"`,
	"log(a, 2)": "takes one number", "not a > b": "in brackets", "a and b": "joins two conditions", "a ? 1 : 2": "needs a condition",
	"variant > A": "choices by == or !=", "variant == 1": "a choice with a number", "variant == D": `no choice "D"`,
	"variant + 1": "cannot join a choice", "date > 100": "a date with a number", "date * 2": "cannot join a date", `a == "x"`: "is not a date",

	"1..1000000000": "no operator ..", "map(1..9, # * 2)": "no function", "a.b": "can hold only", "$env": "no name", "a[0]": "can hold only",
	"let x = 1; x": "can hold only", "now()": "no function", `repeat("a", 1e9)`: "no function", "[1]": "can hold only", "a; b": "can hold only",

	strings.Repeat("a + ", 300) + "a": "the limit is 1000",
	// A chained comparison compiles its middle twice, so the terms double at each level.
	strings.Repeat("(0<", 100) + "a" + strings.Repeat("<1)", 100): "limit of 500 terms",
}

func TestMistakes(t *testing.T) {
	for text, want := range mistakes {
		if _, err := Compile(text, scope, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s: got %v, want %s", text, err, want)
		}
	}
}

func TestSplit(t *testing.T) {
	if got := Split("a,max(a, b),c in [1, 2]"); !slices.Equal(got, []string{"a", "max(a, b)", "c in [1, 2]"}) {
		t.Errorf("%q", got)
	}
}

// FuzzCompile checks that an expression's normalised text compiles to the same value, and that a condition's negation
// has the opposite value.
func FuzzCompile(f *testing.F) {
	for text := range values {
		f.Add(text)
	}
	for text := range mistakes {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		e, err := Compile(text, scope, nil)
		if err != nil {
			return
		}
		v := e.Eval(row)
		if again, err := Compile(e.Text, scope, nil); err != nil || again.Text != e.Text ||
			fmt.Sprint(again.Eval(row)) != fmt.Sprint(v) {
			t.Fatalf("%q is stored as %q: %v", text, e.Text, err)
		}
		if e.Kind != Condition {
			return
		}
		if not, err := Compile(e.Negation(), scope, nil); err == nil && fmt.Sprint(not.Eval(row)) != fmt.Sprint(1-v) {
			t.Fatalf("%q is %v, and so is %q", text, v, e.Negation())
		}
	})
}
