package export

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/testkit"
)

func putFile(t *testing.T, path, text string) {
	t.Helper()
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(text), 0o666)); err != nil {
		t.Fatal(err)
	}
}

// project changes to a new working directory that has a sweep file, its table of cases, and its results in "out".
func project(t *testing.T) *dataset.Dataset {
	t.Helper()
	t.Chdir(t.TempDir())
	putFile(t, "data/cases.csv", "site,a\nnorth,1\nsouth,2\n")
	putFile(t, "s.yaml", "model: lake\ncases: {file: data/cases.csv, labels: [site]}")
	testkit.Run(t, testkit.Must(sweep.Load("s.yaml", testkit.Models))(t), "out")
	return testkit.Must(dataset.Open("out"))(t)
}

func TestExportOverwritesNoInputAndNoResult(t *testing.T) {
	d := project(t)
	err := errors.Join(
		os.Symlink("data/cases.csv", "soft.csv"), os.Link("data/cases.csv", "hard.csv"),
		os.Symlink("data", "linked"), os.Link(d.Shards[0].Path, "shard.parquet"),
		os.Symlink("out/points/new.parquet", "dangling.parquet"), os.Symlink("out/points", "rows"),
		os.CopyFS("other", os.DirFS("out")), os.Symlink("unmounted/p.csv", "away.csv"),
	)
	if err != nil {
		t.Fatal(err)
	}
	for _, file := range []string{
		"s.yaml", "data/cases.csv", "out/../data/./cases.csv", "soft.csv", "hard.csv", "linked/cases.csv",
	} {
		wantRefusal(t, CheckTarget(file, d, testkit.Models), "is an input")
	}
	for _, file := range []string{
		"out/sweep.json", "out/Boundaries.parquet", "out/fit.parquet", "out/report.html", "out/.lock",
		"out/points/all.parquet", "shard.parquet", "dangling.parquet", "rows/all.csv",
		"rows/../boundaries.parquet", "other/points/all.parquet",
	} {
		wantRefusal(t, CheckTarget(file, d, testkit.Models), "spoil")
	}
	wantRefusal(t, CheckTarget("away.csv", d, testkit.Models), "a link to unmounted/p.csv")
	putFile(t, "exports/cases.csv", "an earlier export")
	putFile(t, "out/points.csv", "an earlier export")
	for _, file := range []string{
		"cases.csv", "exports/cases.csv", "out/points.csv", "data/boundaries.parquet", os.DevNull,
	} {
		if err := CheckTarget(file, d, testkit.Models); err != nil {
			t.Error(err)
		}
	}
	t.Chdir("out/points")
	wantRefusal(t, CheckTarget("all.csv", d, testkit.Models), "spoil")
}

func TestInputsAreKnownInACopiedProject(t *testing.T) {
	project(t)
	copied := t.TempDir()
	if err := os.CopyFS(copied, os.DirFS(".")); err != nil {
		t.Fatal(err)
	}
	t.Chdir(copied)
	wantRefusal(t, CheckTarget("data/cases.csv", testkit.Must(dataset.Open("out"))(t), testkit.Models), "is an input")
}

// Format 1 did not record the inputs.
func TestUnrecordedTableIsKnownByItsContent(t *testing.T) {
	d := project(t)
	d.Manifest.File, d.Manifest.Inputs = "", nil
	wantRefusal(t, CheckTarget("data/cases.csv", d, testkit.Models), "is an input")
	putFile(t, "points.csv", testkit.Must(write(t, d, Options{}))(t))
	if err := CheckTarget("points.csv", d, testkit.Models); err != nil {
		t.Error(err)
	}
}
