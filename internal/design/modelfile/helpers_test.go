//go:build unix

package modelfile_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/dielsweep/dielsweep/internal/design/modelfile"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/testkit"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

// fixture is a model in a folder of its own, with a solver.
type fixture struct {
	*modelfile.Model
	t      *testing.T
	dir    string
	solver *solvers.Solver
}

// interpreters names the program that a test needs for each extension of a script.
var interpreters = map[string]string{".py": "python3", ".R": "Rscript", ".m": "octave-cli"}

// newFixture writes and loads a model. The declaration is the text of model.yaml without the key `name`, and files
// alternates the names and contents of other files. The folder has an awkward name, to test quoting.
func newFixture(t *testing.T, declaration string, files ...string) *fixture {
	t.Helper()
	f := &fixture{t: t, dir: filepath.Join(t.TempDir(), "it's a földer")}
	f.write("model.yaml", "name: mine\n"+declaration)
	for i := 0; i < len(files); i += 2 {
		if program := interpreters[filepath.Ext(files[i])]; program != "" {
			testkit.Need(t, program)
		}
		f.write(files[i], files[i+1])
	}
	f.Model = f.load()
	f.solver = solvers.New(f.Model, schema.Profiles)
	t.Cleanup(func() { _ = f.Close() })
	return f
}

func (f *fixture) load() *modelfile.Model {
	f.t.Helper()
	return testkit.Must(modelfile.Load(nil, filepath.Join(f.dir, "model.yaml")))(f.t).(*modelfile.Model)
}

func (f *fixture) write(name, text string) {
	f.t.Helper()
	path := filepath.Join(f.dir, name)
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(text), 0o777)); err != nil {
		f.t.Fatal(err)
	}
}

// read returns the content of a file in the model's folder, or the empty string if it does not exist.
func (f *fixture) read(name string) string {
	data, _ := os.ReadFile(filepath.Join(f.dir, name))
	return string(data)
}

func (f *fixture) point(settings ...string) schema.Point {
	f.t.Helper()
	return testkit.Must(f.Spec().Point(settings...))(f.t)
}

func (f *fixture) solve(settings ...string) *schema.Result {
	f.t.Helper()
	return testkit.Must(f.solver.Solve(f.t.Context(), f.point(settings...)))(f.t)
}

// mustSolve solves a point that must be ok, and returns its first output.
func (f *fixture) mustSolve(settings ...string) float64 {
	f.t.Helper()
	r := f.solve(settings...)
	if r.Status != schema.OK {
		f.t.Fatalf("%v is %s: %s", settings, r.Status, r.Error)
	}
	return r.Scalars[0]
}

// wantFailure checks that a point gives a failed row whose error contains want.
func (f *fixture) wantFailure(setting, want string) {
	f.t.Helper()
	if r := f.solve(setting); r.Status != schema.Failed || !strings.Contains(r.Error, want) {
		f.t.Errorf("%s is %s with %q, want failed with %q", setting, r.Status, r.Error, want)
	}
}

// wantUnavailable checks that err contains want, and is of the kind that stops a run as bad input.
func (f *fixture) wantUnavailable(err error, want string) {
	f.t.Helper()
	if _, bad := errors.AsType[*input.Error](err); !bad || !errors.Is(err, solvers.ErrUnavailable) ||
		!strings.Contains(err.Error(), want) {
		f.t.Errorf("got %v, want ErrUnavailable with %q", err, want)
	}
}

// wantSolveUnavailable is wantUnavailable for the error from solving the default point.
func (f *fixture) wantSolveUnavailable(want string) {
	f.t.Helper()
	_, err := f.solver.Solve(f.t.Context(), f.point())
	f.wantUnavailable(err, want)
}

// eventually waits until a condition holds, and fails the test after a minute.
func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for start := time.Now(); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Since(start) > time.Minute {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}
