package dataset

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/internal/design/points"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/parquet"
	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/internal/store/shard"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

func TestShardsOfAnotherSolverVersionAreQuarantined(t *testing.T) {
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

func TestAnOlderManifestIsNamedAsTheCauseOfOtherColumns(t *testing.T) {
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

// writeShard writes a shard of the sweep's first points into dir. Each string is a row group, in which "f" is a failed
// row and "o" is an ok one. The shard's metadata names the design only if withDesign is set.
func writeShard(t *testing.T, dir string, s *sweep.Sweep, withDesign bool, groups ...string) {
	var file bytes.Buffer
	splicer, err := parquet.NewSplicer(&file, s.Layout().Fields())
	must(t, err)
	metadata, p, n := shard.Metadata{Tally: shard.NewTally()}, s.NewPoint(), 0
	for _, statuses := range groups {
		group := table.New(s.Layout().Fields())
		for _, status := range statuses {
			result := rows.Failure(s.Spec(), "")
			if status == 'o' {
				result.Status = schema.OK
			}
			s.Point(n, p)
			s.Layout().Append(group, p, nil, result)
			n++
		}
		metadata.Tally.Add(group, shard.TallyColumnsOf(s.Layout()), nil)
		must(t, splicer.Write(group))
	}
	if withDesign {
		metadata.Design, metadata.Points = s.DesignID(), points.Set{{To: n}}
	}
	splicer.SetMetadata(metadata.String())
	must(t, splicer.Close())
	entries, err := os.ReadDir(filepath.Join(dir, PointsDir))
	must(t, err)
	name := shardName(len(entries)+1, n, shard.Checksum(file.Bytes()))
	must(t, os.WriteFile(filepath.Join(dir, PointsDir, name), file.Bytes(), 0o666))
}

// Each shard has a different number of rows, by which the test knows it.
func TestForeignShardsAreFoundAmongThoseOfEarlierDesigns(t *testing.T) {
	w, current := commitShards(t)
	must(t, w.Close())
	earlierDesign := func(version int) *sweep.Sweep {
		spec := *current.Spec()
		spec.Version = version
		const text = "model: probe\ngrid: {y: {from: 1, to: 20, step: 1}}"
		s, err := sweep.Parse("earlier.yaml", []byte(text), solvers.Registry{laterModel{current.Model, &spec}})
		must(t, err)
		return s
	}
	own, foreign := earlierDesign(current.Spec().Version), earlierDesign(current.Spec().Version+1)
	writeShard(t, w.dir, own, true, "o")
	writeShard(t, w.dir, own, false, "oo")
	writeShard(t, w.dir, own, false, "ff", "o")
	writeShard(t, w.dir, own, false, "ffff")
	writeShard(t, w.dir, foreign, true, "ffffo")
	writeShard(t, w.dir, foreign, true, "oooooo")
	writeShard(t, w.dir, foreign, false, "ooooooo")
	writeShard(t, w.dir, foreign, false, "ffff", "fffo")
	writeShard(t, w.dir, own, true, "ooooooooo")

	d, err := Open(w.dir)
	must(t, err)
	// The last shard has the design of the first, so it must be accepted without being opened.
	must(t, os.Remove(d.Shards[8].Path))
	must(t, d.rejectForeign(current))
	var kept []int
	for _, stored := range d.Shards {
		kept = append(kept, stored.Rows)
	}
	if !slices.Equal(kept, []int{1, 2, 3, 4, 9}) || len(d.Damaged) != 4 {
		t.Errorf("kept the shards of %v rows, and rejected %d", kept, len(d.Damaged))
	}
}
