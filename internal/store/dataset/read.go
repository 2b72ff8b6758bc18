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

// Scan calls use for each row group in turn, with the named columns and the number of the group's first row. The table
// is overwritten by the next call, so use must copy what it keeps.
func (d *Dataset) Scan(names []string, use func(t *table.Table, first int) error) error {
	return d.scan(names, func(int, int) bool { return true }, use)
}

// scan is [Dataset.Scan], but skips each shard and row group for which wanted returns false. The arguments of wanted
// are the number of the first row and the number after the last.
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

// Take returns the named columns of the given rows, in the order given, which may repeat a row. It reads only the row
// groups that hold those rows.
func (d *Dataset) Take(names []string, rowNumbers []int) (*table.Table, error) {
	fields, err := d.Fields(names...)
	if err != nil {
		return nil, err
	}
	sorted := slices.Compact(slices.Sorted(slices.Values(rowNumbers)))
	// position returns the position in sorted of the first number that is at least row.
	position := func(row int) int {
		i, _ := slices.BinarySearch(sorted, row)
		return i
	}
	found := table.New(fields)
	wanted := func(first, end int) bool { return position(first) < position(end) }
	err = d.scan(names, wanted, func(t *table.Table, first int) error {
		for _, row := range sorted[position(first):position(first+t.Len())] {
			found.AppendFrom(t, row-first)
		}
		return nil
	})
	if err != nil || slices.Equal(sorted, rowNumbers) {
		return found, err
	}
	ordered := table.New(fields)
	for _, row := range rowNumbers {
		ordered.AppendFrom(found, position(row))
	}
	return ordered, nil
}

// streamBatchBytes is the approximate size of a batch of [Dataset.Stream]. A row group is decoded again for each batch
// that needs some of its rows, so a batch is made larger than a row group.
const streamBatchBytes = 64 << 20

// Stream is [Dataset.Take] for more rows than fit in memory. It calls use with one batch of the rows at a time.
func (d *Dataset) Stream(names []string, rowNumbers []int, use func(*table.Table) error) error {
	var widest int64 = 1 // the largest mean size of a row in any row group, in bytes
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

// WarningColumn returns the name of the warning column, or the empty string in format 1, which has none. The name is
// not always [rows.Warning], because a label may have taken that.
func (d *Dataset) WarningColumn() string {
	for _, c := range d.Manifest.Columns {
		if c.Added { // The warning column is the first added column.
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
			isNamed := func(output string) bool { return rows.Warns(text, output) }
			warned[first+i] = text != "" && slices.ContainsFunc(outputs, isNamed)
		}
		return nil
	})
}

// Values returns a scalar output for every row, in the form that the solver gave it, so a choice is its position among
// the choices. An output that the model gained after the rows were stored is null.
func (d *Dataset) Values(o *schema.Output) ([]float64, error) {
	if !d.Has(o.Name) {
		return slices.Repeat([]float64{schema.Null()}, d.Rows()), nil
	}
	values := make([]float64, 0, d.Rows())
	err := d.Scan([]string{o.Name}, func(t *table.Table, _ int) error {
		column := &t.Columns[0]
		if column.Kind != schema.Text {
			values = append(values, column.Numbers...)
			return nil
		}
		for row := range column.Texts {
			values = append(values, rows.ScalarAt(column, o.Choices, row))
		}
		return nil
	})
	return values, err
}
