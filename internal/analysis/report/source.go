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
	sweep    *sweep.Sweep
	data     *dataset.Dataset
	index    *dataset.Index
	statuses []schema.Status // by row
	warnings warnings
	flaws    []flaw         // in design order
	stored   *refine.Stored // nil without a refinement
}

// flaw is a point that is not ok, or has a warning.
type flaw struct{ point, row int }

func newSource(s *sweep.Sweep, d *dataset.Dataset) (src *source, err error) {
	src = &source{sweep: s, data: d}
	if src.index, err = d.Index(); err != nil {
		return nil, err
	}
	if src.statuses, err = d.Statuses(); err != nil {
		return nil, err
	}
	if src.warnings, err = readWarnings(d); err != nil {
		return nil, err
	}
	if s.Refine != nil {
		src.stored, err = refine.NewStored(s, d, src.index)
	}
	return src, err
}

// reach is how far into the design it is worth looking at every point. A run goes through the design
// in order, so the finished points of a much larger one are at its start.
func (src *source) reach() int {
	if !src.data.Manifest.Finished.IsZero() {
		return src.sweep.Len() // a sample that repeats its points has far fewer rows than points
	}
	return min(src.sweep.Len(), 2*src.data.Rows()+200_000)
}

// head is the first points of a design.
type head struct {
	*sweep.Sweep
	n int
}

func (h head) Len() int { return h.n }

// selection is some points of a design.
type selection struct {
	*sweep.Sweep
	points []int
}

func (s selection) Len() int                             { return len(s.points) }
func (s selection) Point(i int, p schema.Point) []string { return s.Sweep.Point(s.points[i], p) }

// survey notes which points are flawed, and how far each dimension has come. It returns the point
// through which the figures are cut: at the pinned levels, and elsewhere as near to the preferred
// ones as the finished points allow.
func (src *source) survey(v *view) (anchor int) {
	for _, d := range v.dims {
		d.first, d.last = d.n, -1
	}
	anchor = dataset.Missing
	src.index.Match(src.sweep, head{src.sweep, src.reach()}, func(point, row int) {
		if row == dataset.Missing {
			return
		}
		if src.statuses[row] != schema.OK || src.warnings.of(row) != "" {
			src.flaws = append(src.flaws, flaw{point, row})
		}
		for _, d := range v.dims {
			d.first, d.last = min(d.first, d.of(point)), max(d.last, d.of(point))
		}
		if anchor == dataset.Missing && v.onPins(point) == point {
			anchor = point - point%src.sweep.CellSize()
		}
	})
	blind := anchor == dataset.Missing
	anchor = v.onPins(max(anchor, 0))
	for _, d := range v.dims {
		if d.last < 0 {
			d.first, d.last = 0, d.n-1
		}
		if _, pinned := v.pinned[d]; !pinned {
			if moved := d.move(anchor, d.preferred()); blind || src.locate(moved)[0] != dataset.Missing {
				anchor = moved
			}
		}
	}
	return anchor
}

func (v *view) onPins(point int) int {
	for d, level := range v.pinned {
		point = d.move(point, level)
	}
	return point
}

func (src *source) locate(points ...int) []int {
	return src.index.Locate(src.sweep, selection{src.sweep, points})
}

// boundaries repeats the refinement on the one line through a point. It returns nil unless d is
// the refined dimension.
func (src *source) boundaries(d *dimension, point int) (*refine.Map, error) {
	s := src.sweep
	if s.Refine == nil || d == nil || d.axis != s.Refine.Axis || d.n > src.reach() {
		return nil, nil
	}
	return refine.SearchLine(s, point, src.stored.Classify)
}
