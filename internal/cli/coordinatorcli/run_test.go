package coordinatorcli

import (
	"os"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/internal/cli"
	"github.com/dielsweep/dielsweep/internal/isa"
	"github.com/dielsweep/dielsweep/solvers"
)

func TestAMistypedKernelIsRefusedBeforeAnyWork(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFile(t, "s.yaml", "model: habitat")
	command(t, 0, "run s.yaml --out done")
	t.Setenv(isa.Variable, "avx-2")
	for _, line := range []string{"run s.yaml --out out", "plan s.yaml", "solve habitat", "solve habitat method=replicator", "check done"} {
		_, stderr := execute(t, solvers.All(), cli.ExitBadInput, line)
		if !strings.Contains(stderr, `DIELSWEEP_KERNEL="avx-2"`) || !strings.Contains(stderr, "portable") {
			t.Errorf("%s: %s", line, stderr)
		}
	}
	if _, err := os.Stat("out"); err == nil {
		t.Error("the run made its directory")
	}
	command(t, 0, "export done") // it solves nothing
}

func TestAnUnknownFlagGetsTheNearestName(t *testing.T) {
	for line, want := range map[string]string{"run s.yaml --worker=2": "did you mean --workers?", "run s.yaml -w": "coordinator run --help"} {
		if _, stderr := execute(t, solvers.All(), cli.ExitBadInput, line); !strings.Contains(stderr, want) {
			t.Errorf("%s: %s", line, stderr)
		}
	}
}
