package dataset

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/shard"
	"github.com/dielsweep/dielsweep/solvers"
)

func TestShardsOfAnotherSolverVersionAreSetAside(t *testing.T) {
	w, s := commitShards(t, 5, 7)
	must(t, w.Close())
	for version, kept := range map[int]int{s.Spec().Version: 12, s.Spec().Version + 1: 0} {
		spec := *s.Spec()
		spec.Version = version
		other, err := sweep.Parse("other.yaml", []byte("model: probe"), solvers.Registry{laterModel{s.Model, &spec}})
		must(t, err)
		dir := t.TempDir()
		target, err := Lock(dir, other, ignore)
		must(t, err)
		must(t, target.Close())
		must(t, os.CopyFS(filepath.Join(dir, PointsDir), os.DirFS(filepath.Join(w.dir, PointsDir))))

		var notices strings.Builder
		target, err = Lock(dir, other, func(text string) { notices.WriteString(text) })
		must(t, err)
		must(t, target.Close())
		aside, _ := os.ReadDir(filepath.Join(dir, DamagedDir))
		told := strings.Contains(notices.String(), "another version of model probe")
		if got := target.Dataset().Rows(); got != kept || told != (kept == 0) || told != (len(aside) == 2) {
			t.Errorf("version %d keeps %d rows, sets %d shards aside, and says %q", version, got, len(aside), &notices)
		}
	}
}

func TestAFolderAmongTheShardsIsStray(t *testing.T) {
	w, _ := commitShards(t, 5)
	must(t, w.Close())
	named := shardName(9, 1, shard.Checksum(nil))
	for _, name := range []string{PointsDir, named} {
		must(t, os.Mkdir(filepath.Join(w.dir, PointsDir, name), 0o777))
	}
	d, err := Open(w.dir)
	must(t, err)
	if !slices.Equal(d.Stray, []string{named + "/", "points/"}) || !HasStray(w.dir) || d.Rows() != 5 {
		t.Errorf("%d rows, and stray: %q", d.Rows(), d.Stray)
	}
}

func TestAWholeShardWithOtherColumnsIsNotCalledBroken(t *testing.T) {
	w, s := commitShards(t, 5)
	must(t, w.Close())
	older, err := os.ReadFile(filepath.Join(w.dir, ManifestFile))
	must(t, err)
	w, err = Lock(w.dir, withAddedColumns(t, s), ignore)
	must(t, err)
	must(t, w.Start())
	must(t, w.Migrate(never))
	must(t, w.Close())
	must(t, os.WriteFile(filepath.Join(w.dir, ManifestFile), older, 0o666))
	d, err := Open(w.dir)
	must(t, err)
	if err := d.CheckIntact(); err == nil || !strings.Contains(err.Error(), "sweep.json is an older copy") {
		t.Errorf("got %v", err)
	}
}

func TestRowsBehindABrokenLinkAreNotCalledMissing(t *testing.T) {
	for _, pattern := range []string{PointsDir, PointsDir + "/*"} {
		w, _ := commitShards(t, 5)
		must(t, w.Close())
		paths, err := filepath.Glob(filepath.Join(w.dir, pattern))
		must(t, err)
		must(t, os.RemoveAll(paths[0]))
		must(t, os.Symlink("unmounted", paths[0]))
		if _, err := Open(w.dir); err == nil || !strings.Contains(err.Error(), "a link to unmounted") {
			t.Errorf("%s: got %v", pattern, err)
		}
	}
}
