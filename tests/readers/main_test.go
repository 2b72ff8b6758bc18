package readers

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
)

const checkout = "../.."

// bin is the directory of the programs under test.
var bin string

func TestMain(m *testing.M) {
	var err error
	if bin, err = os.MkdirTemp("", "readers"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(bin) //nolint:errcheck // a temporary directory
	m.Run()
}

var build = sync.OnceValue(func() error {
	_, err := output(checkout, "go", "build", "-o", bin, "./cmd/coordinator")
	return err
})

// must stops the test on an error, as in must(os.ReadFile(path))(t).
func must[T any](v T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		if err != nil { // Helper is too slow to call for each of millions of cells
			t.Helper()
			t.Fatal(err)
		}
		return v
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// skipUnlessCI skips a test for want of a tool, except in CI, which must have them all.
func skipUnlessCI(t *testing.T, what string) {
	t.Helper()
	if os.Getenv("CI") != "" {
		t.Fatalf("this test needs %s", what)
	}
	t.Skipf("this test needs %s", what)
}

func need(t *testing.T, programs ...string) {
	t.Helper()
	for _, program := range programs {
		if _, err := exec.LookPath(program); err != nil {
			skipUnlessCI(t, program)
		}
	}
}

// python returns the interpreter that scripts/python-env sets up.
func python(t *testing.T) string {
	t.Helper()
	path := must(filepath.Abs(checkout + "/.tools/python/bin/python"))(t)
	if _, err := os.Stat(path); err != nil {
		skipUnlessCI(t, "the environment that scripts/python-env makes")
	}
	return path
}

// output runs a program in dir, with the coordinator on its path and none of the user's settings.
func output(dir, program string, args ...string) ([]byte, error) {
	var stderr bytes.Buffer
	c := exec.Command(program, args...)
	c.Dir, c.Stderr = dir, &stderr
	for _, variable := range os.Environ() {
		if !strings.HasPrefix(variable, "DIELSWEEP_") {
			c.Env = append(c.Env, variable)
		}
	}
	c.Env = append(c.Env, "DIELSWEEP_CONFIG="+os.DevNull, "PATH="+bin+string(filepath.ListSeparator)+os.Getenv("PATH"))
	out, err := c.Output()
	if err != nil {
		err = fmt.Errorf("%s: %w\n%s", c, err, &stderr)
	}
	return out, err
}

// coordinator runs the real program. Failed points are part of what is read, so they are no error.
func coordinator(t *testing.T, dir string, args ...string) []byte {
	t.Helper()
	const someFailed = 3
	check(t, build())
	out, err := output(dir, filepath.Join(bin, "coordinator"), args...)
	if exit, ok := errors.AsType[*exec.ExitError](err); !ok || exit.ExitCode() != someFailed {
		check(t, err)
	}
	return out
}

func write(t *testing.T, dir, name, text string) {
	t.Helper()
	check(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666))
}
