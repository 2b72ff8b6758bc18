package table

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/apache/arrow/go/v17/arrow/ipc"
	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/compress"
	"github.com/apache/arrow/go/v17/parquet/file"
	"github.com/apache/arrow/go/v17/parquet/metadata"
	pqschema "github.com/apache/arrow/go/v17/parquet/schema"
	"github.com/klauspost/compress/s2"

	"github.com/dielsweep/dielsweep/schema"
)

// Encoder turns tables into Parquet files of one row group. It keeps its scratch space between
// calls and is not safe for concurrent use.
type Encoder struct {
	fields   []Field
	root     *pqschema.GroupNode
	metadata metadata.KeyValueMetadata

	page, compressed []byte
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

// Encode returns a whole Parquet file, in buffer if that is large enough.
//
// The library writes the page headers and the footer, and [Column.appendPage] the pages: the
// library's column writers took three times as long, a tenth as much as an exact solve.
func (e *Encoder) Encode(buffer []byte, t *Table) ([]byte, error) {
	if !slices.Equal(t.Fields(), e.fields) {
		return nil, errors.New("encode Parquet: the table has other columns than the encoder")
	}
	out := sink{bytes.NewBuffer(append(buffer[:0], parquetMagic...))}
	builder := metadata.NewFileMetadataBuilder(pqschema.NewSchema(e.root),
		parquet.NewWriterProperties(parquet.WithCompression(compress.Codecs.Snappy)), e.metadata)
	if t.Len() > 0 {
		group, size := builder.AppendRowGroup(), int64(0)
		group.SetNumRows(t.Len())
		for i := range t.Columns {
			chunk := group.NextColumnChunk()
			if err := e.writeChunk(out, chunk, &t.Columns[i]); err != nil {
				return nil, fmt.Errorf("encode column %s: %w", t.Columns[i].Name, err)
			}
			size += chunk.Contents().MetaData.TotalUncompressedSize
		}
		if err := group.Finish(size, 0); err != nil {
			return nil, fmt.Errorf("encode Parquet: %w", err)
		}
	}
	footer, err := builder.Finish()
	if err == nil {
		err = writeFooter(out, footer)
	}
	return out.Bytes(), err
}

type sink struct{ *bytes.Buffer }

func (s sink) Tell() int64 { return int64(s.Len()) }

// writeChunk writes a column in plain encoding. Snappy shrinks constant columns for less processor
// time than a dictionary does. There are no statistics, which readers would trust in filters.
func (e *Encoder) writeChunk(out sink, chunk *metadata.ColumnChunkMetaDataBuilder, c *Column) error {
	w, err := file.NewPageWriter(out, compress.Codecs.Snappy, compress.DefaultCompressionLevel, chunk, 0, 0, memory.DefaultAllocator, false, nil, nil)
	if err != nil {
		return err
	}
	for from := 0; from < c.Len(); {
		to, levels := c.pageEnd(from), 0
		e.page, levels = c.appendPage(e.page[:0], from, to)
		e.compressed = s2.EncodeSnappy(slices.Grow(e.compressed[:0], s2.MaxEncodedLen(len(e.page))), e.page)
		page := file.NewDataPageV1(memory.NewBufferBytes(e.compressed), int32(levels),
			parquet.Encodings.Plain, parquet.Encodings.RLE, parquet.Encodings.RLE, int32(len(e.page)))
		if _, err := w.WriteDataPage(page); err != nil {
			return err
		}
		from = to
	}
	err = w.Close(false, false)
	const plain = 0 // which the library leaves out of the list of encodings
	chunk.Contents().MetaData.Encodings = append(chunk.Contents().MetaData.Encodings, plain)
	return err
}

func writeFooter(out io.Writer, footer *metadata.FileMetaData) error {
	var encoded bytes.Buffer
	if _, err := footer.WriteTo(&encoded, nil); err != nil {
		return err
	}
	end := binary.LittleEndian.AppendUint32(encoded.Bytes(), uint32(encoded.Len()))
	_, err := out.Write(append(end, parquetMagic...))
	return err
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
