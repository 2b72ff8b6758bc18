package dataset

import (
	"fmt"
	"os"
	"slices"

	"github.com/dielsweep/dielsweep/internal/store/parquet"
	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

// Scan calls use with the named columns of each row group in turn, and the number of its first
// row. The table is reused.
func (d *Dataset) Scan(names []string, use func(t *table.Table, first int) error) error {
	return d.scan(names, func(int, int) bool { return true }, use)
}

// scan is Scan over the row groups for which wanted(first row, end row) holds.
func (d *Dataset) scan(names []string, wanted func(first, end int) bool, use func(*table.Table, int) error) error {
	fields, err := d.Fields(names...)
	if err != nil {
		return err
	}
	t, start := table.New(fields), 0
	for _, s := range d.Shards {
		first := start
		if start += s.Rows; !wanted(first, start) {
			continue
		}
		err := s.open(func(_ *os.File, r *parquet.Reader) error {
			for g := range r.Groups() {
				end := first + r.GroupRows(g)
				if wanted(first, end) {
					t.Reset()
					if err := d.Manifest.Columns.read(r, g, t); err != nil {
						return fmt.Errorf("%s: %w", s.Path, err)
					}
					if err := use(t, first); err != nil {
						return err
					}
				}
				first = end
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// Take returns the named columns of the given rows, in that order. It reads only the row groups
// that hold them.
func (d *Dataset) Take(names []string, rowNumbers []int) (*table.Table, error) {
	fields, err := d.Fields(names...)
	if err != nil {
		return nil, err
	}
	stored := slices.Compact(slices.Sorted(slices.Values(rowNumbers)))
	from := func(row int) int {
		i, _ := slices.BinarySearch(stored, row)
		return i
	}
	found := table.New(fields)
	err = d.scan(names, func(first, end int) bool { return from(first) < from(end) }, func(t *table.Table, first int) error {
		for _, row := range stored[from(first):from(first+t.Len())] {
			found.AppendFrom(t, row-first)
		}
		return nil
	})
	if err != nil || slices.Equal(stored, rowNumbers) {
		return found, err
	}
	ordered := table.New(fields)
	for _, row := range rowNumbers {
		ordered.AppendFrom(found, from(row))
	}
	return ordered, nil
}

// streamBatchBytes is about how much of the rows Stream holds at once: more than a row group, so that
// few groups are decoded twice.
const streamBatchBytes = 64 << 20

// Stream is [Dataset.Take] in batches of bounded size.
func (d *Dataset) Stream(names []string, rowNumbers []int, use func(*table.Table) error) error {
	var widest int64 = 1 // bytes in a row
	for _, s := range d.Shards {
		err := s.open(func(_ *os.File, r *parquet.Reader) error {
			for g := range r.Groups() {
				widest = max(widest, r.GroupBytes(g)/int64(r.GroupRows(g)))
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	for batch := range slices.Chunk(rowNumbers, int(max(1, streamBatchBytes/widest))) {
		t, err := d.Take(names, batch)
		if err == nil {
			err = use(t)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Statuses returns the status of every row.
func (d *Dataset) Statuses() ([]schema.Status, error) {
	statuses := make([]schema.Status, 0, d.Rows())
	err := d.Scan([]string{rows.Status}, func(t *table.Table, _ int) error {
		for _, text := range t.Columns[0].Texts {
			statuses = append(statuses, rows.ParseStatus(text))
		}
		return nil
	})
	return statuses, err
}

// WarningColumn names the column of the rows' warnings, or returns "" in format 1, which has none.
// [rows.Warning] will not do, since a label may have that name.
func (d *Dataset) WarningColumn() string {
	for _, c := range d.Manifest.Columns {
		if c.Added { // it is the first that was
			return c.Name
		}
	}
	return ""
}

// Warned reports for every row whether its warning names any of the outputs.
func (d *Dataset) Warned(outputs ...string) ([]bool, error) {
	warned := make([]bool, d.Rows())
	column := d.WarningColumn()
	if column == "" {
		return warned, nil
	}
	return warned, d.Scan([]string{column}, func(t *table.Table, first int) error {
		for i, text := range t.Columns[0].Texts {
			warned[first+i] = text != "" && slices.ContainsFunc(outputs, func(name string) bool { return rows.Warns(text, name) })
		}
		return nil
	})
}

// Values returns a scalar output for every row, as the solver gave it: a choice by its position.
// An output that was added after the rows were stored is null.
func (d *Dataset) Values(o *schema.Output) ([]float64, error) {
	if !d.Has(o.Name) {
		return slices.Repeat([]float64{schema.Null()}, d.Rows()), nil
	}
	values := make([]float64, 0, d.Rows())
	err := d.Scan([]string{o.Name}, func(t *table.Table, _ int) error {
		values = append(values, t.Columns[0].Numbers...)
		for _, text := range t.Columns[0].Texts {
			if i := slices.Index(o.Choices, text); i >= 0 {
				values = append(values, float64(i))
			} else {
				values = append(values, schema.Null())
			}
		}
		return nil
	})
	return values, err
}
