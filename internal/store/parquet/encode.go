package parquet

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
	pq "github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/compress"
	"github.com/apache/arrow/go/v17/parquet/file"
	"github.com/apache/arrow/go/v17/parquet/metadata"
	pqschema "github.com/apache/arrow/go/v17/parquet/schema"
	"github.com/klauspost/compress/s2"

	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

// Encoder turns tables into Parquet files of one row group. It keeps its scratch space between
// calls and is not safe for concurrent use.
type Encoder struct {
	fields    []table.Field
	root      *pqschema.GroupNode
	keyValues metadata.KeyValueMetadata

	chunks []columnChunk // of the file being built, one for each field
	rows   int
	page   []byte
}

// columnChunk is the pages of a column.
type columnChunk struct {
	pages []page
	data  []byte       // compressed, end to end
	text  table.Column // held back, to become one page: that is what lets a [Reader] take it in batches
}

type page struct{ levels, size, end int }

// NewEncoder returns an encoder for tables with these fields.
func NewEncoder(fields []table.Field) (*Encoder, error) {
	root, err := parquetSchema(fields)
	if err != nil {
		return nil, err
	}
	// Arrow readers take units from this key. An empty IPC stream is its schema and an 8-byte end mark.
	var stream bytes.Buffer
	if err := ipc.NewWriter(&stream, ipc.WithSchema(ArrowSchema(fields))).Close(); err != nil {
		return nil, err
	}
	e := &Encoder{fields: fields, root: root, chunks: make([]columnChunk, len(fields))}
	return e, e.keyValues.Append("ARROW:schema", base64.StdEncoding.EncodeToString(stream.Bytes()[:stream.Len()-8]))
}

// Encode returns the table as a whole Parquet file. For many tables, keep an [Encoder].
func Encode(t *table.Table) ([]byte, error) {
	encoder, err := NewEncoder(t.Fields())
	if err != nil {
		return nil, err
	}
	return encoder.Encode(nil, t)
}

// Encode returns a table as a whole Parquet file, in buffer if that is large enough.
func (e *Encoder) Encode(buffer []byte, t *table.Table) ([]byte, error) {
	if !slices.Equal(t.Fields(), e.fields) {
		return nil, errors.New("encode Parquet: the table has other columns than the encoder")
	}
	e.Add(t)
	return e.Finish(buffer)
}

// Add compresses more rows for the next file. Adding a few hundred at a time keeps them in the
// processor's cache. The table must have the encoder's fields.
//
// The library writes the page headers and the footer, and [appendPage] the pages: the
// library's column writers took three times as long, a tenth as much as an exact solve.
func (e *Encoder) Add(t *table.Table) {
	e.rows += t.Len()
	for i := range t.Columns {
		if c, into := &t.Columns[i], &e.chunks[i]; c.Kind == schema.Text {
			into.text.Field, into.text.Texts = c.Field, append(into.text.Texts, c.Texts...)
		} else {
			e.addPages(into, c)
		}
	}
}

// addPages uses plain encoding: Snappy shrinks constant columns for less processor time than a
// dictionary does.
func (e *Encoder) addPages(into *columnChunk, c *table.Column) {
	for from := 0; from < c.Len(); {
		to, levels := pageEnd(c, from), 0
		e.page, levels = appendPage(e.page[:0], c, from, to)
		end := len(into.data)
		into.data = slices.Grow(into.data, s2.MaxEncodedLen(len(e.page)))
		into.data = append(into.data, s2.EncodeSnappy(into.data[end:cap(into.data)], e.page)...)
		into.pages, from = append(into.pages, page{levels, len(e.page), len(into.data)}), to
	}
}

