package report

import (
	"math"
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/dataset"
	"github.com/dielsweep/dielsweep/internal/refine"
	"github.com/dielsweep/dielsweep/internal/rows"
	"github.com/dielsweep/dielsweep/internal/sweep"
	"github.com/dielsweep/dielsweep/internal/table"
	"github.com/dielsweep/dielsweep/schema"
)

// source finds the rows of a sweep's points. Its time and memory grow with the rows that the
// directory has, never with the size of the design.
type source struct {
	sweep    *sweep.Sweep
	data     *dataset.Dataset
	index    *dataset.Index
	statuses []schema.Status // by row
	flaws    []flaw          // in design order
	stored   *refine.Stored  // nil without a refinement
}

// flaw is a point that is not ok.
type flaw struct{ point, row int }

func newSource(s *sweep.Sweep, d *dataset.Dataset) (src *source, err error) {
	src = &source{sweep: s, data: d}
	if src.index, err = d.Index(); err != nil {
		return nil, err
	}
	if src.statuses, err = d.Statuses(); err != nil {
		return nil, err
	}
	if s.Refine != nil {
		src.stored, err = refine.NewStored(s, d, src.index)
	}
	return src, err
}

// reach is how far into the design it is worth looking at every point. A run goes through the design
// in order, so the finished points of a much larger one are at its start.
func (src *source) reach() int { return min(src.sweep.Len(), 2*src.data.Rows()+200_000) }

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

// survey notes which points are not ok, and how far each dimension has come. It returns the point
// through which the figures are cut: at the pinned levels, and elsewhere as near to the preferred
// ones as the finished points allow.
func (src *source) survey(v *view) (anchor int) {
	for _, d := range v.dims {
		d.first, d.last = d.n, -1
	}
	anchor = dataset.Missing
	src.index.Match(src.sweep, head{src.sweep, src.reach()}, func(point int, _ rows.ID, row int) {
		if row == dataset.Missing {
			return
		}
		if src.statuses[row] != schema.OK {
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

// sheet is some columns at some points. Its entries are numbered as the points were given.
type sheet struct {
	points []int
	rows   []int // in table, or dataset.Missing
	table  *table.Table
}

// read fetches the named columns that the directory has.
func (src *source) read(points []int, names ...string) (s *sheet, err error) {
	s = &sheet{points: points, rows: src.locate(points...)}
	found := slices.Sorted(slices.Values(s.rows))
	found = slices.Compact(slices.DeleteFunc(found, func(row int) bool { return row == dataset.Missing }))
	for i, row := range s.rows {
		if row != dataset.Missing {
			s.rows[i], _ = slices.BinarySearch(found, row)
		}
	}
	names = append([]string{rows.Status}, names...)
	s.table, err = src.data.Take(slices.DeleteFunc(names, func(name string) bool { return !src.data.Has(name) }), found)
	return s, err
}

func (s *sheet) empty() bool { return s.table.Len() == 0 }

func (s *sheet) has(i int) bool { return s.rows[i] != dataset.Missing }

// flawed reports whether entry i has a row that is not ok.
func (s *sheet) flawed(i int) bool { return s.has(i) && s.text(i, rows.Status) != schema.OK.String() }

func (s *sheet) text(i int, name string) string {
	if c := s.table.Column(name); c != nil && s.has(i) {
		return c.Text(s.rows[i])
	}
	return ""
}

func (s *sheet) list(i int, name string) []float64 {
	if c := s.table.Column(name); c != nil && s.has(i) {
		return c.List(s.rows[i])
	}
	return nil
}

// lists reports whether any entry has a list in a column.
func (s *sheet) lists(name string) bool {
	c := s.table.Column(name)
	return c != nil && len(c.Numbers) > 0
}

// numbers returns a column's value at every entry, with NaN for none.
func (s *sheet) numbers(name string) []float64 {
	// At a steady state fitness is 0, and an axis fitted to its rounding errors would show a false signal.
	const leastFitness = 1e-9
	values, c := slices.Repeat([]float64{math.NaN()}, len(s.rows)), s.table.Column(name)
	for i, row := range s.rows {
		if c != nil && row != dataset.Missing {
			if values[i] = c.Numbers[row]; strings.HasSuffix(name, "_fitness") && math.Abs(values[i]) < leastFitness {
				values[i] = 0
			}
		}
	}
	return values
}

// labelled gives the points of a design the labels of one case.
type labelled struct {
	sweep.Design
	labels []string
}

func (l labelled) Point(i int, p schema.Point) []string {
	l.Design.Point(i, p)
	return l.labels
}

// boundaries repeats the refinement on the one line through a point. It returns nil unless d is
// the refined dimension.
func (src *source) boundaries(d *dimension, point int) (*refine.Map, error) {
	s := src.sweep
	if s.Refine == nil || d == nil || d.axis != s.Refine.Axis || d.n > src.reach() {
		return nil, nil
	}
	condition := *s.Refine
	condition.Axis = 0
	line := &sweep.Sweep{Model: s.Model, Base: s.NewPoint(), Grid: s.Grid[d.axis:][:1], Refine: &condition}
	labels := s.Point(point, line.Base)
	src.stored.Found = src.stored.Found[:0]
	return refine.Search(line, func(design sweep.Design) ([]string, error) { return src.stored.Classify(labelled{design, labels}) })
}
