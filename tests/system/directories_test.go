//go:build unix

package system

// These tests handle result directories as users do: they copy them, put other files in them and reuse them.

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/dielsweep/dielsweep/internal/testkit"
)

func TestADirectoryIsRunFromItsOwnSweep(t *testing.T) {
	t.Parallel()
	f := newFixture(t, "model: probe\nfixed: {sleep: 0.01}\ncases: sites.csv\ngrid: {x: {from: 1, to: 200, step: 1}}")
	f.write("sites.csv", "y\n1\n2\n")
	run := f.run("--workers", "1")
	f.waitForCommit(run)
	run.signal(syscall.SIGINT).wantExit(1)
	check(t, os.Remove(f.path("sites.csv")))
	check(t, os.Remove(f.path("sweep.yaml")))
	f.coordinator("run", "out", "--workers", "8").wantExit(0, "already done")
	f.coordinator("run", "out/sweep.json").wantExit(0, "Nothing to do")
	f.coordinator("run", "out/sweep.json", "--out", "again", "--workers", "8").wantExit(0, "Solved 400 points")
	if f.export("again") != f.export("out") || f.exists("results") {
		t.Error("the repeat has other rows, or is in another place")
	}
	f.coordinator("run", ".").wantExit(2, "not a result directory")

	// A sweep file that merely has the name of a manifest is still read as a sweep file.
	f.write("sweep.json", `{"model": "probe"}`)
	f.coordinator("run", "sweep.json").wantExit(0, "results/sweep")
}

func TestTwoMachinesResultsAreCombined(t *testing.T) {
	t.Parallel()
	f := newFixture(t, probeSweep(60, 0)).withEnv(logStarts)
	f.run().wantExit(0)
	f.write("other.yaml", "model: probe\ngrid: {x: {from: 41, to: 100, step: 1}}")
	f.coordinator("run", "other.yaml", "--out", "other").wantExit(0)
	for _, shard := range f.shardsOf("other") {
		f.write("out/points/"+filepath.Base(shard), f.read(shard))
	}
	if st := f.status(); st.Duplicates != 20 || st.Done != 60 {
		t.Errorf("status: %+v", st)
	}
	f.coordinator("status", "out").wantExit(0, "doubled")
	for _, command := range []string{"verify", "export"} {
		f.coordinator(command, "out").wantExit(1, "doubled")
	}
	f.coordinator("report", "out").wantExit(0, "20 doubled row(s)")
	f.withEnv("PROBE_LOG=").coordinator("plan", "sweep.yaml", "--out", "out").wantExit(0, "20 doubled row(s)")
	f.write("sweep.yaml", probeSweep(100, 0))
	f.run().wantExit(0, "20 doubled row(s)", "Nothing to do")
	if n := len(f.startedPoints()); n != 120 {
		t.Errorf("%d points were solved", n)
	}
	f.wantUndisturbedRows()
}

func TestStrayFilesAreNotDamageAndCopiesAreDuplicates(t *testing.T) {
	t.Parallel()
	f := newFixture(t, probeSweep(10, 0))
	f.run().wantExit(0)
	shard, rows := f.shards()[0], f.export("out")
	strays := []string{"desktop.ini", "Thumbs.db", "README", "mine.parquet", ".DS_Store", "._" + filepath.Base(shard)}
	for _, name := range strays {
		f.write("out/points/"+name, "not ours")
	}
	f.coordinator("verify", "out").wantExit(0, "stray", "Thumbs.db").wantNotPrinted("damaged")
	f.coordinator("status", "out").wantExit(0, "stray", "finished").wantNotPrinted("damaged")
	if f.export("out") != rows {
		t.Error("stray files changed the export")
	}
	f.write(strings.Replace(shard, ".parquet", " (conflicted copy).parquet", 1), f.read(shard))
	f.coordinator("status", "out").wantExit(0, "doubled")
	f.run().wantExit(0, "doubled", "Nothing to do")
	moved := func(name string) bool { return !f.exists("out/points/" + name) }
	if f.export("out") != rows || slices.ContainsFunc(strays, moved) {
		t.Error("the rows differ, or a stray file was moved")
	}
}

