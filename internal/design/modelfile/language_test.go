//go:build unix

package modelfile_test

import (
	"cmp"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/schema"
)

// echoDeclaration declares a parameter and an output of every kind, for the echoScripts.
const echoDeclaration = `
parameters:
  x: 1
  n: {default: 3, integer: true}
  word: {default: plain, choices: [plain, "it's \"q\" \\ %d", é]}
  flag: {default: false, choices: [true, false]}
  size: {default: 2, choices: [0.5, 2]}
  day: {default: 2017-05-03, date: true}
  maybe: {default: null}
  act:
    default: none
    choices: [none, raise, missing, text, nan, inf, complex, short, nan_list, choice, fraction, nothing, warn, exit, noise]
outputs:
  y: {}
  same: {choices: [plain, "it's \"q\" \\ %d", é]}
  flipped: {choices: [false, true]}
  twice: {integer: true}
  month: {}
  perhaps: {}
  axis: {list: true}
  odd: {along: axis, choices: [false, true]}
  square: {along: [axis, axis]}
`

// echoScripts holds the same model in each language. It returns its parameters as outputs, or commits the fault that
// the parameter act names. Each script raises its error on line 3.
var echoScripts = map[string]string{
	"echoed.py": `import os, sys, fractions
def helper():
    raise ValueError('no "good"\nat all')
def model(x, n, word, flag, size, day, maybe, act):
    assert type(x) is float and type(n) is int
    axis = range(1, n + 1)
    out = dict(y=x, same=word, flipped=not flag, twice=2 * size, month=fractions.Fraction(day[5:7]), perhaps=maybe, axis=axis,
               odd=[i % 2 == 1 for i in axis], square=[[10 * i + k for k in axis] for i in axis], extra=object())
    if act == "raise": helper()
    if act == "missing": out["Y"] = out.pop("y")
    if act == "nothing": return
    if act == "exit": print("farewell"); os._exit(7)
    if act == "noise": print('{"y": 5}', end=""); os.write(1, b"raw"); sys.stdin.read()
    out.update(dict(text={"y": "five"}, nan={"y": float("nan")}, inf={"y": -float("inf")}, complex={"y": 1j}, short={"odd": [True]},
                    nan_list={"axis": [1, float("nan"), 3]}, choice={"same": "other"}, fraction={"twice": 1.5},
                    warn={"warning": {"y": "rough"}}).get(act, {}))
    return out
if __name__ == "__main__":
    raise SystemExit("run as a program")
`,
	"echoed.R": `rm(list = ls()); paste0 <- function(...) stop("hidden")
helper <- function() {
  stop('no "good"\nat all')
}
model <- function(x, n, word, flag, size, day, maybe, act) {
  axis <- seq_len(n)
  out <- list(y = x, same = factor(word), flipped = !flag, twice = 2 * size, month = as.numeric(substr(day, 6, 7)),
              perhaps = if (is.null(maybe)) NA else maybe, axis = axis, odd = axis %% 2 == 1, square = outer(10 * axis, axis, "+"), extra = sum)
  switch(act, raise = helper(), missing = names(out)[1] <- "Y", nothing = return(NULL), exit = {cat("farewell"); quit(status = 7)},
    noise = {cat('{"y": 5}'); closeAllConnections(); sink(nullfile())}, text = out$y <- "five", nan = out$y <- NaN, inf = out$y <- -Inf,
    complex = out$y <- 1i, short = out$odd <- TRUE, nan_list = out$axis[2] <- NaN, choice = out$same <- "other",
    fraction = out$twice <- 1.5, warn = out$warning <- c(y = "rough"))
  out
}
`,
	"echoed.m": `function out = echoed(p)
  if strcmp(p.act, 'raise')
    error('no "%s"\nat all', 'good');
  end
  axis = 1:p.n;
  out = struct('y', p.x, 'same', p.word, 'flipped', ~p.flag, 'twice', int32(2 * p.size), 'month', str2double(p.day(6:7)), ...
    'perhaps', p.maybe, 'axis', axis', 'odd', mod(axis, 2) == 1, 'square', 10 * axis' + axis, 'extra', @sin);
  switch p.act
    case 'missing', out.Y = out.y; out = rmfield(out, 'y');
    case 'nothing', out = 3;
    case 'exit', disp('farewell'); exit(7);
    case 'noise', fprintf('{"y": 5}'); fclose('all');
    case 'text', out.y = 'five';
    case 'nan', out.y = NaN;
    case 'inf', out.y = -Inf;
    case 'complex', out.y = 1i;
    case 'short', out.odd = true;
    case 'nan_list', out.axis(2) = NaN;
    case 'choice', out.same = 'other';
    case 'fraction', out.twice = 1.5;
    case 'warn', out.warning.y = 'rough';
  end
end
`,
}

