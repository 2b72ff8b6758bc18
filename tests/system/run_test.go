//go:build unix

package system

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/dielsweep/dielsweep/internal/analysis/inspect"
	"github.com/dielsweep/dielsweep/internal/cluster/coordinator"
	"github.com/dielsweep/dielsweep/internal/testkit"
)

const fourAxes = `model: foodchain
grid:
  b_max: {from: 0.01, to: 100, points: 9, scale: log}
  sigma: {from: 0.1, to: 0.9, step: 0.2}
  K0: [1e2, 1e3, 1e4]
  P_bar: [30, 300]
`

func TestRunThenNothingToDo(t *testing.T) {
	t.Parallel()
	l := newLab(t, fourAxes)
	run := l.run("--workers", "1").exits(0, "Solved 270 points", "270 ok", "migrating", `read_parquet("out/points")`)
	if run.stdout.String() != "" {
		t.Error("run wrote to standard output")
	}
	rows := l.table()
	if got := fmt.Sprint(rows[0]["P_bar"], rows[1]["P_bar"], rows[1]["P0"], rows[6]["sigma"], rows[269]["b_max"]); got != "3030010.3100" {
		t.Errorf("the export is not in design order: %s", got)
	}
	shards, manifest := l.shards(), l.read("out/sweep.json")
	l.run().exits(0, "Nothing to do")
	if !slices.Equal(shards, l.shards()) || manifest != l.read("out/sweep.json") {
		t.Error("a run on a finished directory changed it")
	}
	if st := decode[inspect.Status](l.coordinator("status", "out", "--json")); !st.Finished || st.Running || st.Done != 270 || st.ByStatus["ok"] != 270 {
		t.Errorf("status: %+v", st)
	}
	l.sameAsUndisturbed()
}

func TestResumeAfterAnySignal(t *testing.T) {
	t.Parallel()
	for name, sweep := range map[string]string{
		"grid":   paced(3000, 0.004),
		"refine": "model: probe\nfixed: {sleep: 0.02}\ngrid: {y: {from: 0, to: 0.5, points: 11}, x: [0, 3]}\nrefine: {along: x, tolerance: 1e-5}",
		"sample": "model: probe\nfixed: {sleep: 0.01}\nsample: {design: sobol, n: 256, vary: {x: {from: 0, to: 1}, y: {from: 0, to: 2}}}",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			l, random := newLab(t, sweep), rand.New(rand.NewPCG(1, 2))
			for i := range 8 {
				run := l.run("--workers", fmt.Sprint(1+i%3))
				if i%4 != 0 { // the others are hit while they start
					l.progresses(run)
				}
				pause(0.1 * random.Float64())
				<-run.signal([]syscall.Signal{syscall.SIGKILL, syscall.SIGKILL, syscall.SIGINT}[i%3]).ended
			}
			l.run("--workers", "8").exits(0, "already")
			l.sameAsUndisturbed()
			if name == "refine" && l.read("out/boundaries.parquet") != l.read("undisturbed/boundaries.parquet") {
				t.Error("the boundaries differ")
			}
		})
	}
}

func TestInterruptStopsAnEndlessPoint(t *testing.T) {
	t.Parallel()
	l := newLab(t, "model: habitat\nfixed: {method: replicator, M: 1000, tolerance: 0}")
	run := l.run().says("0/1")
	l.run().exits(1, "another coordinator")
	if st := decode[inspect.Status](l.coordinator("status", "out", "--json")); !st.Running || st.Finished || st.Missing != 1 {
		t.Errorf("status: %+v", st)
	}
	run.signal(syscall.SIGINT).exits(1, "the same command resumes")
	l.coordinator("verify", "out").exits(1, "1 of 1 point(s) are missing")
}

func TestFailedPointsCostNoOthersAndCanBeRetried(t *testing.T) {
	t.Parallel()
	for fault, reason := range map[string]string{"fail": "told to fail", "panic": "panic: told to panic"} {
		l := newLab(t, paced(500, 0, "fault: "+fault, "from: 17", "to: 18"))
		l.run().exits(3, "failed: x=17: "+reason, "498 ok", "2 failed", "--retry-failed")
		if row := l.table()[17]; row["status"] != "failed" || row["error"] != reason || row["sum"] != "" || row["noise"] != "" {
			t.Errorf("row: %v", row)
		}
		l = l.with("PROBE_CURED=1")
		l.run().exits(3, "Nothing to do")
		l.run("--retry-failed").exits(0, "Solved 2 new points")
		l.sameAsUndisturbed()
	}
}

func TestUnconvergedPointsAreNoFailure(t *testing.T) {
	t.Parallel()
	l := newLab(t, "model: habitat\nfixed: {max_steps: 100}\ngrid: {method: [exact, replicator]}")
	l.run().exits(0, "1 ok, 1 not_converged", "method: exact")
}

func TestAPointThatKillsTheCoordinatorEndsAsAFailedRow(t *testing.T) {
	t.Parallel()
	l := newLab(t, paced(200, 0, "fault: exit", "from: 60", "to: 60"))
	l.run().exits(70)
	l.run().exits(70)
	l.run().exits(3, "199 ok", "failed: x=60")
	l = l.with("PROBE_CURED=1")
	l.run("--retry-failed").exits(0)
	l.sameAsUndisturbed()
}

