//go:build unix

package system

// These tests open the result directories in testdata, which earlier releases wrote.

import (
	"maps"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
	"time"
)

// releasedDirs names the result directories in testdata. Beside each are its sweep file, NAME.yaml, and its export,
// NAME.csv. They stand for what users have on disk, so never regenerate one. For a new format, add new directories.
var releasedDirs = []string{"format-1", "format-1-habitat", "format-1-foodchain", "format-1-continuous", "format-2"}

// newReleasedFixture returns a fixture with a copy of testdata.
func newReleasedFixture(t *testing.T) *fixture {
	f := newFixture(t, "")
	check(t, os.CopyFS(f.dir, os.DirFS("testdata")))
	return f
}

// manifestAndShards returns the contents of a result directory's manifest and shards, by path.
func (f *fixture) manifestAndShards(dir string) map[string]string {
	files := map[string]string{"sweep.json": f.read(dir + "/sweep.json")}
	for _, shard := range f.shardsOf(dir) {
		files[shard] = f.read(shard)
	}
	return files
}

func TestReleasedDirectoriesOpenInEveryCommandUnchanged(t *testing.T) {
	t.Parallel()
	for _, dir := range releasedDirs {
		t.Run(dir, func(t *testing.T) {
			t.Parallel()
			f := newReleasedFixture(t)
			before := f.manifestAndShards(dir)
			f.coordinator("verify", dir).wantExit(0)
			f.coordinator("status", dir).wantExit(0, "finished")
			if f.export(dir) != f.read(dir+".csv") || f.export(dir, "--current") != f.read(dir+".csv") {
				t.Error("the export has changed")
			}
			f.coordinator("report", dir).wantExit(0)
			if dir != "format-1" { // the model of that directory has no resolution to check
				f.coordinator("check", dir).wantExit(0)
			}
			if dir == "format-1-habitat" {
				f.coordinator("sensitivity", dir, "--output", "prey_fitness").wantExit(0)
			}
			for _, source := range []string{dir + ".yaml", dir} {
				if dir == "format-1-foodchain" { // an earlier version of the solver wrote these rows
					f.coordinator("run", source, "--out", dir).
						wantExit(2, "solver version 1", "Version 2: ", "carbon", "new directory")
				} else {
					f.coordinator("plan", source, "--out", dir).wantExit(0, "already done")
					f.coordinator("run", source, "--out", dir).wantExit(0, "Nothing to do")
				}
			}
			if !maps.Equal(f.manifestAndShards(dir), before) {
				t.Error("the directory has changed")
			}
		})
	}
}

func TestReleasedDirectoriesGrowAndKeepTheirRows(t *testing.T) {
	t.Parallel()
	// Each edit adds points to the sweep file.
	for dir, edit := range map[string]struct{ from, to string }{
		"format-1":            {"    Constance", "    Biwa,3\n    Constance"},
		"format-1-habitat":    {"n: 8", "n: 16"},
		"format-1-continuous": {"    60,", "    0,none,large\n    60,"},
	} {
		t.Run(dir, func(t *testing.T) {
			t.Parallel()
			f, random := newReleasedFixture(t), rand.New(rand.NewPCG(5, 5))
			f.write("sweep.yaml", strings.Replace(f.read(dir+".yaml"), edit.from, edit.to, 1))
			check(t, os.Rename(f.path(dir), f.path("out")))
			old := strings.Split(strings.TrimSpace(f.read(dir+".csv")), "\n")
			// Adding rows migrates the directory to the current format. The tests of package dataset interrupt a
			// migration at each of its steps, and this loop kills a real process at random moments of one.
			for range 4 {
				run := f.run()
				waitUntil(t, "the migration begins", func() bool {
					return !run.running() || strings.Contains(f.read("out/sweep.json"), `"format_version": 2`)
				})
				jitter(random, 10*time.Millisecond)
				run.kill()
				f.wantEachRowOnce(old)
			}
			f.run().wantExit(0)
			f.coordinator("verify", "out").wantExit(0)
			// The current format has the column "warning", which format 1 lacks.
			now := f.wantEachRowOnce(old)
			if len(now) <= len(old) || !strings.Contains(now[0][len(old[0]):], ",warning") {
				t.Errorf("%d lines, with the header %s", len(now), now[0])
			}
			for name, shard := range f.manifestAndShards("out") {
				if !strings.Contains(shard, "warning") {
					t.Errorf("%s was not migrated", name)
				}
			}
		})
	}
}

// wantEachRowOnce checks that each of the old lines starts exactly one line of the export of "out", and returns the
// lines of that export. They may be longer than the old ones, because a migration adds columns.
func (f *fixture) wantEachRowOnce(old []string) []string {
	f.t.Helper()
	export := strings.TrimSpace(f.export("out"))
	for _, line := range old {
		if strings.Count("\n"+export, "\n"+line) != 1 {
			f.t.Fatalf("not there once: %.80s", line)
		}
	}
	return strings.Split(export, "\n")
}
