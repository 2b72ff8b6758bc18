package dataset

import (
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"testing"
)

func TestManyShardsBecomeFewWithTheSameRows(t *testing.T) {
	w, _ := commitShards(t, slices.Repeat([]int{1, 400, 3}, 20)...)
	want := contents(t, w.dir)
	must(t, w.Compact(never))
	must(t, w.Close())
	entries, _ := os.ReadDir(filepath.Join(w.dir, PointsDir))
	if len(entries) != 1 || len(want) != 8080 || !slices.Equal(contents(t, w.dir), want) {
		t.Errorf("%d files, or other rows", len(entries))
	}
}

// A merge is stopped after each of its steps in turn. Both a reader and the next writer must find every row once.
func TestAMergeSurvivesACrashAtEveryStep(t *testing.T) {
	for crashAfter := range 6 {
		w, s := commitShards(t, 5, 400, 7)
		want, old := contents(t, w.dir), w.Dataset().Shards
		j, merged, err := w.prepareReplacement(old, nil)
		must(t, err)
		for _, step := range []func() error{
			func() error { return j.write(w.dir) },
			func() error { return os.Remove(old[0].Path) },
			func() error { return os.Remove(old[1].Path) },
			func() error { return os.Remove(old[2].Path) },
			func() error { return os.Rename(j.newPath(w.dir), merged.Path) },
		}[:crashAfter] {
			must(t, step())
		}
		must(t, w.lock.release())
		if !slices.Equal(contents(t, w.dir), want) {
			t.Errorf("after %d steps a reader finds other rows", crashAfter)
		}
		w, err = Lock(w.dir, s, ignore)
		must(t, err)
		must(t, w.Close())
		if _, err := os.Stat(w.Scratch()); err == nil || !slices.Equal(contents(t, w.dir), want) {
			t.Errorf("after %d steps the next run finds other rows", crashAfter)
		}
	}
}

func TestAMergeRefusesAShardDamagedSinceItsCommit(t *testing.T) {
	w, _ := commitShards(t, slices.Repeat([]int{400}, 5)...)
	path := w.Dataset().Shards[3].Path
	data, err := os.ReadFile(path)
	must(t, err)
	data[len(data)/2] ^= 1
	must(t, os.WriteFile(path, data, 0o666))
	if w.Compact(never) == nil {
		t.Error("a damaged shard was merged")
	}
	must(t, w.Close())
}

func TestDropAndTake(t *testing.T) {
	w, _ := commitShards(t, 3, 1, 4)
	must(t, w.Drop([]int{7, 3, 0}))
	rows, err := w.Dataset().Take([]string{"x"}, []int{4, 0, 2, 2})
	must(t, err)
	if got := rows.Columns[0].Numbers; w.Dataset().Rows() != 5 || !slices.Equal(got, []float64{6, 1, 4, 4}) {
		t.Errorf("took %v", got)
	}
	must(t, w.Close())
}

// On Windows, a shard cannot be moved while a reader has it open. This test gets the same failure on any system by
// putting a folder at the path that the shard would be moved to.
func TestAMergeIsUndoneIfAShardCannotBeMoved(t *testing.T) {
	w, _ := commitShards(t, 5, 6, 7)
	want, old := contents(t, w.dir), w.Dataset().Shards
	must(t, os.MkdirAll(filepath.Join(w.Scratch(), filepath.Base(old[1].Path), "in the way"), 0o777))
	must(t, w.Compact(never))
	if entries, _ := os.ReadDir(filepath.Join(w.dir, PointsDir)); len(entries) != 3 || len(w.mergeable()) != 0 {
		t.Errorf("%d files are left, of which %d would be tried again", len(entries), len(w.mergeable()))
	}
	must(t, w.Close())
	if !slices.Equal(contents(t, w.dir), want) {
		t.Error("the rows differ")
	}
}

func TestAJournalCopiedWithoutItsShardLosesNoRows(t *testing.T) {
	w, s := commitShards(t, 5, 6)
	want := contents(t, w.dir)
	j, _, err := w.prepareReplacement(w.Dataset().Shards, nil)
	must(t, err)
	must(t, j.write(w.dir))
	must(t, os.Remove(j.newPath(w.dir)))
	must(t, w.lock.release())
	w, err = Lock(w.dir, s, ignore)
	must(t, err)
	must(t, w.Close())
	if !slices.Equal(contents(t, w.dir), want) {
		t.Error("the rows differ")
	}
}

func TestViewRetriesAfterAStaleNFSHandle(t *testing.T) {
	w, _ := commitShards(t, 1)
	must(t, w.Close())
	attempts := 0
	must(t, View(w.dir, func(*Dataset) error {
		if attempts++; attempts < 3 {
			return &os.PathError{Op: "read", Path: "a shard", Err: syscall.ESTALE}
		}
		return nil
	}))
	if attempts != 3 {
		t.Errorf("%d attempts", attempts)
	}
}
