package dataset

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"sync"

	"github.com/zeebo/xxh3"

	"github.com/dielsweep/dielsweep/internal/store/parquet"
	"github.com/dielsweep/dielsweep/internal/store/shard"
	"github.com/dielsweep/dielsweep/internal/store/table"
)

// Shard describes one Parquet file of rows.
type Shard struct {
	Path     string
	Rows     int
	Size     int64 // in bytes
	Metadata shard.Metadata

	sequence    int // the number in its name, which makes the name unique
	checksum    string
	columnCount int  // less than the manifest's if the shard was written before a column was added
	inUse       bool // A merge of this shard was undone because a file was in use, and is not tried again.
}

// shardName returns the name of a shard's file.
func shardName(sequence, rows int, checksum string) string {
	return fmt.Sprintf("part-%08d-%d-%s.parquet", sequence, rows, checksum)
}

// shardPattern matches the result of [shardName]. It also matches the names that file managers and sync tools give to a
// second copy, such as "… (1).parquet". Other programs would read the rows of such a copy, so it must be treated as
// duplicate rows, which are removed, and not as a stray file, which is left.
var shardPattern = regexp.MustCompile(`^part-(\d{8,15})-(\d{1,15})-([0-9a-f]{16})[^/\\]*\.parquet$`)

// damageError is a fault in a file's content, as opposed to a failure to read it.
type damageError struct{ error }

func (e damageError) Unwrap() error { return e.error }

// errOtherColumns is the fault of an intact shard whose columns are not the directory's.
var errOtherColumns = errors.New("its columns are not those of this sweep, so it came from another, or " +
	ManifestFile + " is an older copy")

// IsDamage reports whether err is a fault in a shard's content. Reading such a shard again will not help.
func IsDamage(err error) bool {
	_, damaged := errors.AsType[damageError](err)
	return damaged
}

// checkShard checks a file against the checksum and row count in its name, and against the directory's columns. The
// name must match [shardPattern].
func checkShard(path string, columns Columns) (Shard, error) {
	s := Shard{Path: path}
	match := shardPattern.FindStringSubmatch(filepath.Base(path))
	s.sequence, _ = strconv.Atoi(match[1]) // The pattern admits only digits.
	s.Rows, _ = strconv.Atoi(match[2])
	s.checksum = match[3]
	err := s.checkFile(columns)
	return s, err
}

// hashBuffers holds the buffers for hashing files. Each is small enough to stay in the processor's cache between being
// filled and being hashed.
var hashBuffers = sync.Pool{New: func() any { return new([256 << 10]byte) }}

// checkFile hashes the file at s.Path, records its size, and calls [Shard.checkContent].
func (s *Shard) checkFile(columns Columns) error {
	f, err := os.Open(s.Path)
	if err != nil {
		return err
	}
	defer f.Close() //nolint:errcheck // only read
	buffer := hashBuffers.Get().(*[256 << 10]byte)
	defer hashBuffers.Put(buffer)
	hash := xxh3.New()
	// The wrapper hides the file's WriteTo method, which would make CopyBuffer ignore the buffer.
	if s.Size, err = io.CopyBuffer(hash, struct{ io.Reader }{f}, buffer[:]); err != nil {
		return err
	}
	return s.checkContent(f, shard.FormatChecksum(hash.Sum64()), columns)
}

// checkContent checks that the content, whose hash is checksum, has the checksum and row count in s. It must also have
// the given columns, though it may lack added ones. checkContent then fills in the rest of s from the footer.
func (s *Shard) checkContent(source Source, checksum string, columns Columns) error {
	if checksum != s.checksum {
		return damageError{errors.New("its checksum is wrong, so it was truncated or altered")}
	}
	r, err := parquet.NewReader(source)
	if err == nil {
		columns = columns.present(r.Has)
		err = checkFooter(r, s.Rows, columns.fields())
	}
	if err != nil {
		return damageError{err}
	}
	s.columnCount, s.Metadata = len(columns), shard.ParseMetadata(r.Metadata(), s.Rows)
	return nil
}

// Source is an open shard: a file, or bytes in memory.
type Source interface {
	io.ReaderAt
	io.Seeker
}

// OpenShard reads the footer of a Parquet file, and checks that the file has these fields and this number of rows. It
// does not verify a checksum.
func OpenShard(source Source, rows int, fields []table.Field) (*parquet.Reader, error) {
	r, err := parquet.NewReader(source)
	if err != nil {
		return nil, err
	}
	return r, checkFooter(r, rows, fields)
}

// checkFooter returns an error unless the file has these fields and this number of rows.
func checkFooter(r *parquet.Reader, rows int, fields []table.Field) error {
	if r.Rows() != rows {
		return fmt.Errorf("it has %d rows in place of %d", r.Rows(), rows)
	}
	if r.CheckFields(fields) != nil {
		return errOtherColumns
	}
	return nil
}

// open opens the shard's file, calls use, and closes the file.
func (s Shard) open(use func(f *os.File, r *parquet.Reader) error) error {
	f, err := os.Open(s.Path)
	if err != nil {
		return err
	}
	defer f.Close() //nolint:errcheck // only read
	r, err := parquet.NewReader(f)
	if err != nil {
		return fmt.Errorf("%s: %w", s.Path, err)
	}
	return use(f, r)
}