func TestAnotherSweepFileOfTheSameNameIsNamed(t *testing.T) {
	t.Parallel()
	f := newFixture(t, "")
	f.write("lake/s.yaml", probeSweep(2, 0))
	f.write("sea/s.yaml", probeSweep(3, 0))
	f.write("pond/s.yaml", "model: twolayer")
	f.coordinator("run", "lake/s.yaml").wantExit(0)
	f.write("lake/s.yaml", probeSweep(4, 0))
	f.coordinator("run", "lake/s.yaml").wantExit(0).wantNotPrinted("different sweep file")
	f.coordinator("run", "sea/s.yaml").wantExit(0, "different sweep file", "lake/s.yaml")
	f.coordinator("run", "pond/s.yaml").wantExit(2, "different sweep file", "sea/s.yaml")
}

func TestReportsOfAnEarlierDesignAreRemoved(t *testing.T) {
	t.Parallel()
	const sample = "model: probe\nsample: {design: lhs, n: 32, vary: {x: {from: 0, to: 1}, y: {from: 0, to: TOP}}}"
	f := newFixture(t, strings.Replace(sample, "TOP", "1", 1))
	f.run().wantExit(0)
	f.coordinator("sensitivity", "out", "--output", "sum").wantExit(0)
	f.coordinator("report", "out").wantExit(0)
	f.write("out/figures/mine.png", "the user's own")
	f.run().wantExit(0, "Nothing to do")
	if !f.exists("out/report.html") || !f.exists("out/sensitivity-sum.json") {
		t.Fatal("the same design lost its report or its indices")
	}
	f.write("sweep.yaml", strings.Replace(sample, "TOP", "9", 1))
	f.run().wantExit(0)
	figures := testkit.Must(os.ReadDir(f.path("out", "figures")))(t)
	stale := f.exists("out/report.html") || f.exists("out/sensitivity-sum.json")
	if stale || len(figures) != 1 || figures[0].Name() != "mine.png" {
		t.Errorf("left: %v", figures)
	}
}

func TestADanglingLinkIsNotMistakenForAFullDisk(t *testing.T) {
	t.Parallel()
	f := newFixture(t, probeSweep(1, 0))
	check(t, os.Symlink("unmounted/scratch", f.path("results")))
	f.coordinator("run", "sweep.yaml").wantExit(2, "is a link to unmounted/scratch").wantNotPrinted("space")
	f.run("--staging", "results").wantExit(1, "link").wantNotPrinted("space")
}

func TestARunOutlivesTheReaderOfItsProgress(t *testing.T) {
	t.Parallel()
	f := newFixture(t, probeSweep(3, 1, "fault: fail", "from: 1", "to: 2")).withEnv(pathWithPrograms())
	const script = `{ coordinator run sweep.yaml --out out --workers 1; echo $? >code; } 2>&1 | head -1`
	f.start("/bin/sh", "-c", script).wantExit(0)
	if code := f.read("code"); code != "3\n" || len(f.exportRows()) != 3 {
		t.Errorf("the run ended with %s", code)
	}
}

func TestSlowPointsAreNamedAndCanBeTimedOut(t *testing.T) {
	t.Parallel()
	f := newFixture(t, "model: probe\ngrid: {sleep: [3600, 0, 0.01], x: [1, 2]}")
	f.run("--workers", "2").waitForOutput("waiting for sleep=3600 x=").signal(syscall.SIGINT).wantExit(1)
	f.run("--point-timeout", "2s").
		wantExit(3, "4 ok", "2 failed", ": it took longer than --point-timeout 2s (2 points in all)")
	f.run("--point-timeout", "-1s").wantExit(2, "negative")
}
