package coordinatorcli

import (
	"os"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/internal/cli"
	"github.com/dielsweep/dielsweep/internal/testkit"
	"github.com/dielsweep/dielsweep/solvers"
)

// startModel writes a sweep of x from 1 to 30, of a model whose script [editModel] writes.
func startModel(t *testing.T) {
	t.Helper()
	testkit.Need(t, "python3")
	t.Chdir(t.TempDir())
	writeFile(t, "m.yaml", "{name: m, script: m.py, parameters: {x: 1}, outputs: [y]}")
	writeFile(t, "s.yaml", "model: m.yaml\ngrid: {x: {from: 1, to: 30, step: 1}}")
}

func editModel(t *testing.T, y string) {
	t.Helper()
	writeFile(t, "m.py", "def model(x):\n    return {'y': "+y+"}\n")
}

// wantMessages runs a command, and checks that its messages have each phrase exactly once. It returns the messages.
func wantMessages(t *testing.T, code int, line string, phrases ...string) string {
	t.Helper()
	_, stderr := execute(t, solvers.All(), code, line)
	for _, phrase := range phrases {
		if n := strings.Count(stderr, phrase); n != 1 {
			t.Errorf("%s has %q %d times:\n%s", line, phrase, n, stderr)
		}
	}
	return stderr
}

func TestTheAdviceAfterFailuresWorks(t *testing.T) {
	startModel(t)
	editModel(t, "1 / 0")
	if all := wantMessages(t, cli.ExitFailedRows, "run s.yaml", "ZeroDivisionError", "(30 points in all)", "run the same command again"); strings.Contains(all, "To load") {
		t.Errorf("there is nothing to load:\n%s", all)
	}

	editModel(t, "1 / 0 if x > 20 else nothing if x == 7 else x")
	wantMessages(t, cli.ExitFailedRows, "run s.yaml", "only failed rows", "(10 points in all)", "ZeroDivisionError", "x=7: m.py:2: NameError", "--fresh", "To load")
	wantMessages(t, cli.ExitFailedRows, "run s.yaml", "Nothing to do", "failed: 10 points: m.py:2: ZeroDivisionError")
	before := command(t, 0, "export results/s")

	editModel(t, "-x")
	wantMessages(t, cli.ExitBadInput, "run s.yaml --retry-failed", "add --fresh")
	wantMessages(t, 0, "run s.yaml --fresh", "s.old-1", "30 ok")
	wantMessages(t, 0, "run s.yaml --fresh", "s.old-2", "Solved 30 points")
	if command(t, 0, "export results/s.old-1") != before || !strings.HasPrefix(command(t, 0, "export results/s --columns y"), "y\n-1\n-2\n") {
		t.Error("the old rows are not all in s.old-1, or the new ones are not in s")
	}
}

func TestFreshMovesOnlyResults(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFile(t, "study/s.yaml", "model: twolayer")
	wantMessages(t, 0, "run study/s.yaml --out study --fresh", "1 ok") // It is no result directory yet.
	wantMessages(t, cli.ExitBadInput, "run study/s.yaml --out study --fresh", "s.yaml with it")

	if err := os.Symlink("study", "link"); err != nil {
		t.Skip(err)
	}
	wantMessages(t, 0, "run link --fresh", "study.old-1")
	for _, dir := range []string{"study", "study.old-1", "link"} {
		command(t, 0, "verify "+dir)
	}
}

func TestMistakesInAScriptNameTheirFix(t *testing.T) {
	startModel(t)
	editModel(t, "x > 1")
	wantMessages(t, cli.ExitFailedRows, "run s.yaml", "is true, but must be a finite number; for a boolean, a model file must declare `choices")
	wantMessages(t, cli.ExitBadInput, "solve m.yaml x=True", "`choices: [false, true]`")
	writeFile(t, "m.py", "import no_such_module\n")
	wantMessages(t, cli.ExitBadInput, "run s.yaml", "'no_such_module'; install it for ", "DIELSWEEP_PYTHON")
}
