//go:build unix

package modelfile_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/dielsweep/dielsweep/internal/design/modelfile"
)

func TestWindowsLooksForPythonAndThenItsLauncher(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("PATH", dir)
	t.Setenv("DIELSWEEP_PYTHON", "")
	// Each program is added to those before it.
	for _, c := range []struct{ added, program, firstArg string }{{"python3", "", ""}, {"py", "py", "-3"}, {"python", "python", "-B"}} {
		if err := os.WriteFile(filepath.Join(dir, c.added), nil, 0o777); err != nil {
			t.Fatal(err)
		}
		path, args, err := modelfile.FindPython("windows")
		if (err != nil) != (c.program == "") || err == nil && (filepath.Base(path) != c.program || args[0] != c.firstArg) {
			t.Errorf("with %s, found %s %.1q: %v", c.added, path, args, err)
		}
	}
}
