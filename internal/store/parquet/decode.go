package parquet

import (
	"errors"
	"fmt"
	"slices"

	pq "github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/file"
	pqschema "github.com/apache/arrow/go/v17/parquet/schema"

	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

// Reader reads a Parquet file that an [Encoder] or a [Splicer] wrote.
//
// The library can take a damaged page for an empty one, so check the file's checksum first.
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
func (r *Reader) Read(group int, t *table.Table) (err error) {
	defer recoverAsError(&err)
	for i := range t.Columns {
		c := &t.Columns[i]
		want := c.Len() + r.GroupRows(group)
		if err := r.readColumn(group, c); err != nil {
			return fmt.Errorf("read column %s: %w", c.Name, err)
		}
		if c.Len() != want {
			return fmt.Errorf("read column %s: %d rows are missing", c.Name, want-c.Len())
		}
	}
	return nil
}

func (r *Reader) readColumn(group int, c *table.Column) error {
	// No field is nested but lists, so the nth field is the nth leaf column.
	index := r.file.MetaData().Schema.Root().FieldIndexByName(c.Name)
	if index < 0 {
		return errors.New("the file has no such column")
	}
	column, err := r.file.RowGroup(group).Column(index)
	if err != nil {
		return err
	}
	chunk := r.file.MetaData().RowGroups[group].Columns[index].MetaData
	batch := min(max(chunk.NumValues, 1), 1024)
	switch in := column.(type) {
	case *file.Float64ColumnChunkReader:
		err = readNumbers(c, batch, in.ReadBatch, func(v float64) float64 { return v })
	case *file.Int64ColumnChunkReader:
		err = readNumbers(c, batch, in.ReadBatch, func(v int64) float64 { return float64(v) })
	case *file.Int32ColumnChunkReader:
		err = readNumbers(c, batch, in.ReadBatch, func(v int32) float64 { return float64(v) })
	case *file.BooleanColumnChunkReader:
		err = readNumbers(c, batch, in.ReadBatch, func(v bool) float64 {
			if v {
				return 1
			}
			return 0
		})
	case *file.ByteArrayColumnChunkReader:
		if pages := chunk.EncodingStats; len(pages) != 1 || pages[0].Count != 1 {
			batch = 1 // the values point into their page, which the next page overwrites
		}
		err = readTexts(c, batch, in)
	}
	return errors.Join(err, column.Err())
}

func readNumbers[T bool | int32 | int64 | float64](
	c *table.Column, batch int64, read func(int64, []T, []int16, []int16) (int64, int, error), number func(T) float64,
) error {
	values, defs, reps := make([]T, batch), make([]int16, batch), make([]int16, batch)
	for {
		levels, _, err := read(batch, values, defs, reps)
		if levels == 0 || err != nil {
			return err
		}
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
}

func readTexts(c *table.Column, batch int64, in *file.ByteArrayColumnChunkReader) error {
	values, defs := make([]pq.ByteArray, batch), make([]int16, batch)
	last := "" // runs of one text share its memory
	for {
		levels, _, err := in.ReadBatch(batch, values, defs, nil)
		if levels == 0 || err != nil {
			return err
		}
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
}
