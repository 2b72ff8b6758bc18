package dataset

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/parquet"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

// laterModel is a model with the spec that a later release gives it.
type laterModel struct {
	solvers.Model
	spec *schema.Spec
}

func (g laterModel) Spec() *schema.Spec { return g.spec }

// withAddedColumns returns the same sweep for a later release of its model, which has more parameters and outputs.
func withAddedColumns(t *testing.T, s *sweep.Sweep) *sweep.Sweep {
	spec := *s.Spec()
	spec.Params, spec.Outputs = slices.Clone(spec.Params), slices.Clone(spec.Outputs)
	spec.AddParam(schema.Param{Name: "gain", Default: 1.5, Range: schema.AtLeast(0), Added: 1})
	spec.AddParam(schema.Param{
		Name: "mode", Kind: schema.Choice, Choices: []string{"new", "old"}, Default: 1, Added: 1,
	})
	spec.AddParam(schema.Param{
		Name: "epoch", Kind: schema.Date, Default: schema.Days(2020, 2, 29), Range: schema.AtLeast(0), Added: 2,
	})
	spec.AddOutput(schema.Output{Name: "extra", Kind: schema.FloatList, Added: 1})
	later, err := sweep.Restore("sweep.json", s.JSON(), solvers.Registry{laterModel{s.Model, &spec}})
	must(t, err)
	return later
}

// Before, during and after a migration, a reader must find every old row once, with the defaults.
func TestAMigrationSurvivesACrashAtEveryStep(t *testing.T) {
	for crashAfter := range 6 {
		w, s := commitShards(t, 5, 400, 7)
		dir, want := w.dir, contents(t, w.dir)
		must(t, w.Close())
		s = withAddedColumns(t, s)
		w, err := Lock(dir, s, ignore)
		must(t, err)
		must(t, w.Start())
		old := w.Dataset().Shards[1]
		var j journal
		var migrated Shard
		for _, step := range []func() error{
			func() (err error) {
				j, migrated, err = w.prepareReplacement([]Shard{old}, nil)
				return err
			},
			func() error { return j.write(dir) },
			func() error { return os.Rename(old.Path, filepath.Join(w.Scratch(), j.Old[0])) },
			func() error { return os.Rename(j.newPath(dir), migrated.Path) },
			func() error { return os.Remove(journalPath(dir)) },
		}[:crashAfter] {
			must(t, step())
		}
		must(t, w.lock.release())
		wantOldRows(t, dir, want)

		w, err = Lock(dir, s, ignore)
		must(t, err)
		must(t, w.Migrate(never))
		coverage, err := w.Dataset().Coverage(s, s)
		must(t, err)
		must(t, w.Close())
		if coverage.Done != 412 {
			t.Errorf("after %d steps, %d old points are recognised", crashAfter, coverage.Done)
		}
		for _, stored := range wantOldRows(t, dir, want).Shards {
			must(t, stored.open(func(_ *os.File, r *parquet.Reader) error {
				return r.CheckFields(s.Layout().Fields())
			}))
		}
	}
}

// wantOldRows checks that dir has the wanted rows, with defaults in the added columns, and returns its snapshot.
func wantOldRows(t *testing.T, dir string, want []string) *Dataset {
	t.Helper()
	if !slices.Equal(contents(t, dir), want) {
		t.Error("the old rows have changed")
	}
	d, err := Open(dir)
	must(t, err)
	must(t, d.Scan([]string{"gain", "mode", "epoch", "extra"}, func(added *table.Table, _ int) error {
		const defaults = `{"gain":1.5,"mode":"old","epoch":"2020-02-29","extra":null}`
		if got := string(added.JSON(added.Len() - 1)); got != defaults {
			t.Errorf("an old row has %s", got)
		}
		return nil
	}))
	return d
}

func TestAnAddedParameterCountsOnlyAwayFromItsDefault(t *testing.T) {
	w, s := commitShards(t, 1)
	must(t, w.Close())
	later := withAddedColumns(t, s)
	if s.Identify(s, 3, s.NewPoint()) != later.Identify(later, 3, later.NewPoint()) {
		t.Error("growing the model changed a point's identity")
	}
	gain, _ := later.Spec().Param("gain")
	later.Base[gain] = 2
	if s.Identify(s, 3, s.NewPoint()) == later.Identify(later, 3, later.NewPoint()) {
		t.Error("an added parameter does not count")
	}
	w, err := Lock(w.dir, later, ignore)
	must(t, err)
	must(t, w.Close())
	if _, err := Lock(w.dir, s, ignore); err == nil {
		t.Error("the older model may write into the grown directory")
	}
}
