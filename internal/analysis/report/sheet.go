package report

import (
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

// pointTable is some columns at some points. Its entries are numbered as the points were given.
type pointTable struct {
	points []int
	rows   []int // in table, or dataset.Missing
	table  *table.Table

	warningColumn string
}

// read fetches the named columns that the directory has.
func (src *source) read(points []int, names ...string) (s *pointTable, err error) {
	s = &pointTable{points: points, rows: src.locate(points...), warningColumn: src.data.WarningColumn()}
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

func (s *pointTable) isEmpty() bool { return s.table.Len() == 0 }

func (s *pointTable) hasRow(i int) bool { return s.rows[i] != dataset.Missing }

// notOK reports whether entry i has a row that is not ok.
func (s *pointTable) notOK(i int) bool {
	return s.hasRow(i) && s.text(i, rows.Status) != schema.OK.String()
}

// unreliable reports whether entry i is flawed, or has a warning that names any of the outputs.
func (s *pointTable) unreliable(i int, outputs ...string) bool {
	return s.notOK(i) || warnsAny(s.warning(i), outputs)
}

func (s *pointTable) warning(i int) string { return s.text(i, s.warningColumn) }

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

// hasLists reports whether any entry has a list in any of the columns.
func (s *pointTable) hasLists(names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool {
		c := s.table.Column(name)
		return c != nil && len(c.Numbers) > 0
	})
}

// numbers returns a column's value at every entry, with NaN for none.
func (s *pointTable) numbers(name string) []float64 {
	values := slices.Repeat([]float64{math.NaN()}, len(s.rows))
	c := s.table.Column(name)
	for i, row := range s.rows {
		if c != nil && c.Kind != schema.Text && row != dataset.Missing { // a label may have an added output's name
			values[i] = c.Numbers[row]
		}
	}
	return values
}
