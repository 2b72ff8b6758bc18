//go:build unix

package system

// These tests run sweeps in one process, interrupt them, and damage or extend their result directories.

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/dielsweep/dielsweep/internal/cluster/coordinator"
)

// fourAxisSweep is a sweep file with 270 quick points of a built-in model.
const fourAxisSweep = `model: foodchain
grid:
  b_max: {from: 0.01, to: 100, points: 9, scale: log}
  sigma: {from: 0.1, to: 0.9, step: 0.2}
  K0: [1e2, 1e3, 1e4]
  P_bar: [30, 300]
`

func TestRunThenNothingToDo(t *testing.T) {
	t.Parallel()
	f := newFixture(t, fourAxisSweep)
	run := f.run("--workers", "1")
	run.wantExit(0, "Solved 270 points", "270 ok", "migrating", `read_parquet("out/points")`)
	if run.stdout.String() != "" {
		t.Error("run wrote to standard output")
	}
	rows := f.exportRows()
	got := []string{rows[0]["P_bar"], rows[1]["P_bar"], rows[1]["P0"], rows[6]["sigma"], rows[269]["b_max"]}
	if !slices.Equal(got, []string{"30", "300", "1", "0.3", "100"}) {
		t.Errorf("the export is not in design order: %s", got)
	}
	shards, manifest := f.shards(), f.read("out/sweep.json")
	f.run().wantExit(0, "Nothing to do")
	if !slices.Equal(shards, f.shards()) || manifest != f.read("out/sweep.json") {
		t.Error("a run on a finished directory changed it")
	}
	if st := f.status(); !st.Finished || st.Running || st.Done != 270 || st.ByStatus["ok"] != 270 {
		t.Errorf("status: %+v", st)
	}
	f.wantUndisturbedRows()
}

func TestResumeAfterAnySignal(t *testing.T) {
	t.Parallel()
	for name, sweep := range map[string]string{
		"grid": probeSweep(1500, 0.004),
		"refine": "model: probe\nfixed: {sleep: 0.02}\n" +
			"grid: {y: {from: 0, to: 0.5, points: 11}, x: [0, 3]}\nrefine: {along: x, tolerance: 1e-3}",
		"sample": "model: probe\nfixed: {sleep: 0.01}\n" +
			"sample: {design: sobol, n: 128, vary: {x: {from: 0, to: 1}, y: {from: 0, to: 2}}}",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f, random := newFixture(t, sweep), rand.New(rand.NewPCG(1, 2))
			for i := range 8 {
				run := f.run("--workers", fmt.Sprint(1+i%3))
				if i%4 != 0 { // the other runs get their signal while they are starting
					f.waitForCommit(run)
				}
				jitter(random, 100*time.Millisecond)
				<-run.signal([]syscall.Signal{syscall.SIGKILL, syscall.SIGKILL, syscall.SIGINT}[i%3]).exited
			}
			// The last two runs were killed, so this one solves its jobs in child processes.
			f.run("--workers", "8").wantExit(0, "already")
			f.wantUndisturbedRows()
			if name == "refine" && f.read("out/boundaries.parquet") != f.read("undisturbed/boundaries.parquet") {
				t.Error("the boundaries differ")
			}
		})
	}
}

func TestInterruptStopsAnEndlessPoint(t *testing.T) {
	t.Parallel()
	f := newFixture(t, "model: habitat\nfixed: {method: replicator, M: 1000, tolerance: 0}")
	run := f.run().waitForOutput("0/1")
	f.run().wantExit(1, "another coordinator")
	if st := f.status(); !st.Running || st.Finished || st.Missing != 1 {
		t.Errorf("status: %+v", st)
	}
	run.signal(syscall.SIGINT).wantExit(1, "the same command resumes")
	f.coordinator("verify", "out").wantExit(1, "1 of 1 point(s) are missing")
}

