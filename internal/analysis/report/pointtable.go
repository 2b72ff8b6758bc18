package report

import (
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

// pointTable holds some columns of the rows at a list of points. Entry i is the ith point of that list, whether or not
// it has a row. The accessors return an empty value for an entry without a row, and for a column that the directory
// lacks.
type pointTable struct {
	sweep  *sweep.Sweep
	design sweep.Design // the list of points
	points []int        // their numbers; nil for a table of [source.readDesign]
	rows   []int        // the row in table of each entry, or dataset.Missing
	table  *table.Table // each row once, however many entries share it

	warningColumn string // the name under which the directory stores the warnings
}

// read returns a table of the points, with their status, their warning, and those of the named columns that the
// directory has.
func (src *source) read(points []int, names ...string) (*pointTable, error) {
	s, err := src.readDesign(designSubset{src.sweep, points}, names...)
	s.points = points
	return s, err
}

// readDesign is like [source.read], for points that need not be in the sweep's own design.
func (src *source) readDesign(d sweep.Design, names ...string) (s *pointTable, err error) {
	s = &pointTable{
		sweep: src.sweep, design: d, rows: src.index.Locate(src.sweep, d), warningColumn: src.data.WarningColumn(),
	}
	found := slices.Sorted(slices.Values(s.rows))
	found = slices.Compact(slices.DeleteFunc(found, func(row int) bool { return row == dataset.Missing }))
	for i, row := range s.rows {
		if row != dataset.Missing {
			s.rows[i], _ = slices.BinarySearch(found, row)
		}
	}
	var columns []string
	for _, name := range append([]string{rows.Status, s.warningColumn}, names...) {
		if src.data.Has(name) && !slices.Contains(columns, name) {
			columns = append(columns, name)
		}
	}
	s.table, err = src.data.Take(columns, found)
	return s, err
}

// isEmpty reports whether no entry has a row.
func (s *pointTable) isEmpty() bool { return s.table.Len() == 0 }

func (s *pointTable) hasRow(i int) bool { return s.rows[i] != dataset.Missing }

// notOK reports whether entry i has a row that is not ok.
func (s *pointTable) notOK(i int) bool {
	return s.hasRow(i) && s.text(i, rows.Status) != schema.OK.String()
}

// unreliable reports whether entry i is not ok, or has a warning that names any of the outputs.
func (s *pointTable) unreliable(i int, outputs ...string) bool {
	return s.notOK(i) || containsAny(s.warnedOutputs(i), outputs)
}

// warnedOutputs returns the outputs that the warning of entry i names.
func (s *pointTable) warnedOutputs(i int) []string {
	return slices.Collect(rows.Warned(s.text(i, s.warningColumn)))
}

func (s *pointTable) text(i int, name string) string {
	if c := s.table.Column(name); c != nil && s.hasRow(i) {
		return c.Text(s.rows[i])
	}
	return ""
}

func (s *pointTable) list(i int, name string) []float64 {
	if c := s.table.Column(name); c != nil && s.hasRow(i) {
		return c.List(s.rows[i])
	}
	return nil
}

// hasLists reports whether any entry has values in any of the named list columns.
func (s *pointTable) hasLists(names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool {
		c := s.table.Column(name)
		return c != nil && len(c.Numbers) > 0
	})
}

// numbers returns a scalar column's value at every entry, with NaN where there is none.
func (s *pointTable) numbers(name string) []float64 {
	values := slices.Repeat([]float64{math.NaN()}, len(s.rows))
	c := s.table.Column(name)
	for i, row := range s.rows {
		// In an older directory, a column of text labels may have the name of an output that the model gained later.
		if c != nil && c.Kind != schema.Text && row != dataset.Missing {
			values[i] = c.Numbers[row]
		}
	}
	return values
}