func TestManyJobsEndInFewFiles(t *testing.T) {
	t.Parallel()
	l := newLab(t, paced(1500, 0, "claim: 1e7"))
	run, most := l.run(), 0
	eventually(t, "shards are merged in mid-run", func() bool {
		n := len(l.shards())
		most = max(most, n)
		return n < most || !run.alive()
	})
	run.kill()
	l.run().exits(0)
	if n := len(l.shards()); most < 400 || n > 2 {
		t.Errorf("%d shards at most, and %d at the end", most, n)
	}
	l.sameAsUndisturbed()
}

func TestDamagedShardsAreNamedRefusedAndReplaced(t *testing.T) {
	t.Parallel()
	for name, damage := range map[string]func(data []byte) []byte{
		"truncated": func(data []byte) []byte { return data[:len(data)/2] },
		"emptied":   func([]byte) []byte { return nil },
		"flipped": func(data []byte) []byte {
			data[len(data)/3] ^= 4
			return data
		},
	} {
		t.Run(name, func(t *testing.T) {
			l := newLab(t, paced(2000, 0, "width: 1000"))
			l.run().exits(0)
			shard := l.shards()[0]
			must(t, os.WriteFile(shard, damage(testkit.Must(os.ReadFile(shard))(t)), 0o666))
			l.coordinator("verify", "out").exits(1, filepath.Base(shard), "missing")
			l.coordinator("export", "out", "-o", "all.parquet").exits(1, filepath.Base(shard))
			if _, err := os.Stat(l.path("all.parquet")); err == nil {
				t.Error("a refused export left a file")
			}
			l.run().exits(0, filepath.Base(shard), "were already done")
			l.sameAsUndisturbed()
		})
	}
}

func TestDoubledAndLostFilesAreRepaired(t *testing.T) {
	t.Parallel()
	l := newLab(t, paced(100, 0)+"refine: {along: x, where: sum > 7.5}")
	l.run().exits(0)
	shard := l.shards()[0]
	must(t, os.Link(shard, strings.Replace(shard, "part-0", "part-1", 1)))
	l.coordinator("verify", "out").exits(1, "doubled")
	l.coordinator("export", "out").exits(1, "doubled")
	l.run().exits(0, "repeat another")
	l.write("out/boundaries.parquet", "PAR1")
	l.coordinator("verify", "out").exits(1, "boundaries.parquet")
	must(t, os.Remove(l.path("out", "sweep.json")))
	l.run().exits(0, "Nothing to do")
	l.sameAsUndisturbed()
}

func TestSweepsGrow(t *testing.T) {
	t.Parallel()
	l := newLab(t, "model: habitat\ngrid: {b_max: {from: 0.1, to: 0.5, step: 0.1}}")
	l.run().exits(0)
	for _, step := range []struct {
		sweep       string
		points, new int
	}{
		{"fixed: {σ: 6.5e-1, P_bar: 300, tolerance: 1e-9}\ngrid: {B_MAX: [0.5, 3e-1, 0.10]}", 3, 0},
		{"grid: {b_max: {from: 0.1, to: 1, points: 10}}", 10, 5},
		{"grid: {sigma: [0.5, 0.65], b_max: {from: 0.01, to: 1, points: 3, scale: log}}", 6, 4},
	} {
		l.write("sweep.yaml", "model: habitat\n"+step.sweep)
		if plan := decode[coordinator.Plan](l.coordinator("plan", "sweep.yaml", "--out", "out", "--json")); plan.Points != step.points || plan.New != step.new {
			t.Fatalf("%s: plan %+v", step.sweep, plan)
		}
		before := len(l.table())
		l.run().exits(0)
		if added := len(l.table()) - before; added != step.new {
			t.Fatalf("%s: %d rows were added", step.sweep, added)
		}
	}
	var order []string
	for _, row := range l.table() {
		order = append(order, row["b_max"])
	}
	if got := strings.Join(order, " "); got != "0.01 0.1 1 0.01 0.1 1 0.2 0.3 0.4 0.5 0.6 0.7 0.8 0.9" {
		t.Errorf("export order: %s", got)
	}
	if st := decode[inspect.Status](l.coordinator("status", "out", "--json")); st.Done != 6 || st.Rows != 14 {
		t.Errorf("status: %+v", st)
	}
}

func TestOtherResultsNeverMix(t *testing.T) {
	t.Parallel()
	l := newLab(t, paced(5, 0))
	l.run().exits(0)
	manifest, rows := l.read("out/sweep.json"), l.export("out")
	l.with("PROBE_VERSION=2").run().exits(2, "solver version 1", "new directory")
	if l.with("PROBE_VERSION=2").export("out") != rows {
		t.Error("a newer solver exports the old rows differently")
	}
	for sweep, cause := range map[string]string{
		"model: twolayer":                  "model probe",
		"model: probe\noutputs: [scalars]": "outputs: [scalars, profiles]",
		"model: probe\ncases: {labels: [site], table: \"x,site\\n1,a\"}": "labels",
	} {
		l.write("sweep.yaml", sweep)
		l.run().exits(2, cause, "new directory")
		l.coordinator("plan", "sweep.yaml", "--out", "out").exits(2, cause)
	}
	if l.read("out/sweep.json") != manifest || l.export("out") != rows {
		t.Error("a refused run changed the directory")
	}
}
