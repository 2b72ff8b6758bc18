package dataset

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/dielsweep/dielsweep/internal/sweep"
	"github.com/dielsweep/dielsweep/internal/table"
	"github.com/dielsweep/dielsweep/internal/testkit/models"
	"github.com/dielsweep/dielsweep/solvers"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// fill commits a shard of each size, with x counting through them.
func fill(t *testing.T, sizes ...int) (*Writer, *sweep.Sweep) {
	s, err := sweep.Parse("sweep.yaml", []byte("model: probe\nfixed: {width: 100}\ngrid: {x: {from: 0, to: 99999, step: 1}}"), models.All())
	must(t, err)
	w, err := Lock(t.TempDir(), s, func(string) {})
	must(t, err)
	encoder, err := table.NewEncoder(s.Layout().Fields())
	must(t, err)
	solver, p, next := solvers.New(s.Model, s.Want), s.NewPoint(), 0
	for _, n := range sizes {
		rows := table.New(s.Layout().Fields())
		for ; rows.Len() < n; next++ {
			s.Point(next, p)
			r, err := solver.Solve(t.Context(), p)
			must(t, err)
			s.Layout().Append(rows, p, nil, r)
		}
		data, err := encoder.Encode(nil, rows)
		must(t, err)
		shard, err := w.Check(data, n, Checksum(data))
		must(t, err)
		must(t, w.Commit(shard))
	}
	return w, s
}

func contents(t *testing.T, dir string) (lines []string) {
	d, err := Open(dir)
	must(t, err)
	must(t, d.CheckSound())
	must(t, d.Scan([]string{"x", "point_id", "noise"}, func(rows *table.Table, _ int) error {
		for row := range rows.Len() {
			lines = append(lines, string(rows.JSON(row)))
		}
		return nil
	}))
	slices.Sort(lines)
	return lines
}

func never() bool { return false }

func TestManyShardsBecomeFewWithTheSameRows(t *testing.T) {
	w, _ := fill(t, slices.Repeat([]int{1, 400, 3}, 20)...)
	want := contents(t, w.dir)
	must(t, w.Compact(never))
	must(t, w.Close())
	if entries, _ := os.ReadDir(filepath.Join(w.dir, PointsDir)); len(entries) != 1 || len(want) != 8080 || !slices.Equal(contents(t, w.dir), want) {
		t.Errorf("%d files, or other rows", len(entries))
	}
}

// Each step of a merge is a place to crash. Readers, and the next writer, must find every row once.
func TestAMergeSurvivesACrashAtEveryStep(t *testing.T) {
	for crashAfter := range 6 {
		w, s := fill(t, 5, 400, 7)
		want, old := contents(t, w.dir), w.Dataset().Shards
		j, merged, err := w.prepare(old, nil)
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
		w, err = Lock(w.dir, s, func(string) {})
		must(t, err)
		must(t, w.Close())
		if _, err := os.Stat(w.Scratch()); err == nil || !slices.Equal(contents(t, w.dir), want) {
			t.Errorf("after %d steps the next run finds other rows", crashAfter)
		}
	}
}

func TestAMergeDoesNotSealInDamage(t *testing.T) {
	w, _ := fill(t, slices.Repeat([]int{400}, 5)...)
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
	w, _ := fill(t, 3, 1, 4)
	must(t, w.Drop([]int{7, 3, 0}))
	rows, err := w.Dataset().Take([]string{"x"}, []int{4, 0, 2, 2})
	must(t, err)
	if got := rows.Columns[0].Numbers; w.Dataset().Rows() != 5 || !slices.Equal(got, []float64{6, 1, 4, 4}) {
		t.Errorf("took %v", got)
	}
	must(t, w.Close())
}
