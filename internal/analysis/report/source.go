package report

import (
	"github.com/dielsweep/dielsweep/internal/analysis/refine"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/schema"
)

// source finds the rows of a sweep's points. Its time and memory grow with the rows that the
// directory has, never with the size of the design.
type source struct {
	sweep      *sweep.Sweep
	data       *dataset.Dataset
	index      *dataset.Index
	statuses   []schema.Status // by row
	warnings   warningIndex
	flagged    []flaggedPoint // in design order
	refinement *refine.Stored // nil without a refinement
}

// flaggedPoint is a point that is not ok, or has a warning.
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

// scanLimit is how far into the design it is worth looking at every point. A run goes through the design
// in order, so the finished points of a much larger one are at its start.
func (src *source) scanLimit() int {
	if !src.data.Manifest.Finished.IsZero() {
		return src.sweep.Len() // a sample that repeats its points has far fewer rows than points
	}
	return min(src.sweep.Len(), 2*src.data.Rows()+200_000)
}

// designPrefix is the first points of a design.
type designPrefix struct {
	*sweep.Sweep
	n int
}

func (h designPrefix) Len() int { return h.n }

// designSubset is some points of a design.
type designSubset struct {
	*sweep.Sweep
	points []int
}

func (s designSubset) Len() int                             { return len(s.points) }
func (s designSubset) Point(i int, p schema.Point) []string { return s.Sweep.Point(s.points[i], p) }

// scanPoints notes which points are flawed, and how far each dimension has come. It returns the point
// through which the figures are cut: at the pinned levels, and elsewhere as near to the preferred
// ones as the finished points allow.
func (src *source) scanPoints(v *view) (anchor int) {
	for _, d := range v.dims {
		d.firstDone, d.lastDone = d.n, -1
	}
	anchor = dataset.Missing
	src.index.Match(src.sweep, designPrefix{src.sweep, src.scanLimit()}, func(point, row int) {
		if row == dataset.Missing {
			return
		}
		if src.statuses[row] != schema.OK || src.warnings.of(row) != "" {
			src.flagged = append(src.flagged, flaggedPoint{point, row})
		}
		for _, d := range v.dims {
			d.firstDone, d.lastDone = min(d.firstDone, d.levelOf(point)), max(d.lastDone, d.levelOf(point))
		}
		if anchor == dataset.Missing && v.applyPins(point) == point {
			anchor = point - point%src.sweep.CellSize()
		}
	})
	sliceEmpty := anchor == dataset.Missing
	anchor = v.applyPins(max(anchor, 0))
	for _, d := range v.dims {
		if d.lastDone < 0 {
			d.firstDone, d.lastDone = 0, d.n-1
		}
		if _, pinned := v.pinned[d]; !pinned {
			if moved := d.withLevel(anchor, d.defaultLevel()); sliceEmpty || src.locate(moved)[0] != dataset.Missing {
				anchor = moved
			}
		}
	}
	return anchor
}

func (v *view) applyPins(point int) int {
	for d, level := range v.pinned {
		point = d.withLevel(point, level)
	}
	return point
}

func (src *source) locate(points ...int) []int {
	return src.index.Locate(src.sweep, designSubset{src.sweep, points})
}

// boundaries repeats the refinement on the one line through a point. It returns nil unless d is
// the refined dimension.
func (src *source) boundaries(d *dimension, point int) (*refine.Map, error) {
	s := src.sweep
	if s.Refine == nil || d == nil || d.axis != s.Refine.Axis || d.n > src.scanLimit() {
		return nil, nil
	}
	return refine.SearchLine(s, point, src.refinement.Classify)
}
