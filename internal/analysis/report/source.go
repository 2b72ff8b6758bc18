package report

import (
	"github.com/dielsweep/dielsweep/internal/analysis/refine"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/schema"
)

// source finds the rows of a sweep's points. Its time and memory grow with the number of rows in the directory, and
// never with the size of the design, which may be far larger.
type source struct {
	sweep      *sweep.Sweep
	data       *dataset.Dataset
	index      *dataset.Index
	statuses   []schema.Status // the status of each row
	warnings   warningIndex
	flagged    []flaggedPoint // in design order; set by scanPoints
	refinement *refine.Stored // nil unless the sweep is refined
}

// flaggedPoint is a point whose row is not ok, or has a warning.
type flaggedPoint struct{ point, row int }

func newSource(s *sweep.Sweep, d *dataset.Dataset) (src *source, err error) {
	src = &source{sweep: s, data: d}
	if src.index, err = d.Index(); err != nil {
		return nil, err
	}
	if src.statuses, err = d.Statuses(); err != nil {
		return nil, err
	}
	if src.warnings, err = readWarningIndex(d); err != nil {
		return nil, err
	}
	if s.Refine != nil {
		src.refinement, err = refine.NewStored(s, d, src.index)
	}
	return src, err
}

// scanLimit returns how many points, from the start of the design, are worth searching for rows. A run goes through the
// design in order, so if the design is much larger than the number of rows, the finished points are at its start.
func (src *source) scanLimit() int {
	if !src.data.Manifest.Finished.IsZero() {
		return src.sweep.Len() // even with few rows, because the repeated points of a sample share one row
	}
	return min(src.sweep.Len(), 2*src.data.Rows()+200_000)
}

// designPrefix is the design that consists of the first n points of a sweep.
type designPrefix struct {
	*sweep.Sweep
	n int
}

func (p designPrefix) Len() int { return p.n }

// designSubset is the design that consists of the listed points of a sweep.
type designSubset struct {
	*sweep.Sweep
	points []int
}

func (s designSubset) Len() int                             { return len(s.points) }
func (s designSubset) Point(i int, p schema.Point) []string { return s.Sweep.Point(s.points[i], p) }

// scanPoints goes through the points that have rows. It fills src.flagged, and the firstDone and lastDone of each
// dimension.
//
// It returns the anchor. That starts as the first point at the pinned levels that has a row. Each other dimension is
// then moved to its default level, unless that would leave the anchor without a row.
func (src *source) scanPoints(sel *selection) (anchor int) {
	for _, d := range sel.dims {
		d.firstDone, d.lastDone = d.n, -1
	}
	anchor = dataset.Missing
	src.index.Match(src.sweep, designPrefix{src.sweep, src.scanLimit()}, func(point, row int) {
		if row == dataset.Missing {
			return
		}
		if src.statuses[row] != schema.OK || src.warnings.of(row) != nil {
			src.flagged = append(src.flagged, flaggedPoint{point, row})
		}
		for _, d := range sel.dims {
			d.firstDone, d.lastDone = min(d.firstDone, d.levelOf(point)), max(d.lastDone, d.levelOf(point))
		}
		if anchor == dataset.Missing && sel.applyPins(point) == point {
			anchor = point - point%src.sweep.CellSize() // in a sample, the first point of the cell
		}
	})
	sliceEmpty := anchor == dataset.Missing // no point at the pinned levels has a row
	anchor = sel.applyPins(max(anchor, 0))
	for _, d := range sel.dims {
		if d.lastDone < 0 {
			d.firstDone, d.lastDone = 0, d.n-1
		}
		if _, pinned := sel.pinned[d]; !pinned {
			if moved := d.withLevel(anchor, d.defaultLevel()); sliceEmpty || src.locate(moved)[0] != dataset.Missing {
				anchor = moved
			}
		}
	}
	return anchor
}

// applyPins returns a point moved to all the pinned levels.
func (sel *selection) applyPins(point int) int {
	for d, level := range sel.pinned {
		point = d.withLevel(point, level)
	}
	return point
}

// locate returns the row of each point, or [dataset.Missing].
func (src *source) locate(points ...int) []int {
	return src.index.Locate(src.sweep, designSubset{src.sweep, points})
}
