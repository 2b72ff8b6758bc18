package inspect

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/solvers"
)

// Verify returns a sentence for each problem with a directory: damaged shards, duplicate rows, missing points or rows,
// and a boundaries file that does not agree with the rows.
func Verify(d *dataset.Dataset, models solvers.Registry) (problems []string, err error) {
	add := func(format string, args ...any) { problems = append(problems, fmt.Sprintf(format, args...)) }
	for _, damage := range d.Damaged {
		add("%s", damage)
	}
	s, err := d.Manifest.LoadSweep(models)
	if err != nil {
		return nil, err
	}
	c, err := findCoverage(s, d)
	if err != nil {
		return nil, err
	}
	if c.duplicates > 0 {
		add("%s", dataset.DuplicatesText(c.duplicates))
	}
	switch lost := d.Manifest.Rows - d.Rows(); {
	case c.missing > 0:
		add("%d of %d point(s) are missing, the first at %s", c.missing, c.done+c.missing, c.firstMissing)
	case lost > 0:
		add("%d row(s) of earlier designs are missing; only running those designs again brings them back", lost)
	case c.boundaries != nil:
		if path := filepath.Join(d.Dir, dataset.BoundariesFile); !fileHasRows(path, c.boundaries.Table()) {
			add("%s is missing or damaged", path)
		}
	}
	return problems, nil
}

// fileHasRows reports whether the Parquet file at path has exactly the rows of want, in one row group.
func fileHasRows(path string, want *table.Table) bool {
	data, err := os.ReadFile(path)
	if err != nil {
		return false
	}
	r, err := dataset.OpenShard(bytes.NewReader(data), want.Len(), want.Fields())
	got := table.New(want.Fields())
	if err != nil || want.Len() > 0 && r.Read(0, got) != nil || got.Len() != want.Len() {
		return false
	}
	for row := range want.Len() {
		if !slices.Equal(got.JSON(row), want.JSON(row)) {
			return false
		}
	}
	return true
}