func TestFailedPointsCostNoOthersAndCanBeRetried(t *testing.T) {
	t.Parallel()
	for fault, reason := range map[string]string{"fail": "told to fail", "panic": "panic: told to panic"} {
		f := newFixture(t, probeSweep(500, 0, "fault: "+fault, "from: 17", "to: 18"))
		f.run().wantExit(3, "failed: x=17: "+reason, "498 ok", "2 failed", "--retry-failed")
		row := f.exportRows()[17]
		if row["status"] != "failed" || row["error"] != reason || row["sum"] != "" || row["noise"] != "" {
			t.Errorf("row: %v", row)
		}
		f = f.withEnv("PROBE_CURED=1")
		f.run().wantExit(3, "Nothing to do")
		f.run("--retry-failed").wantExit(0, "Solved 2 new points")
		f.wantUndisturbedRows()
	}
}

func TestUnconvergedPointsAreNoFailure(t *testing.T) {
	t.Parallel()
	f := newFixture(t, "model: habitat\nfixed: {max_steps: 100}\ngrid: {method: [exact, replicator]}")
	f.run().wantExit(0, "1 ok, 1 not_converged", "method: exact")
}

func TestAPointThatKillsTheCoordinatorEndsAsAFailedRow(t *testing.T) {
	t.Parallel()
	f := newFixture(t, probeSweep(200, 0, "fault: exit", "from: 60", "to: 60"))
	f.run().wantExit(70)
	f.run().wantExit(70)
	// After two crashes in a row, the next run solves its jobs in child processes.
	f.run().wantExit(3, "199 ok", "failed: x=60")
	f = f.withEnv("PROBE_CURED=1")
	f.run("--retry-failed").wantExit(0)
	f.wantUndisturbedRows()
}

// Small shards are merged whenever 500 have piled up. The first run is killed as soon as a merge removes some.
func TestManyJobsEndInFewFiles(t *testing.T) {
	t.Parallel()
	f := newFixture(t, probeSweep(700, 0, oneJobPerPoint))
	run, most := f.run(), 0
	waitUntil(t, "shards are merged in mid-run", func() bool {
		n := len(f.shards())
		most = max(most, n)
		return n < most || !run.running()
	})
	run.kill()
	f.run().wantExit(0)
	if n := len(f.shards()); most < 400 || n > 2 {
		t.Errorf("%d shards at most, and %d at the end", most, n)
	}
	f.wantUndisturbedRows()
}

func TestDamagedShardsAreNamedRefusedAndReplaced(t *testing.T) {
	t.Parallel()
	// Each run adds 2.4 MB of rows. Only shards under 2 MB are merged, so the directory ends with at least two.
	intact := newFixture(t, probeSweep(300, 0, "width: 1000"))
	intact.run().wantExit(0)
	intact.write("sweep.yaml", probeSweep(600, 0, "width: 1000"))
	intact.run().wantExit(0)
	sweep, rows := intact.read("sweep.yaml"), intact.export("out")
	for name, damage := range map[string]func(data []byte) []byte{
		"truncated": func(data []byte) []byte { return data[:len(data)/2] },
		"emptied":   func([]byte) []byte { return nil },
		"flipped": func(data []byte) []byte {
			data[len(data)/3] ^= 4
			return data
		},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t, sweep)
			check(t, os.CopyFS(f.path("out"), os.DirFS(intact.path("out"))))
			shard := f.shards()[0]
			f.write(shard, string(damage([]byte(f.read(shard)))))
			f.coordinator("verify", "out").wantExit(1, filepath.Base(shard), "missing")
			f.coordinator("export", "out", "-o", "all.parquet").wantExit(1, filepath.Base(shard))
			if f.exists("all.parquet") {
				t.Error("a refused export left a file")
			}
			f.run().wantExit(0, filepath.Base(shard), "were already done")
			f.wantRows(rows)
		})
	}
}

