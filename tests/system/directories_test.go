//go:build unix

package system

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/dielsweep/dielsweep/internal/analysis/inspect"
	"github.com/dielsweep/dielsweep/internal/testkit"
)

func (l *lab) copyShards(from, to string) {
	for _, shard := range testkit.Must(filepath.Glob(l.path(from, "points", "*")))(l.t) {
		l.write(filepath.Join(to, "points", filepath.Base(shard)), l.read(shard[len(l.dir):]))
	}
}

func TestADirectoryIsRunFromItsOwnSweep(t *testing.T) {
	t.Parallel()
	l := newLab(t, "model: probe\nfixed: {sleep: 0.01}\ncases: sites.csv\ngrid: {x: {from: 1, to: 200, step: 1}}")
	l.write("sites.csv", "y\n1\n2\n")
	run := l.run("--workers", "1")
	l.progresses(run)
	run.signal(syscall.SIGINT).exits(1)
	must(t, os.Remove(l.path("sites.csv")))
	must(t, os.Remove(l.path("sweep.yaml")))
	l.coordinator("run", "out", "--workers", "8").exits(0, "already done")
	l.coordinator("run", "out/sweep.json").exits(0, "Nothing to do")
	l.coordinator("run", "out/sweep.json", "--out", "again", "--workers", "8").exits(0, "Solved 400 points")
	if l.export("again") != l.export("out") || l.has("results") {
		t.Error("the repeat has other rows, or is in another place")
	}
	l.coordinator("run", ".").exits(2, "not a result directory")

	l.write("sweep.json", `{"model": "probe"}`) // a sweep file of that name is still one
	l.coordinator("run", "sweep.json").exits(0, "results/sweep")
}

func TestTwoMachinesResultsAreCombined(t *testing.T) {
	t.Parallel()
	l := newLab(t, paced(60, 0)).with("PROBE_LOG=started")
	l.run().exits(0)
	l.write("other.yaml", "model: probe\ngrid: {x: {from: 41, to: 100, step: 1}}")
	l.coordinator("run", "other.yaml", "--out", "other").exits(0)
	l.copyShards("other", "out")
	if st := decode[inspect.Status](l.coordinator("status", "out", "--json")); st.Duplicates != 20 || st.Done != 60 {
		t.Errorf("status: %+v", st)
	}
	l.coordinator("status", "out").exits(0, "doubled")
	for _, command := range []string{"verify", "export"} {
		l.coordinator(command, "out").exits(1, "doubled")
	}
	l.coordinator("report", "out").exits(0, "20 doubled row(s)")
	l.with("PROBE_LOG=").coordinator("plan", "sweep.yaml", "--out", "out").exits(0, "20 doubled row(s)")
	l.write("sweep.yaml", paced(100, 0))
	l.run().exits(0, "20 doubled row(s)", "Nothing to do")
	if n := len(l.started()); n != 120 {
		t.Errorf("%d points were solved", n)
	}
	l.sameAsUndisturbed()
}

func TestStrayFilesAreNotDamageAndCopiesAreDoubles(t *testing.T) {
	t.Parallel()
	l := newLab(t, paced(10, 0))
	l.run().exits(0)
	shard, rows := l.shards()[0][len(l.dir):], l.export("out")
	strays := []string{"desktop.ini", "Thumbs.db", "README", "mine.parquet", ".DS_Store", "._" + filepath.Base(shard)}
	for _, name := range strays {
		l.write("out/points/"+name, "not ours")
	}
	l.coordinator("verify", "out").exits(0, "stray", "Thumbs.db").neverSaid("damaged")
	l.coordinator("status", "out").exits(0, "stray", "finished").neverSaid("damaged")
	if l.export("out") != rows {
		t.Error("stray files changed the export")
	}
	l.write(strings.Replace(shard, ".parquet", " (conflicted copy).parquet", 1), l.read(shard))
	l.coordinator("status", "out").exits(0, "doubled")
	l.run().exits(0, "doubled", "Nothing to do")
	if l.export("out") != rows || slices.ContainsFunc(strays, func(name string) bool { return !l.has("out/points/" + name) }) {
		t.Error("the rows differ, or a stray file was moved")
	}
}

func TestAnotherSweepFileOfTheSameNameIsNamed(t *testing.T) {
	t.Parallel()
	l := newLab(t, "")
	l.write("lake/s.yaml", paced(2, 0))
	l.write("sea/s.yaml", paced(3, 0))
	l.write("pond/s.yaml", "model: twolayer")
	l.coordinator("run", "lake/s.yaml").exits(0)
	l.write("lake/s.yaml", paced(4, 0))
	l.coordinator("run", "lake/s.yaml").exits(0).neverSaid("different sweep file")
	l.coordinator("run", "sea/s.yaml").exits(0, "different sweep file", "lake/s.yaml")
	l.coordinator("run", "pond/s.yaml").exits(2, "different sweep file", "sea/s.yaml")
}

func TestWhatWasMadeOfAnEarlierDesignGoes(t *testing.T) {
	t.Parallel()
	const sample = "model: probe\nsample: {design: lhs, n: 32, vary: {x: {from: 0, to: 1}, y: {from: 0, to: TOP}}}"
	l := newLab(t, strings.Replace(sample, "TOP", "1", 1))
	l.run().exits(0)
	l.coordinator("sensitivity", "out", "--output", "sum").exits(0)
	l.coordinator("report", "out").exits(0)
	l.write("out/figures/mine.png", "the user's own")
	l.run().exits(0, "Nothing to do")
	if !l.has("out/report.html") || !l.has("out/sensitivity-sum.json") {
		t.Fatal("the same design lost its report or its indices")
	}
	l.write("sweep.yaml", strings.Replace(sample, "TOP", "9", 1))
	l.run().exits(0)
	figures := testkit.Must(os.ReadDir(l.path("out", "figures")))(t)
	if l.has("out/report.html") || l.has("out/sensitivity-sum.json") || len(figures) != 1 || figures[0].Name() != "mine.png" {
		t.Errorf("left: %v", figures)
	}
}

func TestADanglingLinkIsCalledOne(t *testing.T) {
	t.Parallel()
	l := newLab(t, paced(1, 0))
	must(t, os.Symlink("unmounted/scratch", l.path("results")))
	l.coordinator("run", "sweep.yaml").exits(2, "is a link to unmounted/scratch").neverSaid("space")
	l.run("--staging", "results").exits(1, "link").neverSaid("space")
}

func TestARunOutlivesTheReaderOfItsProgress(t *testing.T) {
	t.Parallel()
	l := newLab(t, paced(3, 1, "fault: fail", "from: 1", "to: 2")).with("PATH=" + bin + ":" + os.Getenv("PATH"))
	l.start("/bin/sh", "-c", `{ coordinator run sweep.yaml --out out --workers 1; echo $? >code; } 2>&1 | head -1`).exits(0)
	if code := l.read("code"); code != "3\n" || len(l.table()) != 3 {
		t.Errorf("the run ended with %s", code)
	}
}

func TestSlowPointsAreNamedAndCanBeTimedOut(t *testing.T) {
	t.Parallel()
	l := newLab(t, "model: probe\ngrid: {sleep: [3600, 0, 0.01], x: [1, 2]}")
	l.run("--workers", "2").says("waiting for sleep=3600 x=").signal(syscall.SIGINT).exits(1)
	l.run("--point-timeout", "2s").exits(3, "4 ok", "2 failed", "sleep=3600 x=2: it took longer than --point-timeout 2s")
	l.run("--point-timeout", "-1s").exits(2, "negative")
}
