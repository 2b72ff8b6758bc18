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

// Shard is one Parquet file of rows.
type Shard struct {
	Path     string
	Rows     int
	Size     int64
	Metadata shard.Metadata

	sequence    int
	checksum    string
	columnCount int  // fewer than the manifest's, if it was written before some were added
	inUse       bool // another program kept it from being merged
}

func shardName(sequence, rows int, checksum string) string {
	return fmt.Sprintf("part-%08d-%d-%s.parquet", sequence, rows, checksum)
}

// shardPattern also admits what file managers and sync tools call a second copy, such as
// "… (1).parquet": other readers would take its rows, so it counts as doubled rather than stray.
var shardPattern = regexp.MustCompile(`^part-(\d{8,15})-(\d{1,15})-([0-9a-f]{16})[^/\\]*\.parquet$`)

// damageError is a fault in a file's content, as opposed to a failure to read it.
type damageError struct{ error }

func (e damageError) Unwrap() error { return e.error }

var errOtherColumns = errors.New("its columns are not those of this sweep, so it came from another, or " + ManifestFile + " is an older copy")

// IsDamage reports whether an error is a fault in a shard's content, which reading it again will not mend.
func IsDamage(err error) bool {
	_, damaged := errors.AsType[damageError](err)
	return damaged
}

// checkShard holds a file to the checksum and row count in its name, and to the directory's columns.
func checkShard(path string, columns Columns) (Shard, error) {
	s := Shard{Path: path}
	match := shardPattern.FindStringSubmatch(filepath.Base(path))
	s.sequence, _ = strconv.Atoi(match[1]) // the pattern admits only digits
	s.Rows, _ = strconv.Atoi(match[2])
	s.checksum = match[3]
	err := s.checkFile(columns)
	return s, err
}

// hashBuffers are small enough to stay in the processor's cache between the copy and the hash.
var hashBuffers = sync.Pool{New: func() any { return new([256 << 10]byte) }}

func (s *Shard) checkFile(columns Columns) error {
	f, err := os.Open(s.Path)
	if err != nil {
		return err
	}
	defer f.Close() //nolint:errcheck // only read
	buffer := hashBuffers.Get().(*[256 << 10]byte)
	defer hashBuffers.Put(buffer)
	hash := xxh3.New()
	if s.Size, err = io.CopyBuffer(hash, struct{ io.Reader }{f}, buffer[:]); err != nil {
		return err
	}
	return s.checkContent(f, shard.FormatChecksum(hash.Sum64()), columns)
}

func (s *Shard) checkContent(source Source, checksum string, columns Columns) error {
	if checksum != s.checksum {
		return damageError{errors.New("its checksum is wrong, so it was truncated or altered")}
	}
	r, err := parquet.NewReader(source)
	if err == nil {
		columns = columns.present(r.Has)
		err = checkShape(r, s.Rows, columns.fields())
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

// OpenShard reads the footer of a shard whose checksum is right, and checks its rows and columns.
func OpenShard(source Source, rows int, fields []table.Field) (*parquet.Reader, error) {
	r, err := parquet.NewReader(source)
	if err != nil {
		return nil, err
	}
	return r, checkShape(r, rows, fields)
}

func checkShape(r *parquet.Reader, rows int, fields []table.Field) error {
	if r.Rows() != rows {
		return fmt.Errorf("it has %d rows in place of %d", r.Rows(), rows)
	}
	if r.CheckFields(fields) != nil {
		return errOtherColumns
	}
	return nil
}

// open calls use with the open shard.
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
