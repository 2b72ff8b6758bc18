//go:build unix

package modelfile_test

import (
	"context"
	"errors"
	"log/slog"
	"os/exec"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/dielsweep/dielsweep/internal/design/modelfile"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

// faultyScript is a command that records the IDs of its processes in the file pids. The value of x chooses a fault, and
// any other x is returned as y.
const faultyScript = `echo $$ >> pids
while read -r point; do
  x=${point#*:}; x=${x%.0?}
  case $x in
    2) kill -SEGV $$;;
    3) echo hello;;
    4) printf '{"y": 4}\n{"y": 4}\n';;
    5) yes | tr -d '\n';;
    6) yes >&2;;
    7) yes '';;
    8) echo '{"error": "too cold"}';;
    9) sleep 600 & echo $! >> pids; echo > hanging; wait;;
    10) printf '{"y": 10}'; exit;;
    11) [ -e crashed ] || { echo > crashed; exit 1; }; echo '{"y": 11}';;
    12) sleep 600 & echo $! >> pids; exit 1;;
    13) exec >&-; sleep 600;;
    14) echo '{"y": 14, "error": 0.01}';;
    *) echo "{\"y\": $x, \"error\": null}";;
  esac
done
`

func newFaultyCommand(t *testing.T) *fixture {
	return newFixture(t, "command: [sh, faulty.sh]"+minimalDeclaration, "faulty.sh", faultyScript)
}

// waitForAllToExit waits until every process in the file pids has exited.
func (f *fixture) waitForAllToExit() {
	f.t.Helper()
	for pid := range strings.FieldsSeq(f.read("pids")) {
		eventually(f.t, "process "+pid+" ends", func() bool {
			state, _ := exec.Command("ps", "-o", "stat=", "-p", pid).Output()
			return len(state) == 0 || state[0] == 'Z'
		})
	}
}

func TestAFaultFailsOnlyItsOwnPoint(t *testing.T) {
	t.Parallel()
	f := newFaultyCommand(t)
	for setting, want := range map[string]string{
		"x=2": "segmentation fault", "x=3": `wrote "hello" in place of`, "x=4": "more than one line", "x=5": "more than 16 MiB",
		"x=6": "more than 16 MiB", "x=7": "more than 16 MiB", "x=8": "too cold", "x=12": "exit status 1", "x=13": "process ended",
		"x=14": "a number as `error` (0.01)",
	} {
		f.wantFailure(setting, want)
		if y := f.mustSolve("x=100"); y != 100 {
			t.Errorf("after %s, y = %v", setting, y)
		}
	}
	// A point still succeeds if its process exits after answering, or crashes only at the first attempt.
	for _, setting := range []string{"x=10", "x=10", "x=11"} {
		f.mustSolve(setting)
	}
	_ = f.Close()
	f.waitForAllToExit()
}

func TestCancellationKillsTheWholeGroup(t *testing.T) {
	t.Parallel()
	f := newFaultyCommand(t)
	ctx, cancel := context.WithCancel(t.Context())
	ended := make(chan error)
	go func() {
		_, err := f.solver.Solve(ctx, f.point("x=9"))
		ended <- err
	}()
	eventually(t, "the point hangs", func() bool { return f.read("hanging") != "" })
	cancel()
	if err := <-ended; !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	f.waitForAllToExit()
	f.mustSolve()
}

func TestOneChildForEachThread(t *testing.T) {
	t.Parallel()
	const threads = 3
	f := newFaultyCommand(t)
	var all sync.WaitGroup
	for thread := range threads {
		all.Go(func() {
			for i := range 50 {
				x := float64(100*(thread+1) + i)
				if r, err := solvers.New(f.Model, 0).Solve(t.Context(), schema.Point{x}); err != nil ||
					r.Scalars[0] != x {
					t.Errorf("%v gave %+v, %v", x, r, err)
				}
			}
		})
	}
	all.Wait()
	if started := len(strings.Fields(f.read("pids"))); started > threads {
		t.Errorf("%d threads started %d processes", threads, started)
	}
}

func TestCommandThatDoesNotLoad(t *testing.T) {
	t.Parallel()
	f := newFixture(t, "command: [./run]"+minimalDeclaration, "run", "#!/bin/sh\necho no licence >&2; exit 9")
	f.wantUnavailable(f.Ready(t.Context()), "(exit status 9) after it printed: no licence")
	f.wantSolveUnavailable("before it read a point")

	f = newFixture(t, "command: [no-such-program]"+minimalDeclaration)
	f.wantUnavailable(f.Ready(t.Context()), `model.yaml:2: cannot find the program "no-such-program"`)

	f = newFaultyCommand(t)
	if err := f.Ready(t.Context()); err != nil {
		t.Error(err)
	}
}

func TestLoadingDoesNotCountTowardThePointTimeout(t *testing.T) {
	t.Parallel()
	f := newFixture(t, "script: a.py"+minimalDeclaration, "a.py",
		"import time\ntime.sleep(1)\ndef model(x):\n  open('began', 'w').write('yes')\n  time.sleep(600)")
	ctx, cancel := modelfile.WithPointTimeout(t.Context(), 900*time.Millisecond)
	defer cancel()
	if _, err := f.solver.Solve(ctx, f.point()); !errors.Is(err, context.Canceled) || f.read("began") == "" {
		t.Errorf("got %v, and the point began: %q", err, f.read("began"))
	}
}

func TestScriptThatNeverFinishesLoading(t *testing.T) {
	defer func(usual time.Duration) { *modelfile.MaxLoadTime = usual }(*modelfile.MaxLoadTime)
	*modelfile.MaxLoadTime = 50 * time.Millisecond
	f := newFixture(t, "script: a.py"+minimalDeclaration, "a.py", "import time\ntime.sleep(600)")
	f.wantUnavailable(f.Ready(t.Context()), "still busy after 50ms")
}

// lateLineScript is a command that writes a second line for a negative x. It writes that line as late as it can: when
// the next request begins to arrive, which is after the first line has been accepted.
const lateLineScript = `import json, select, sys
for line in sys.stdin:
    x = json.loads(line)["x"]
    print(json.dumps({"y": x}), flush=True)
    if x < 0:
        select.select([sys.stdin], [], [])
        print(json.dumps({"y": 666}), flush=True)
open("ended", "w").write("well")
`

func TestALateLineIsNeverTheNextAnswer(t *testing.T) {
	t.Parallel()
	f := newFixture(t, "command: [python3, late.py]"+minimalDeclaration, "late.py", lateLineScript)
	var log strings.Builder
	f.Log = slog.New(slog.NewTextHandler(&log, nil))
	f.mustSolve("x=-1")
	if y := f.mustSolve("x=2"); y != 2 || !strings.Contains(log.String(), "666") {
		t.Errorf("y = %v, and the log says %q", y, &log)
	}
	f.wantFailure("x=-3", "more than one line")
	if y := f.mustSolve("x=4"); y != 4 {
		t.Errorf("y = %v", y)
	}
}

func TestALateLineFailsItsOwnPoint(t *testing.T) {
	t.Parallel()
	f := newFixture(t, "command: [python3, late.py]"+minimalDeclaration, "late.py", lateLineScript)
	points := []schema.Point{{1}, {-2}, {3}, {4}}
	solve, expect := f.NewExpectingSolver()
	expect(points)
	for _, p := range points {
		r := &schema.Result{Scalars: make([]float64, 1)}
		if err := solve(t.Context(), p, r); (err != nil) != (p[0] < 0) || err == nil && r.Scalars[0] != p[0] {
			t.Errorf("x = %v gave %v, %v", p[0], r.Scalars, err)
		}
	}
}

func TestAnIdleCommandIsLeftWithNoPartialRequest(t *testing.T) {
	t.Parallel()
	f := newFixture(t, "command: [python3, late.py]"+minimalDeclaration, "late.py", lateLineScript)
	f.mustSolve("x=1")
	f.mustSolve("x=2")
	f.CloseInputs()
	eventually(t, "the command ends by itself", func() bool { return f.read("ended") == "well" })
}
