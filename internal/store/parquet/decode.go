package parquet

import (
	"errors"
	"fmt"
	"math"
	"slices"

	pq "github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/file"
	pqschema "github.com/apache/arrow/go/v17/parquet/schema"

	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

// Reader reads a Parquet file that an [Encoder] or a [Splicer] wrote.
//
// Verify the file's checksum before reading it, because the Arrow library can mistake a damaged page for an empty one.
type Reader struct {
	file *file.Reader
}

// NewReader reads the file's footer.
func NewReader(source pq.ReaderAtSeeker) (r *Reader, err error) {
	defer recoverAsError(&err)
	f, err := file.NewParquetReader(source)
	if err != nil {
		return nil, fmt.Errorf("not a whole Parquet file: %w", err)
	}
	return &Reader{file: f}, nil
}

// recoverAsError, when deferred, turns a panic into an error. The Arrow library panics on some damaged files.
func recoverAsError(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("damaged Parquet file: %v", cause)
	}
}

// Rows returns the number of rows in the file.
func (r *Reader) Rows() int { return int(r.file.NumRows()) }

// Groups returns the number of row groups.
func (r *Reader) Groups() int { return r.file.NumRowGroups() }

// GroupRows returns the number of rows in a row group.
func (r *Reader) GroupRows(group int) int { return int(r.file.MetaData().RowGroup(group).NumRows()) }

// GroupBytes returns the uncompressed size of a row group.
func (r *Reader) GroupBytes(group int) int64 {
	return r.file.MetaData().RowGroup(group).TotalByteSize()
}

// Has reports whether the file has a column of that name.
func (r *Reader) Has(name string) bool { return r.columnIndex(name) >= 0 }

// columnIndex returns the position of a column, or -1. Each field, even a list, has exactly one leaf in the schema, so
// the position of a field is also that of its column chunks.
func (r *Reader) columnIndex(name string) int {
	return r.file.MetaData().Schema.Root().FieldIndexByName(name)
}

// CheckFields returns an error unless the file has exactly these columns.
func (r *Reader) CheckFields(fields []table.Field) error {
	root, err := parquetSchema(fields)
	if err != nil {
		return err
	}
	if !pqschema.NewSchema(root).Equals(r.file.MetaData().Schema) {
		return errors.New("its columns are not those of this sweep")
	}
	return nil
}

// Read appends a row group to t, which may have any of the file's columns in any order.
func (r *Reader) Read(group int, t *table.Table) error { return r.ReadHead(group, math.MaxInt, t) }

// ReadHead is [Reader.Read] for at most the first maxRows rows of the group. It decompresses only the pages that hold
// them. If the group has more rows than that, t must have no list column.
func (r *Reader) ReadHead(group, maxRows int, t *table.Table) (err error) {
	defer recoverAsError(&err)
	rows, maxLevels := r.GroupRows(group), int64(math.MaxInt64)
	if maxRows < rows {
		rows, maxLevels = maxRows, int64(maxRows) // Except in a list, each row has one level.
	}
	for i := range t.Columns {
		c := &t.Columns[i]
		want := c.Len() + rows
		if err := r.readColumn(group, maxLevels, c); err != nil {
			return fmt.Errorf("read column %s: %w", c.Name, err)
		}
		if c.Len() != want {
			return fmt.Errorf("read column %s: %d rows are missing", c.Name, want-c.Len())
		}
	}
	return nil
}

// readLimits bounds the reading of a column chunk. Both numbers count levels: one for each value and each null.
type readLimits struct {
	batch int64 // how many to ask the library for at once
	total int64 // how many to read in all
}

// readColumn appends a column chunk to c, stopping after maxLevels values and nulls.
func (r *Reader) readColumn(group int, maxLevels int64, c *table.Column) error {
	index := r.columnIndex(c.Name)
	if index < 0 {
		return errors.New("the file has no such column")
	}
	column, err := r.file.RowGroup(group).Column(index)
	if err != nil {
		return err
	}
	chunk := r.file.MetaData().RowGroups[group].Columns[index].MetaData
	limits := readLimits{batch: min(max(chunk.NumValues, 1), 1024, maxLevels), total: maxLevels}
	switch in := column.(type) {
	case *file.Float64ColumnChunkReader:
		err = readNumbers(c, limits, in.ReadBatch, func(v float64) float64 { return v })
	case *file.Int64ColumnChunkReader:
		err = readNumbers(c, limits, in.ReadBatch, func(v int64) float64 { return float64(v) })
	case *file.Int32ColumnChunkReader:
		err = readNumbers(c, limits, in.ReadBatch, func(v int32) float64 { return float64(v) })
	case *file.BooleanColumnChunkReader:
		err = readNumbers(c, limits, in.ReadBatch, func(v bool) float64 {
			if v {
				return 1
			}
			return 0
		})
	case *file.ByteArrayColumnChunkReader:
		if pages := chunk.EncodingStats; len(pages) != 1 || pages[0].Count != 1 {
			// The library returns slices of its page buffer, which the next page overwrites. A batch that spanned two
			// pages would be corrupt.
			limits.batch = 1
		}
		err = readTexts(c, limits, in)
	}
	return errors.Join(err, column.Err())
}

// readNumbers appends the values that read returns to a numeric or list column, converting each with number.
func readNumbers[T bool | int32 | int64 | float64](
	c *table.Column, limits readLimits,
	read func(int64, []T, []int16, []int16) (int64, int, error), number func(T) float64,
) error {
	values, defs, reps := make([]T, limits.batch), make([]int16, limits.batch), make([]int16, limits.batch)
	for left := limits.total; left > 0; {
		levels, _, err := read(min(limits.batch, left), values, defs, reps)
		if levels == 0 || err != nil {
			return err
		}
		left -= levels
		c.Numbers = slices.Grow(c.Numbers, int(levels))
		next := 0
		for i, def := range defs[:levels] {
			if def > 0 {
				c.AppendNumber(number(values[next]))
				next++
			} else if !c.Kind.IsList() {
				c.AppendNumber(schema.Null())
			}
			if c.Kind.IsList() {
				if reps[i] == 0 {
					c.Ends = append(c.Ends, 0)
				}
				c.Ends[len(c.Ends)-1] = len(c.Numbers)
			}
		}
	}
	return nil
}

// readTexts appends the values of a text column to c.
func readTexts(c *table.Column, limits readLimits, in *file.ByteArrayColumnChunkReader) error {
	values, defs := make([]pq.ByteArray, limits.batch), make([]int16, limits.batch)
	last := "" // Consecutive rows with the same text share one string, which saves allocating it again.
	for left := limits.total; left > 0; {
		levels, _, err := in.ReadBatch(min(limits.batch, left), values, defs, nil)
		if levels == 0 || err != nil {
			return err
		}
		left -= levels
		next := 0
		for _, def := range defs[:levels] {
			if def == 0 {
				c.AppendText("")
				continue
			}
			if string(values[next]) != last {
				last = string(values[next])
			}
			c.AppendText(last)
			next++
		}
	}
	return nil
}
