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

// Encoder turns tables into Parquet files that have one row group. It reuses its buffers from one file to the next, and
// is not safe for concurrent use.
//
// The Arrow library writes the page headers and the footer, but [appendPage] writes the pages. The library's own column
// writers took three times as long, which was a tenth of the time of an exact solve.
type Encoder struct {
	fields    []table.Field
	root      *pqschema.GroupNode
	keyValues metadata.KeyValueMetadata // for the footer of every file

	// chunks and rows describe the file that is being built. There is one chunk for each field.
	chunks []columnChunk
	rows   int
	page   []byte // scratch space for one uncompressed page
}

// columnChunk is one column of the file that is being built.
type columnChunk struct {
	pages []page
	data  []byte // the compressed pages, end to end
	// text collects the values of a text column until Finish writes them as a single page. A [Reader] can read text in
	// batches only from a chunk that has one page.
	text table.Column
}

// page describes one compressed page of a [columnChunk].
type page struct {
	levels int // the number of values and nulls
	size   int // in bytes, before compression
	end    int // the offset in the chunk's data at which the page ends
}

// NewEncoder returns an encoder for tables with these fields.
func NewEncoder(fields []table.Field) (*Encoder, error) {
	root, err := parquetSchema(fields)
	if err != nil {
		return nil, err
	}
	// Arrow programs take units and descriptions from a serialised Arrow schema under the key ARROW:schema. An IPC
	// stream without records is exactly that schema, followed by an 8-byte end marker.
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

// Encode returns a table as a whole Parquet file. It reuses buffer if that is large enough.
func (e *Encoder) Encode(buffer []byte, t *table.Table) ([]byte, error) {
	if !slices.Equal(t.Fields(), e.fields) {
		return nil, errors.New("encode Parquet: the table has other columns than the encoder")
	}
	e.Add(t)
	return e.Finish(buffer)
}

// Add compresses more rows for the file that is being built. The table must have the encoder's fields. Adding a few
// hundred rows at a time is fastest, because they then stay in the processor's cache.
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

// addPages encodes and compresses a column, and appends its pages to a chunk. It uses plain encoding even for constant
// columns, because Snappy shrinks those in less processor time than dictionary encoding does.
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

// MoveFrom moves the rows of another encoder with the same fields to the end of this one's file. Several threads can
// therefore compress the rows of one file, each with its own encoder, and need a lock only for this copy.
func (e *Encoder) MoveFrom(other *Encoder) {
	e.rows += other.rows
	for i := range e.chunks {
		into, from := &e.chunks[i], &other.chunks[i]
		for _, p := range from.pages {
			p.end += len(into.data)
			into.pages = append(into.pages, p)
		}
		into.data = append(ensureCapacity(into.data, len(from.data)), from.data...)
		into.text.Field = e.fields[i]
		into.text.Texts = append(into.text.Texts, from.text.Texts...)
	}
	other.reset()
}

// ensureCapacity returns data with capacity for n more bytes, doubling the buffer if it must grow. The built-in append
// would grow a large buffer by only a quarter at a time. It would also zero the spare capacity, which makes the
// operating system map memory that may never be used.
func ensureCapacity(data []byte, n int) []byte {
	if cap(data)-len(data) >= n {
		return data
	}
	return append(make([]byte, 0, 2*(len(data)+n)), data...)
}

// Finish returns the rows added so far as a whole Parquet file, and starts a new file. It reuses buffer if that is
// large enough. The file has no column statistics, which other programs would trust when they filter rows.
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

// reset discards the file that is being built, and keeps its buffers.
func (e *Encoder) reset() {
	e.rows = 0
	for i := range e.chunks {
		c := &e.chunks[i]
		c.pages, c.data = c.pages[:0], c.data[:0]
		c.text.Reset()
	}
}

// offsetBuffer is a buffer that reports its position, as the library's page writer requires.
type offsetBuffer struct{ *bytes.Buffer }

func (s offsetBuffer) Tell() int64 { return int64(s.Len()) }

// write appends the chunk's pages, each with its header, to out, and fills in the chunk's entry for the footer.
func (c *columnChunk) write(out offsetBuffer, entry *metadata.ColumnChunkMetaDataBuilder) error {
	w, err := file.NewPageWriter(out, compress.Codecs.Snappy, compress.DefaultCompressionLevel,
		entry, 0, 0, memory.DefaultAllocator, false, nil, nil)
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
	// Closing the page writer appends a copy of the chunk's metadata. The format has deprecated that copy, so it is cut
	// off again, and the format then requires file_offset to be 0.
	end := out.Len()
	err = w.Close(false, false)
	out.Truncate(end)
	entry.Contents().FileOffset = 0
	return err
}

// writeFooter writes the end of a file: the footer, its length, and the magic bytes.
func writeFooter(out io.Writer, footer *metadata.FileMetaData) error {
	var encoded bytes.Buffer
	if _, err := footer.WriteTo(&encoded, nil); err != nil {
		return err
	}
	end := binary.LittleEndian.AppendUint32(encoded.Bytes(), uint32(encoded.Len()))
	_, err := out.Write(append(end, parquetMagic...))
	return err
}
