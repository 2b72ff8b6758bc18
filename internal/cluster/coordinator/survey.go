package coordinator

import (
	"context"
	"runtime/debug"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/schema"
)

// largeIndex is the number of rows from which the index, at 16 bytes each, is most of the heap.
const largeIndex = 2_000_000

// survey finds what a design lacks. First it removes doubled rows, which only copying shards in can
// cause, and if asked to retry, the design's failed rows.
func (r *run) survey(ctx context.Context, design sweep.Design, retry bool) (*dataset.Coverage, error) {
	d := r.out.Dataset()
	if d.Rows() > largeIndex || design.MayRepeat() && design.Len() > largeIndex {
		// By default the heap would double before the next collection.
		defer debug.FreeOSMemory()
		defer debug.SetGCPercent(debug.SetGCPercent(15))
	}
	found, err := d.Coverage(r.Sweep, design)
	if err != nil {
		return nil, err
	}
	if len(found.Duplicates) > 0 {
		r.Observer.Notice(dataset.DuplicatesText(len(found.Duplicates)))
		if err := r.drop(ctx, found.Duplicates); err != nil {
			return nil, err
		}
		return r.survey(ctx, design, retry)
	}
	if !retry {
		return found, nil
	}
	failed, err := failedRows(d, found)
	if err != nil || len(failed) == 0 {
		return found, err
	}
	// The rows and their messages stay if the points cannot be solved from here.
	if err := r.start(ctx); err != nil {
		return nil, err
	}
	r.notice("solving %d failed point(s) again", len(failed))
	if err := r.drop(ctx, failed); err != nil {
		return nil, err
	}
	return r.survey(ctx, design, false)
}

func (r *run) drop(ctx context.Context, rows []int) error {
	if err := r.begin(ctx); err != nil {
		return err
	}
	return r.out.Drop(rows)
}

func failedRows(d *dataset.Dataset, among *dataset.Coverage) ([]int, error) {
	statuses, err := d.Statuses()
	var failed []int
	for row, status := range statuses {
		if status == schema.Failed && (among.DesignRows == nil || among.DesignRows.Has(row)) {
			failed = append(failed, row)
		}
	}
	return failed, err
}