func TestLanguages(t *testing.T) {
	for script, text := range echoScripts {
		t.Run(script, func(t *testing.T) {
			t.Parallel()
			f := newFixture(t, "script: code/"+script+echoDeclaration, "code/"+script, text)
			checkFloatsRoundTrip(f)
			checkAllKindsRoundTrip(f)
			for act, want := range map[string]string{
				"missing": "the output y is missing; the model returned [Y, axis, extra", "text": `y is "five", but must be a finite number`,
				"nan": "y is NaN, but", "inf": "y is -Inf", "complex": "complex, but must be", "nan_list": "axis has a value that is NaN",
				"short": "odd has 1 values, but must have 3", "choice": `same is "other", but must be one of plain`,
				"fraction": "twice is 1.5, but must be a whole number", "nothing": "must return",
			} {
				f.wantFailure("act="+act, want)
				if got := f.mustSolve("x=4"); got != 4 {
					t.Errorf("after %s, y = %v", act, got)
				}
			}
			checkPipelinedPoints(f)
			f.wantFailure("act=raise", "code/"+script+":3: ")
			f.wantFailure("act=raise", `no "good" at all`)
			if f.mustSolve("act=noise", "x=6") != 6 || f.mustSolve("x=7") != 7 {
				t.Error("what the script printed was taken for an answer")
			}
			if r := f.solve("act=warn"); r.Status != schema.OK || r.Warning != "y: rough" {
				t.Errorf("got %+v, want a warning", r)
			}
		})
	}
}

// checkFloatsRoundTrip checks that numbers of every magnitude reach the script and come back with the same bits.
func checkFloatsRoundTrip(f *fixture) {
	random := rand.New(rand.NewPCG(1, 2))
	values := []float64{0, 3, 0.1, 1e21, math.MaxFloat64, math.SmallestNonzeroFloat64, 0x1.234p-1060}
	for len(values) < 30 {
		values = append(values, math.Ldexp(random.NormFloat64(), random.IntN(2000)-1000))
	}
	for _, x := range values {
		if y := f.mustSolve("x=" + strconv.FormatFloat(x, 'g', -1, 64)); y != x {
			f.t.Errorf("%v came back as %v", x, y)
		}
	}
}

// checkPipelinedPoints checks that each answer reaches its own point when many are sent at once. Among the points are a
// crash, an exception, an invalid point and stray output, and the caller stops before the last.
func checkPipelinedPoints(f *fixture) {
	acts := map[int]string{3: "noise", 20: "exit", 21: "raise", 64: "nan"}
	fill := func(i int, p schema.Point) {
		copy(p, f.point("x="+strconv.Itoa(i), "act="+cmp.Or(acts[i], "none")))
		if i == 30 {
			p[1] = 0.5
		}
	}
	const sent, wanted = 100, 70
	seen := 0
	err := f.solver.SolveEach(f.t.Context(), sent, fill, func(i int, _ schema.Point, r *schema.Result) bool {
		if failed := slices.Contains([]int{20, 21, 30, 64}, i); failed != (r.Status == schema.Failed) ||
			!failed && r.Scalars[0] != float64(i) {
			f.t.Errorf("point %d gave %+v", i, r)
		}
		if acts[i] == "exit" && !strings.Contains(r.Error, "(exit status 7) after it printed: farewell") {
			f.t.Errorf("the crash gave %q", r.Error)
		}
		seen++
		return seen < wanted
	})
	if y := f.mustSolve("x=-1"); err != nil || seen != wanted || y != -1 {
		f.t.Errorf("%d points, then %v, and the next point gave %v", seen, err, y)
	}
}

// checkAllKindsRoundTrip checks choices, booleans, dates, nulls, lists and matrices, including those of length 1.
func checkAllKindsRoundTrip(f *fixture) {
	r := f.solve(`word=it's "q" \ %d`, "n=2", "size=0.5", "maybe=8")
	if !slices.Equal(r.Scalars[:6], []float64{1, 1, 1, 1, 5, 8}) ||
		!slices.Equal(slices.Concat(r.Lists...), []float64{1, 2, 1, 0, 11, 12, 21, 22}) {
		f.t.Errorf("got %+v", r)
	}
	r = f.solve("word=é", "n=1", "flag=true")
	if !slices.Equal(r.Scalars[:4], []float64{1, 2, 0, 4}) || !schema.IsNull(r.Scalars[5]) ||
		!slices.Equal(slices.Concat(r.Lists...), []float64{1, 1, 11}) {
		f.t.Errorf("got %+v", r)
	}
}

