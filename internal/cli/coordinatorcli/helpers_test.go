package coordinatorcli

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/internal/cli"
	"github.com/dielsweep/dielsweep/internal/cluster/embedded"
	"github.com/dielsweep/dielsweep/solvers"
)

// execute runs a command line in this process, and returns its standard output and error. It stops the
// test unless the exit code is want.
func execute(t *testing.T, models solvers.Registry, want int, line string) (stdout, stderr string) {
	t.Helper()
	var out, messages bytes.Buffer
	root := Command(models, embedded.Start)
	root.SetArgs(strings.Fields(line))
	root.SetOut(&out)
	root.SetErr(&messages)
	if code := cli.Execute(root); code != want {
		t.Fatalf("%s: exit code %d, want %d: %s", line, code, want, &messages)
	}
	return out.String(), messages.String()
}

// command is execute with the built-in models, for a test that needs only the standard output.
func command(t *testing.T, want int, line string) string {
	t.Helper()
	stdout, _ := execute(t, solvers.All(), want, line)
	return stdout
}

func writeFile(t *testing.T, path, text string) {
	t.Helper()
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(text), 0o666)); err != nil {
		t.Fatal(err)
	}
}
