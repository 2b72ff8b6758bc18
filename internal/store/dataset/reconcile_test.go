package dataset_test

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/internal/design/water/watertest"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/testkit"
)

// A second cast with the same name is added, and is read first. If it took the stored cast's label, that cast's point
// would get a new ID and be solved again. Callers other than the command line must be safe from this too.
func TestARunKeepsTheStoredCastLabels(t *testing.T) {
	t.Chdir(t.TempDir())
	addCastAndRun := func(folder string, peak float64) (solved int, labels []string) {
		if err := os.Mkdir(folder, 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(filepath.Join(folder, "st2.csv"), []byte(watertest.CSV(peak)), 0o666); err != nil {
			t.Fatal(err)
		}
		s := testkit.Must(sweep.Parse("s.yaml", []byte("model: habitat\nwater: '*/*.csv'"), testkit.Models))(t)
		solved = testkit.Run(t, s, "out").Solved
		d := testkit.Must(dataset.Open("out"))(t)
		if d.Rows() != s.Len() {
			t.Errorf("%d rows for %d points", d.Rows(), s.Len())
		}
		return solved, testkit.Rows(t, s, d).Column(water.LabelColumn).Texts
	}
	if solved, labels := addCastAndRun("b", 40); solved != 1 || !slices.Equal(labels, []string{"st2"}) {
		t.Fatalf("the first run solved %d points, and has the labels %q", solved, labels)
	}
	if solved, labels := addCastAndRun("a", 90); solved != 1 || !slices.Equal(labels, []string{"a/st2", "st2"}) {
		t.Errorf("the second run solved %d points, and has the labels %q", solved, labels)
	}
}
