//go:build unix

package system

import (
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// A released format is never regenerated here. A new format gets directories beside it.
var released = []string{"format-1", "format-1-habitat", "format-1-foodchain", "format-1-continuous", "format-2"}

func withReleased(t *testing.T) *lab {
	l := newLab(t, "")
	must(t, os.CopyFS(l.dir, os.DirFS("testdata")))
	return l
}

// stored returns the content of a directory's manifest and shards.
func (l *lab) stored(dir string) map[string]string {
	files := map[string]string{"sweep.json": l.read(dir + "/sweep.json")}
	names, _ := fs.Glob(os.DirFS(l.path(dir)), "points/*")
	for _, name := range names {
		files[name] = l.read(filepath.Join(dir, name))
	}
	return files
}

func TestReleasedDirectoriesOpenInEveryCommandUnchanged(t *testing.T) {
	t.Parallel()
	for _, dir := range released {
		t.Run(dir, func(t *testing.T) {
			t.Parallel()
			l := withReleased(t)
			before := l.stored(dir)
			l.coordinator("verify", dir).exits(0)
			l.coordinator("status", dir).exits(0, "finished")
			if l.export(dir) != l.read(dir+".csv") || l.export(dir, "--current") != l.read(dir+".csv") {
				t.Error("the export has changed")
			}
			l.coordinator("report", dir).exits(0)
			if dir != "format-1" { // whose model has no resolution
				l.coordinator("check", dir).exits(0)
			}
			if dir == "format-1-habitat" {
				l.coordinator("sensitivity", dir, "--output", "prey_fitness").exits(0)
			}
			for _, source := range []string{dir + ".yaml", dir} {
				if dir == "format-1-foodchain" {
					l.coordinator("run", source, "--out", dir).exits(2, "solver version 1", "Version 2: ", "carbon", "new directory")
				} else {
					l.coordinator("plan", source, "--out", dir).exits(0, "already done")
					l.coordinator("run", source, "--out", dir).exits(0, "Nothing to do")
				}
			}
			if !maps.Equal(l.stored(dir), before) {
				t.Error("the directory has changed")
			}
		})
	}
}

func TestReleasedDirectoriesGrowAndKeepTheirRows(t *testing.T) {
	t.Parallel()
	for dir, change := range map[string][2]string{
		"format-1":            {"    Constance", "    Biwa,3\n    Constance"},
		"format-1-habitat":    {"n: 8", "n: 16"},
		"format-1-continuous": {"    60,", "    0,none,large\n    60,"},
	} {
		t.Run(dir, func(t *testing.T) {
			t.Parallel()
			l, random := withReleased(t), rand.New(rand.NewPCG(5, 5))
			l.write("sweep.yaml", strings.Replace(l.read(dir+".yaml"), change[0], change[1], 1))
			must(t, os.Rename(l.path(dir), l.path("out")))
			old := strings.Split(strings.TrimSpace(l.read(dir+".csv")), "\n")
			// The package dataset stops a migration at each of its steps. Here it is hit wherever it happens to be.
			for range 4 {
				run := l.run()
				eventually(t, "the run begins", func() bool { return !run.alive() || strings.Contains(l.read("out/sweep.json"), `"format_version": 2`) })
				pause(0.01 * random.Float64())
				run.kill()
				l.hasRows(old)
			}
			l.run().exits(0)
			l.coordinator("verify", "out").exits(0)
			if now := l.hasRows(old); len(now) <= len(old) || !strings.Contains(now[0][len(old[0]):], ",warning") {
				t.Errorf("%d lines, with the header %s", len(now), now[0])
			}
			for name, shard := range l.stored("out") {
				if !strings.Contains(shard, "warning") {
					t.Errorf("%s was not migrated", name)
				}
			}
		})
	}
}

// hasRows returns the lines of the export, one of which must start with each of the old ones.
func (l *lab) hasRows(old []string) []string {
	l.t.Helper()
	export := strings.TrimSpace(l.export("out"))
	for _, line := range old {
		if strings.Count("\n"+export, "\n"+line) != 1 {
			l.t.Fatalf("not there once: %.80s", line)
		}
	}
	return strings.Split(export, "\n")
}