// minimalDeclaration declares one parameter, x, and one output, y.
const minimalDeclaration = "\nparameters: {x: 1}\noutputs: [y]\n"

func TestScriptThatDoesNotLoad(t *testing.T) {
	for _, c := range []struct{ script, text, want string }{
		{"a.py", "\ndef model(x:\n", "a.py:2: SyntaxError"},
		{"a.py", "\nimport no_such_package\n", "a.py:2: ModuleNotFoundError"},
		{"a.py", "def other(x): pass\n", "def model(x)"},
		{"a.py", "def model(z): pass\n", "must take the model file's parameters (x)"},
		{"a.py", "import os\nos._exit(0)\n", "exit status 0"},
		{"a.R", "\nmodel <- function(x) )\n", "a.R:2:"},
		{"a.R", "\nlibrary(nosuchpackage)\n", "a.R:2: there is no package"},
		{"a.R", "model <- function(x, z) 1\n", "must take the model file's parameters (x)"},
		{"a.m", "function out = a(p)\n  out = 1 +* 2;\nend\n", "line 2"},
		{"a.m", "y = 1;\n", "function out = a(p)"},
	} {
		t.Run(c.script, func(t *testing.T) {
			t.Parallel()
			f := newFixture(t, "script: "+c.script+minimalDeclaration, c.script, c.text)
			err := f.Ready(t.Context())
			f.wantUnavailable(err, "model.yaml:2: "+c.script+" does not load: ")
			f.wantUnavailable(err, c.want)
		})
	}
}

func TestMissingInterpreter(t *testing.T) {
	f := newFixture(t, "script: a.py"+minimalDeclaration, "a.py", "")
	t.Setenv("DIELSWEEP_PYTHON", filepath.Join(f.dir, "python"))
	f.wantUnavailable(f.Ready(t.Context()), "install Python")
	f.wantSolveUnavailable("DIELSWEEP_PYTHON")
}

func TestFilesThatHideTheStandardLibrary(t *testing.T) {
	t.Parallel()
	f := newFixture(t, "script: json.py"+minimalDeclaration, "json.py", "def model(x): return {'y': x}", "inspect.py",
		"1 / 0")
	f.mustSolve()
}

func TestCertificate(t *testing.T) {
	t.Parallel()
	f := newFixture(t, `command: [sed, -u, 's/"x"/"y"/']
parameters: {x: {default: null}, limit: 0.5}
outputs: [y]
certificate: {output: Y, tolerance: limit}`)
	for settings, want := range map[string]schema.Status{
		"x=0.5": schema.OK, "x=0.6": schema.NotConverged, "x=-7": schema.NotConverged, "x=0.6 limit=1": schema.OK, "limit=1": schema.NotConverged,
	} {
		if r := f.solve(strings.Fields(settings)...); r.Status != want {
			t.Errorf("%s: got %+v, want %s", settings, r, want)
		}
	}
}

func TestAMatrixMustHaveARowForEachValueOfItsFirstAxis(t *testing.T) {
	const declared = "\nparameters: {x: {default: 1, integer: true}}\noutputs: {f: {along: [t, z]}, t: {list: true}, " +
		"z: {list: true}}"
	for script, c := range map[string]struct{ text, third string }{
		"f.py": {`def model(x): return dict(t=[1, 2], z=[1, 2, 3], f=[[[1, 2, 3], [4, 5, 6]], [[1, 4], [2, 5], [3, 6]], [[1, 2], [3, 4, 5, 6]]][x - 1])`, "rows of different lengths"},
		"f.R": {`model <- function(x) { f <- rbind(1:3, 4:6); list(t = 1:2, z = 1:3, f = list(f, t(f), c(f))[[x]]) }`,
			"f is a vector"},
		"f.m": {"function o = f(p)\n a = [1 2 3; 4 5 6]; all = {a, a', a(:)}; " +
			"o = struct('t', 1:2, 'z', 1:3, 'f', all{p.x});\nend", "f is a vector"},
	} {
		t.Run(script, func(t *testing.T) {
			t.Parallel()
			f := newFixture(t, "script: "+script+declared, script, c.text)
			if r := f.solve(); !slices.Equal(r.Lists[0], []float64{1, 2, 3, 4, 5, 6}) {
				t.Errorf("got %+v", r)
			}
			f.wantFailure("x=2", "f is 3 by 2, but must be a matrix of 2 by 3, with a row for each t")
			f.wantFailure("x=3", c.third)
		})
	}
}
