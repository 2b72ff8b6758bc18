package dataset

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/internal/store/shard"
)

func TestMetadataAndRowsGiveTheSameCoverageAndTally(t *testing.T) {
	w, s := commitShards(t, 5, 400, 7, 1)
	must(t, os.Remove(w.Dataset().Shards[1].Path))
	must(t, w.Close())
	w, err := Lock(w.dir, s, ignore)
	must(t, err)
	must(t, w.Compact(never))
	must(t, w.Close())

	d, err := Open(w.dir)
	must(t, err)
	byMetadata, err := d.Coverage(s, s)
	must(t, err)
	if d.index != nil || len(d.Shards) != 1 {
		t.Fatal("the merged shard's metadata was not used")
	}
	byRows, err := d.coverageFromRows(s, s)
	must(t, err)
	if !slices.Equal(byMetadata.Covered, byRows.Covered) || byMetadata.Done != 13 || byRows.Done != 13 ||
		byMetadata.Missing != byRows.Missing {
		t.Errorf("%d done and %d missing by the metadata; %d and %d by the rows",
			byMetadata.Done, byMetadata.Missing, byRows.Done, byRows.Missing)
	}
	fromMetadata, err := d.Tally(nil)
	must(t, err)
	fromRows, err := d.Tally(func(int) bool { return true })
	must(t, err)
	got, want := shard.Metadata{Tally: fromMetadata}.String(), shard.Metadata{Tally: fromRows}.String()
	if got != want || fromRows.Rows() != 13 {
		t.Errorf("the metadata gives %s, and the rows %s", got, want)
	}

	must(t, os.Link(d.Shards[0].Path, strings.Replace(d.Shards[0].Path, "part-0", "part-1", 1)))
	d, err = Open(w.dir)
	must(t, err)
	if coverage, err := d.Coverage(s, s); err != nil || len(coverage.Duplicates) != 13 {
		t.Errorf("a copied shard went unnoticed: %v", err)
	}
}

func TestMergedShardsKeepTheOrderOfTheirRows(t *testing.T) {
	w, s := commitShards(t, 5, 400, 7, 400, 1) // A merge copies the large shards, and encodes the small ones again.
	must(t, w.Compact(never))
	must(t, w.Finish())
	must(t, w.Close())
	d, err := Open(w.dir)
	must(t, err)
	order, ok := d.OrderFromMetadata(s)
	rows, err := d.Take([]string{"x"}, order)
	must(t, err)
	if !ok || len(d.Shards) != 1 || rows.Len() != 813 || !slices.IsSorted(rows.Columns[0].Numbers) {
		t.Errorf("%d shards give the order %v (%v)", len(d.Shards), rows.Columns[0].Numbers, ok)
	}
}
