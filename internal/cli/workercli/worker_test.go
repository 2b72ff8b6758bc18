package workercli

import (
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/internal/cli"
	"github.com/dielsweep/dielsweep/internal/isa"
	"github.com/dielsweep/dielsweep/solvers"
)

func TestAMistypedKernelIsRefusedBeforeConnecting(t *testing.T) {
	t.Setenv(isa.Variable, "avx-2")
	var stderr strings.Builder
	root := Command(solvers.All())
	root.SetArgs([]string{})
	root.SetErr(&stderr)
	if code := cli.Execute(root); code != cli.ExitBadInput || !strings.Contains(stderr.String(), `DIELSWEEP_KERNEL="avx-2"`) {
		t.Errorf("exit code %d: %s", code, &stderr)
	}
}
