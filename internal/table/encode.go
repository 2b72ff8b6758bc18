package table

import (
	"bytes"
	"encoding/base64"
	"errors"
	"fmt"
	"slices"
	"unsafe"

	"github.com/apache/arrow/go/v17/arrow/ipc"
	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/compress"
	"github.com/apache/arrow/go/v17/parquet/file"
	"github.com/apache/arrow/go/v17/parquet/metadata"
	pqschema "github.com/apache/arrow/go/v17/parquet/schema"

	"github.com/dielsweep/dielsweep/schema"
)

// Parquet's definition levels for a value that is there: an optional scalar, and an optional
// element of an optional list.
const (
	scalarPresent  = 1
	elementPresent = 3
)

// encodeRows is how many rows go to the column writer at once, so that levels stay in cache.
const encodeRows = 512

// Encoder turns tables into Parquet files of one row group. It keeps its scratch space between
// calls and is not safe for concurrent use.
type Encoder struct {
	fields   []Field
	root     *pqschema.GroupNode
	metadata metadata.KeyValueMetadata

	defs, reps []int16
	floats     []float64
	texts      []parquet.ByteArray
}

// NewEncoder returns an encoder for tables with these fields.
func NewEncoder(fields []Field) (*Encoder, error) {
	root, err := parquetSchema(fields)
	if err != nil {
		return nil, err
	}
	// Arrow readers take units from this key. An empty IPC stream is its schema and an 8-byte end mark.
	var stream bytes.Buffer
	if err := ipc.NewWriter(&stream, ipc.WithSchema(ArrowSchema(fields))).Close(); err != nil {
		return nil, err
	}
	e := &Encoder{fields: fields, root: root}
	return e, e.metadata.Append("ARROW:schema", base64.StdEncoding.EncodeToString(stream.Bytes()[:stream.Len()-8]))
}

// Encode appends a whole Parquet file to dst. It works in memory because the library's writer
// hides the errors of a failing sink.
func (e *Encoder) Encode(dst []byte, t *Table) ([]byte, error) {
	if !slices.Equal(t.Fields(), e.fields) {
		return nil, errors.New("encode Parquet: the table has other columns than the encoder")
	}
	// Snappy shrinks constant columns for less processor time than a dictionary does. Statistics
	// are left out: the library gets them wrong for several types, and readers filter by them.
	properties := parquet.NewWriterProperties(
		parquet.WithCompression(compress.Codecs.Snappy), parquet.WithDictionaryDefault(false),
		parquet.WithStats(false), parquet.WithBatchSize(1<<30), parquet.WithDataPageSize(128<<10))
	out := bytes.NewBuffer(dst)
	w := file.NewParquetWriter(out, e.root, file.WithWriterProps(properties), file.WithWriteMetadata(e.metadata))
	if t.Len() > 0 {
		group := w.AppendRowGroup()
		for i := range t.Columns {
			if err := e.writeColumn(group, &t.Columns[i]); err != nil {
				return nil, fmt.Errorf("encode column %s: %w", t.Columns[i].Name, err)
			}
		}
		if err := group.Close(); err != nil {
			return nil, fmt.Errorf("encode Parquet: %w", err)
		}
	}
	if err := errors.Join(w.FlushWithFooter(), w.Close()); err != nil {
		return nil, fmt.Errorf("encode Parquet: %w", err)
	}
	return out.Bytes(), nil
}

func (e *Encoder) writeColumn(group file.SerialRowGroupWriter, c *Column) error {
	w, err := group.NextColumn()
	for from := 0; err == nil && from < c.Len(); from += encodeRows {
		err = e.writeRows(w, c, from, min(from+encodeRows, c.Len()))
	}
	if err != nil {
		return err
	}
	return w.Close()
}

