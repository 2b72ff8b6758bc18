package parquet

import (
	"bytes"
	"encoding/binary"
	"io"
	"slices"

	pq "github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/metadata"

	"github.com/dielsweep/dielsweep/internal/store/table"
)

// parquetMagic is the first and the last four bytes of every Parquet file.
const parquetMagic = "PAR1"

// Splicer writes one Parquet file with many row groups to a stream. It copies the row groups of existing files byte for
// byte, without decoding them, and changes only their entries in the footer.
type Splicer struct {
	out     io.Writer
	offset  int64 // the number of bytes written to out
	footer  *metadata.FileMetaData
	encoder *Encoder
	buffer  []byte
}

// NewSplicer starts a file with these fields.
func NewSplicer(out io.Writer, fields []table.Field) (*Splicer, error) {
	encoder, err := NewEncoder(fields)
	if err != nil {
		return nil, err
	}
	// The footer of a file without rows is the starting point: it has the schema, and no row groups.
	empty, err := encoder.Encode(nil, table.New(fields))
	if err != nil {
		return nil, err
	}
	r, err := NewReader(bytes.NewReader(empty))
	if err != nil {
		return nil, err
	}
	n, err := io.WriteString(out, parquetMagic)
	return &Splicer{out: out, offset: int64(n), footer: r.file.MetaData(), encoder: encoder}, err
}

// Write adds a table as one row group.
func (s *Splicer) Write(t *table.Table) (err error) {
	if s.buffer, err = s.encoder.Encode(s.buffer, t); err != nil {
		return err
	}
	return s.Copy(bytes.NewReader(s.buffer))
}

// Copy adds every row group of a Parquet file with the same fields.
func (s *Splicer) Copy(source pq.ReaderAtSeeker) error {
	r, err := NewReader(source)
	if err != nil {
		return err
	}
	size, err := source.Seek(0, io.SeekEnd)
	if err != nil {
		return err
	}
	var tail [8]byte // A file ends with the length of its footer and the magic bytes.
	if _, err := source.ReadAt(tail[:], size-8); err != nil {
		return err
	}
	start := int64(len(parquetMagic))
	length := size - 8 - int64(binary.LittleEndian.Uint32(tail[:])) - start

	footer, shift := r.file.MetaData(), s.offset-start
	for _, group := range footer.RowGroups {
		// Both fields are optional. The ordinal has only 15 bits, so it could not number a large file's groups.
		group.FileOffset, group.Ordinal = nil, nil
		for _, chunk := range group.Columns {
			// This is the only offset to move, because the encoder writes no dictionary or index pages.
			chunk.MetaData.DataPageOffset += shift
			// Shards of format 1 have two defects, which are mended here: a nonzero file_offset, and an encoding that
			// is listed twice.
			chunk.FileOffset = 0
			slices.Sort(chunk.MetaData.Encodings)
			chunk.MetaData.Encodings = slices.Compact(chunk.MetaData.Encodings)
		}
	}
	if err := s.footer.AppendRowGroups(footer); err != nil {
		return err
	}
	n, err := io.CopyN(s.out, io.NewSectionReader(source, start, length), length)
	s.offset += n
	return err
}

// Rows returns the number of rows added so far.
func (s *Splicer) Rows() int { return int(s.footer.NumRows) }

// Close writes the footer. It does not close the underlying writer.
func (s *Splicer) Close() error { return writeFooter(s.out, s.footer) }
