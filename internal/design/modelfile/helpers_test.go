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

// bench is a model in a folder of its own, with a solver.
type bench struct {
	*modelfile.Model
	t      *testing.T
	dir    string
	solver *solvers.Solver
}

var interpreters = map[string]string{".py": "python3", ".R": "Rscript", ".m": "octave-cli"}

// newBench writes model.yaml, without its name, and more files, given as names and texts.
func newBench(t *testing.T, declaration string, files ...string) *bench {
	t.Helper()
	b := &bench{t: t, dir: filepath.Join(t.TempDir(), "it's a földer")}
	b.write("model.yaml", "name: mine\n"+declaration)
	for i := 0; i < len(files); i += 2 {
		if program := interpreters[filepath.Ext(files[i])]; program != "" {
			testkit.Need(t, program)
		}
		b.write(files[i], files[i+1])
	}
	b.Model = b.load()
	b.solver = solvers.New(b.Model, schema.Profiles)
	t.Cleanup(func() { _ = b.Close() })
	return b
}

func (b *bench) load() *modelfile.Model {
	b.t.Helper()
	return testkit.Must(modelfile.Load(nil, filepath.Join(b.dir, "model.yaml")))(b.t).(*modelfile.Model)
}

func (b *bench) write(name, text string) {
	b.t.Helper()
	path := filepath.Join(b.dir, name)
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(text), 0o777)); err != nil {
		b.t.Fatal(err)
	}
}

func (b *bench) read(name string) string {
	data, _ := os.ReadFile(filepath.Join(b.dir, name))
	return string(data)
}

func (b *bench) point(settings ...string) schema.Point {
	b.t.Helper()
	return testkit.Must(b.Spec().Point(settings...))(b.t)
}

func (b *bench) solve(settings ...string) *schema.Result {
	b.t.Helper()
	return testkit.Must(b.solver.Solve(b.t.Context(), b.point(settings...)))(b.t)
}

// ok solves a point that must be ok, and returns its first output.
func (b *bench) ok(settings ...string) float64 {
	b.t.Helper()
	r := b.solve(settings...)
	if r.Status != schema.OK {
		b.t.Fatalf("%v is %s: %s", settings, r.Status, r.Error)
	}
	return r.Scalars[0]
}

func (b *bench) fails(setting, want string) {
	b.t.Helper()
	if r := b.solve(setting); r.Status != schema.Failed || !strings.Contains(r.Error, want) {
		b.t.Errorf("%s is %s with %q, want failed with %q", setting, r.Status, r.Error, want)
	}
}

// unavailable requires an error that stops a run as bad input.
func (b *bench) unavailable(err error, want string) {
	b.t.Helper()
	if _, bad := errors.AsType[*input.Error](err); !bad || !errors.Is(err, solvers.ErrUnavailable) || !strings.Contains(err.Error(), want) {
		b.t.Errorf("got %v, want ErrUnavailable with %q", err, want)
	}
}

func (b *bench) cannotSolve(want string) {
	b.t.Helper()
	_, err := b.solver.Solve(b.t.Context(), b.point())
	b.unavailable(err, want)
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for start := time.Now(); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Since(start) > time.Minute {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}
