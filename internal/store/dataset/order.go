package dataset

import (
	"cmp"
	"slices"

	"github.com/dielsweep/dielsweep/internal/design/points"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
)

// OrderFromMetadata returns all the rows in design order, without reading any. It can do so only if the sweep is
// finished, each row is that of a different point of its own design, and the shard metadata says which. Otherwise it
// returns false, and the [Index] gives the order.
func (d *Dataset) OrderFromMetadata(s *sweep.Sweep) ([]int, bool) {
	if m := d.Manifest; m.Finished.IsZero() || m.Rows != d.Rows() {
		return nil, false
	}
	// A run is consecutive rows that hold consecutive points.
	type run struct {
		points   points.Range
		firstRow int
	}
	var runs []run
	id, row := s.DesignID(), 0
	for _, stored := range d.Shards {
		if stored.Metadata.Design != id || stored.Metadata.Order == nil {
			return nil, false
		}
		for _, r := range stored.Metadata.Order.Ranges() {
			runs = append(runs, run{r, row})
			row += r.Len()
		}
	}
	slices.SortFunc(runs, func(a, b run) int { return cmp.Compare(a.points.From, b.points.From) })
	order := make([]int, 0, row)
	for i, r := range runs {
		if i > 0 && r.points.From < runs[i-1].points.To {
			return nil, false // These are duplicate rows.
		}
		for k := range r.points.Len() {
			order = append(order, r.firstRow+k)
		}
	}
	return order, true
}

// HasAllColumns reports whether every shard has every column. One that was written before a column was added does not,
// and only this package knows the values that its rows have there.
func (d *Dataset) HasAllColumns() bool {
	return !slices.ContainsFunc(d.Shards, func(s Shard) bool { return s.columnCount != len(d.Manifest.Columns) })
}