// Finish returns the rows added so far as a whole Parquet file, and starts the next. The file has
// no statistics, which readers would trust in filters.
func (e *Encoder) Finish(buffer []byte) ([]byte, error) {
	size := 0
	for i := range e.chunks {
		e.addPages(&e.chunks[i], &e.chunks[i].text)
		size += len(e.chunks[i].data)
	}
	defer e.reset()
	out := offsetBuffer{bytes.NewBuffer(append(ensureCapacity(buffer[:0], size+size/8), parquetMagic...))}
	builder := metadata.NewFileMetadataBuilder(pqschema.NewSchema(e.root),
		pq.NewWriterProperties(pq.WithCompression(compress.Codecs.Snappy)), e.keyValues)
	if e.rows > 0 {
		group, uncompressed := builder.AppendRowGroup(), int64(0)
		group.SetNumRows(e.rows)
		for i := range e.chunks {
			entry := group.NextColumnChunk()
			if err := e.chunks[i].write(out, entry); err != nil {
				return nil, fmt.Errorf("encode column %s: %w", e.fields[i].Name, err)
			}
			uncompressed += entry.Contents().MetaData.TotalUncompressedSize
		}
		if err := group.Finish(uncompressed, 0); err != nil {
			return nil, fmt.Errorf("encode Parquet: %w", err)
		}
	}
	footer, err := builder.Finish()
	if err == nil {
		err = writeFooter(out, footer)
	}
	return out.Bytes(), err
}

func (e *Encoder) reset() {
	e.rows = 0
	for i := range e.chunks {
		c := &e.chunks[i]
		c.pages, c.data = c.pages[:0], c.data[:0]
		c.text.Reset()
	}
}

type offsetBuffer struct{ *bytes.Buffer }

func (s offsetBuffer) Tell() int64 { return int64(s.Len()) }

func (c *columnChunk) write(out offsetBuffer, entry *metadata.ColumnChunkMetaDataBuilder) error {
	w, err := file.NewPageWriter(out, compress.Codecs.Snappy, compress.DefaultCompressionLevel, entry, 0, 0, memory.DefaultAllocator, false, nil, nil)
	if err != nil {
		return err
	}
	start := 0
	for _, p := range c.pages {
		_, err := w.WriteDataPage(file.NewDataPageV1(memory.NewBufferBytes(c.data[start:p.end]), int32(p.levels),
			pq.Encodings.Plain, pq.Encodings.RLE, pq.Encodings.RLE, int32(p.size)))
		if err != nil {
			return err
		}
		start = p.end
	}
	// Closing appends a copy of the chunk's metadata, which the format has deprecated. Without
	// one, file_offset must be 0.
	end := out.Len()
	err = w.Close(false, false)
	out.Truncate(end)
	entry.Contents().FileOffset = 0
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

func parquetSchema(fields []table.Field) (*pqschema.GroupNode, error) {
	nodes := make(pqschema.FieldList, len(fields))
	for i, f := range fields {
		var err error
		if nodes[i], err = parquetNode(f); err != nil {
			return nil, fmt.Errorf("column %s: %w", f.Name, err)
		}
	}
	return pqschema.NewGroupNode("schema", pq.Repetitions.Required, nodes, -1)
}

func parquetNode(f table.Field) (pqschema.Node, error) {
	optional := pq.Repetitions.Optional
	listOf := func(element pqschema.Node) (pqschema.Node, error) {
		list, err := pqschema.NewGroupNode("list", pq.Repetitions.Repeated, pqschema.FieldList{element}, -1)
		if err != nil {
			return nil, err
		}
		return pqschema.NewGroupNodeLogical(f.Name, optional, pqschema.FieldList{list}, pqschema.ListLogicalType{}, -1)
	}
	switch f.Kind {
	case schema.Int:
		return pqschema.NewInt64Node(f.Name, optional, -1), nil
	case schema.Date:
		return pqschema.NewPrimitiveNodeLogical(f.Name, optional, pqschema.DateLogicalType{}, pq.Types.Int32, -1, -1)
	case schema.Text:
		return pqschema.NewPrimitiveNodeLogical(f.Name, optional, pqschema.StringLogicalType{}, pq.Types.ByteArray, -1, -1)
	case schema.FloatList:
		return listOf(pqschema.NewFloat64Node("element", optional, -1))
	case schema.BoolList:
		return listOf(pqschema.NewBooleanNode("element", optional, -1))
	default:
		return pqschema.NewFloat64Node(f.Name, optional, -1), nil
	}
}
