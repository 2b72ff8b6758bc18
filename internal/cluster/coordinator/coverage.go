package coordinator

import (
	"context"
	"runtime/debug"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/schema"
)

// largeIndexRows is the number of rows from which the dataset's index, at 16 bytes a row, is most of the heap.
const largeIndexRows = 2_000_000

// coverage finds which points of a design have no row. It first deletes any duplicate rows, which arise only if
// someone copies shards into the directory. With retryFailed set, it also deletes the design's failed rows, so
// that their points count as missing.
func (r *runner) coverage(ctx context.Context, design sweep.Design, retryFailed bool) (*dataset.Coverage, error) {
	d := r.writer.Dataset()
	if d.Rows() > largeIndexRows || design.MayRepeat() && design.Len() > largeIndexRows {
		// By default, Go lets the heap grow to twice its live size before it collects garbage. With a large index
		// that would double the coordinator's peak memory, so collect sooner while the index is built.
		defer debug.FreeOSMemory()
		defer debug.SetGCPercent(debug.SetGCPercent(15))
	}
	coverage, err := d.Coverage(r.config.Sweep, design)
	if err != nil {
		return nil, err
	}
	if len(coverage.Duplicates) > 0 {
		r.reporter.notify("%s", dataset.DuplicatesText(len(coverage.Duplicates)))
		if err := r.dropRows(ctx, coverage.Duplicates); err != nil {
			return nil, err
		}
		return r.coverage(ctx, design, retryFailed)
	}
	if !retryFailed {
		return coverage, nil
	}
	failed, err := failedRows(d, coverage)
	if err != nil || len(failed) == 0 {
		return coverage, err
	}
	// Connect first, so that the failed rows and their reasons are kept if the model or the broker is unusable.
	if err := r.connect(ctx); err != nil {
		return nil, err
	}
	r.reporter.notify("solving %d failed point(s) again", len(failed))
	if err := r.dropRows(ctx, failed); err != nil {
		return nil, err
	}
	return r.coverage(ctx, design, false)
}

// dropRows deletes rows from the directory, which renumbers the others.
func (r *runner) dropRows(ctx context.Context, rows []int) error {
	if err := r.beginWriting(ctx); err != nil {
		return err
	}
	return r.writer.Drop(rows)
}

// failedRows returns the numbers of the failed rows that belong to the design whose coverage is given.
func failedRows(d *dataset.Dataset, coverage *dataset.Coverage) ([]int, error) {
	statuses, err := d.Statuses()
	var failed []int
	for row, status := range statuses {
		if status == schema.Failed && (coverage.DesignRows == nil || coverage.DesignRows.Has(row)) {
			failed = append(failed, row)
		}
	}
	return failed, err
}
