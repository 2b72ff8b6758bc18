package coordinatorcli

import (
	"context"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/dielsweep/dielsweep/internal/cli"
	"github.com/dielsweep/dielsweep/internal/testkit"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

// hookedModel calls a function before it solves a point.
type hookedModel struct {
	solvers.Model
	before func()
}

func (m hookedModel) NewSolver() schema.SolveFunc {
	solve := m.Model.NewSolver()
	return func(ctx context.Context, p schema.Point, r *schema.Result) error {
		m.before()
		return solve(ctx, p, r)
	}
}

// moveShard gives the only shard in "out" another valid name. To a reader that has listed the
// directory, that is the same as a merge.
func moveShard(t *testing.T) {
	shards, _ := filepath.Glob("out/points/*.parquet")
	if len(shards) != 1 {
		t.Errorf("the shards are %v, want one", shards)
	} else if err := os.Rename(shards[0], strings.Replace(shards[0], "part-0", "part-1", 1)); err != nil {
		t.Error(err)
	}
}

func TestCheckPrintsOnceIfAShardIsMergedAway(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFile(t, "s.yaml", "model: habitat\ngrid: {b_max: [0.1, 0.2, 0.5]}")
	command(t, 0, "run s.yaml --out out")

	habitat, _ := solvers.All().Find("habitat")
	var moved atomic.Bool
	model := hookedModel{habitat, sync.OnceFunc(func() {
		moveShard(t)
		moved.Store(true)
	})}
	stdout, _ := execute(t, solvers.Registry{model}, 0, "check out --json")
	var errs []struct{ Output string }
	if err := json.Unmarshal([]byte(stdout), &errs); err != nil || len(errs) == 0 || !moved.Load() {
		t.Errorf("the shard was moved: %v; the output is not one document: %v\n%s", moved.Load(), err, stdout)
	}
}

func TestCheckTakesItsModelFromTheEnvironment(t *testing.T) {
	testkit.Need(t, "python3")
	t.Chdir(t.TempDir())
	writeFile(t, "euler.py", "def model(r, steps):\n    return {'x': (1 + r / steps) ** steps}\n")
	writeFile(t, "euler.yaml", `name: euler
script: euler.py
parameters: {r: 1, steps: {default: 10, integer: true, from: 1}}
outputs: [x]
resolution: {counts: [steps]}`)
	writeFile(t, "s.yaml", "model: euler.yaml\ngrid: {r: [1, 2, 3]}")
	command(t, 0, "run s.yaml --out out")
	if _, stderr := execute(t, solvers.All(), cli.ExitBadInput, "check out"); !strings.Contains(stderr, "--model") {
		t.Errorf("without the model: %s", stderr)
	}
	t.Setenv("DIELSWEEP_MODEL", "euler.yaml")
	if stdout := command(t, 0, "check out"); !strings.Contains(stdout, "steps = 10 against steps = 80") {
		t.Error(stdout)
	}
}
