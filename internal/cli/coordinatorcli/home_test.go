package coordinatorcli

import (
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/dielsweep/dielsweep/internal/cli"
	"github.com/dielsweep/dielsweep/internal/cluster/embedded"
	"github.com/dielsweep/dielsweep/solvers"
)

func TestTildeMeansHome(t *testing.T) {
	home := t.TempDir()
	t.Setenv("HOME", home)
	t.Chdir(t.TempDir())
	for name, text := range map[string]string{"s.yaml": "model: twolayer\ncases: ~/c.csv", "c.csv": "p\n0.1", "config.yaml": "out: ~/by-config"} {
		if err := os.WriteFile(filepath.Join(home, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	makes := func(made string, args ...string) {
		t.Helper()
		root := Command(solvers.All(), embedded.Start)
		root.SetArgs(args)
		root.SetErr(io.Discard)
		code := cli.Execute(root)
		if _, err := os.Stat(filepath.Join(home, made)); code != 0 || err != nil {
			t.Errorf("%q exits with %d: %v", args, code, err)
		}
	}
	makes("by-flag", "run", "~/s.yaml", "--out=~/by-flag", "--staging=~/staging")
	makes("points.csv", "export", "~/by-flag", "-o", "~/points.csv")
	t.Setenv("DIELSWEEP_CONFIG", "~/config.yaml")
	makes("by-config", "run", "~/s.yaml")
	t.Setenv("DIELSWEEP_OUT", "~/by-variable")
	makes("by-variable", "run", "~/s.yaml")
	if left, err := os.ReadDir("."); err != nil || len(left) > 0 {
		t.Error(left, err)
	}
}
