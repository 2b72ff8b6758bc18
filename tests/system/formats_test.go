//go:build unix

package system

import (
	"os"
	"testing"
)

// A released format is never regenerated here. A new format gets a directory beside it.
func TestDirectoriesOfFormat1StillOpen(t *testing.T) {
	t.Parallel()
	l := newLab(t, "")
	must(t, os.CopyFS(l.dir, os.DirFS("testdata")))
	l.coordinator("verify", "format-1").exits(0)
	l.coordinator("status", "format-1").exits(0, "finished")
	if l.export("format-1") != l.read("format-1.csv") {
		t.Error("the export has changed")
	}
	l.coordinator("run", "format-1.yaml", "--out", "format-1").exits(0, "Nothing to do")
}