func TestDuplicatedAndLostFilesAreRepaired(t *testing.T) {
	t.Parallel()
	f := newFixture(t, probeSweep(100, 0)+"refine: {along: x, where: sum > 7.5}")
	f.run().wantExit(0)
	shard := f.shards()[0]
	f.write(strings.Replace(shard, "part-0", "part-1", 1), f.read(shard))
	f.coordinator("verify", "out").wantExit(1, "doubled")
	f.coordinator("export", "out").wantExit(1, "doubled")
	f.run().wantExit(0, "111 doubled row(s)", "removes the duplicates")
	f.write("out/boundaries.parquet", "PAR1")
	f.coordinator("verify", "out").wantExit(1, "boundaries.parquet")
	check(t, os.Remove(f.path("out", "sweep.json")))
	f.run().wantExit(0, "Nothing to do")
	f.wantUndisturbedRows()
}

func TestSweepsGrow(t *testing.T) {
	t.Parallel()
	// Few layers keep the check of the resolution, which follows each run, short.
	f := newFixture(t, "model: habitat\nfixed: {M: 4}\ngrid: {b_max: {from: 0.1, to: 0.5, step: 0.1}}")
	f.run().wantExit(0)
	for _, step := range []struct {
		sweep             string
		points, newPoints int
	}{
		// The first step spells some of the same points differently, and states some defaults.
		{"fixed: {M: 4, σ: 6.5e-1, P_bar: 300, tolerance: 1e-9}\ngrid: {B_MAX: [0.5, 3e-1, 0.10]}", 3, 0},
		{"fixed: {M: 4}\ngrid: {b_max: {from: 0.1, to: 1, points: 10}}", 10, 5},
		{"fixed: {M: 4}\ngrid: {sigma: [0.5, 0.65], b_max: {from: 0.01, to: 1, points: 3, scale: log}}", 6, 4},
	} {
		f.write("sweep.yaml", "model: habitat\n"+step.sweep)
		plan := decodeOutput[coordinator.Plan](f.coordinator("plan", "sweep.yaml", "--out", "out", "--json"))
		if plan.Points != step.points || plan.New != step.newPoints {
			t.Fatalf("%s: plan %+v", step.sweep, plan)
		}
		before := len(f.exportRows())
		f.run().wantExit(0)
		if added := len(f.exportRows()) - before; added != step.newPoints {
			t.Fatalf("%s: %d rows were added", step.sweep, added)
		}
	}
	var order []string
	for _, row := range f.exportRows() {
		order = append(order, row["b_max"])
	}
	if got := strings.Join(order, " "); got != "0.01 0.1 1 0.01 0.1 1 0.2 0.3 0.4 0.5 0.6 0.7 0.8 0.9" {
		t.Errorf("export order: %s", got)
	}
	if st := f.status(); st.Done != 6 || st.Rows != 14 {
		t.Errorf("status: %+v", st)
	}
}

func TestIncompatibleResultsNeverMix(t *testing.T) {
	t.Parallel()
	f := newFixture(t, probeSweep(5, 0))
	f.run().wantExit(0)
	manifest, rows := f.read("out/sweep.json"), f.export("out")
	f.withEnv("PROBE_VERSION=2").run().wantExit(2, "solver version 1", "new directory")
	if f.withEnv("PROBE_VERSION=2").export("out") != rows {
		t.Error("a newer solver exports the old rows differently")
	}
	for sweep, cause := range map[string]string{
		"model: twolayer":                  "model probe",
		"model: probe\noutputs: [scalars]": "outputs: [scalars, profiles]",
		"model: probe\ncases: {labels: [site], table: \"x,site\\n1,a\"}": "labels",
	} {
		f.write("sweep.yaml", sweep)
		f.run().wantExit(2, cause, "new directory")
		f.coordinator("plan", "sweep.yaml", "--out", "out").wantExit(2, cause)
	}
	if f.read("out/sweep.json") != manifest || f.export("out") != rows {
		t.Error("a refused run changed the directory")
	}
}