func (e *Encoder) writeRows(writer file.ColumnChunkWriter, c *Column, from, to int) (err error) {
	var values []float64
	var reps []int16
	if c.Kind.IsList() {
		values = e.listLevels(c, from, to)
		reps = e.reps
	} else {
		values = e.scalarLevels(c, from, to)
	}
	switch w := writer.(type) {
	case *file.Float64ColumnChunkWriter:
		_, err = w.WriteBatch(values, e.defs, reps)
	case *file.Int64ColumnChunkWriter:
		_, err = w.WriteBatch(convert(values, func(v float64) int64 { return int64(v) }), e.defs, reps)
	case *file.Int32ColumnChunkWriter:
		_, err = w.WriteBatch(convert(values, func(v float64) int32 { return int32(v) }), e.defs, reps)
	case *file.BooleanColumnChunkWriter:
		_, err = w.WriteBatch(convert(values, func(v float64) bool { return v != 0 }), e.defs, reps)
	case *file.ByteArrayColumnChunkWriter:
		_, err = w.WriteBatch(e.texts, e.defs, reps)
	}
	return err
}

// scalarLevels fills e.defs and gathers the values that are not null: texts in e.texts, numbers
// in the result.
func (e *Encoder) scalarLevels(c *Column, from, to int) []float64 {
	e.defs, e.floats, e.texts = e.defs[:0], e.floats[:0], e.texts[:0]
	for row := from; row < to; row++ {
		if c.IsNull(row) {
			e.defs = append(e.defs, 0)
			continue
		}
		e.defs = append(e.defs, scalarPresent)
		if c.Kind == schema.Text {
			// The writer only reads these bytes, so the string need not be copied.
			e.texts = append(e.texts, unsafe.Slice(unsafe.StringData(c.Texts[row]), len(c.Texts[row])))
		} else {
			e.floats = append(e.floats, c.Numbers[row])
		}
	}
	return e.floats
}

// listLevels fills e.defs and e.reps and returns the elements.
func (e *Encoder) listLevels(c *Column, from, to int) []float64 {
	e.defs, e.reps = e.defs[:0], e.reps[:0]
	elements := 0
	for row := from; row < to; row++ {
		n := len(c.List(row))
		elements += n
		e.defs, e.reps = append(e.defs, int16(min(n, 1)*elementPresent)), append(e.reps, 0)
		for range n - 1 {
			e.defs, e.reps = append(e.defs, elementPresent), append(e.reps, 1)
		}
	}
	return c.Numbers[c.ends[to-1]-elements : c.ends[to-1]]
}

func convert[From, To bool | int32 | int64 | float64](values []From, f func(From) To) []To {
	out := make([]To, len(values))
	for i, v := range values {
		out[i] = f(v)
	}
	return out
}

func parquetSchema(fields []Field) (*pqschema.GroupNode, error) {
	nodes := make(pqschema.FieldList, len(fields))
	for i, f := range fields {
		var err error
		if nodes[i], err = parquetNode(f); err != nil {
			return nil, fmt.Errorf("column %s: %w", f.Name, err)
		}
	}
	return pqschema.NewGroupNode("schema", parquet.Repetitions.Required, nodes, -1)
}

func parquetNode(f Field) (pqschema.Node, error) {
	optional := parquet.Repetitions.Optional
	listOf := func(element pqschema.Node) (pqschema.Node, error) {
		list, err := pqschema.NewGroupNode("list", parquet.Repetitions.Repeated, pqschema.FieldList{element}, -1)
		if err != nil {
			return nil, err
		}
		return pqschema.NewGroupNodeLogical(f.Name, optional, pqschema.FieldList{list}, pqschema.ListLogicalType{}, -1)
	}
	switch f.Kind {
	case schema.Int:
		return pqschema.NewInt64Node(f.Name, optional, -1), nil
	case schema.Date:
		return pqschema.NewPrimitiveNodeLogical(f.Name, optional, pqschema.DateLogicalType{}, parquet.Types.Int32, -1, -1)
	case schema.Text:
		return pqschema.NewPrimitiveNodeLogical(f.Name, optional, pqschema.StringLogicalType{}, parquet.Types.ByteArray, -1, -1)
	case schema.FloatList:
		return listOf(pqschema.NewFloat64Node("element", optional, -1))
	case schema.BoolList:
		return listOf(pqschema.NewBooleanNode("element", optional, -1))
	default:
		return pqschema.NewFloat64Node(f.Name, optional, -1), nil
	}
}
