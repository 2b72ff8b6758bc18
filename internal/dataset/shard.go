package dataset

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strconv"

	"github.com/zeebo/xxh3"

	"github.com/dielsweep/dielsweep/internal/table"
)

// Shard is one Parquet file of rows.
type Shard struct {
	Path string
	Rows int
	Size int64

	sequence int
}

// Checksum returns the 64-bit XXH3 hash of data, in hexadecimal.
func Checksum(data []byte) string { return formatChecksum(xxh3.Hash(data)) }

func formatChecksum(sum uint64) string { return fmt.Sprintf("%016x", sum) }

func shardName(sequence, rows int, checksum string) string {
	return fmt.Sprintf("part-%08d-%d-%s.parquet", sequence, rows, checksum)
}

var shardPattern = regexp.MustCompile(`^part-(\d{8,15})-(\d{1,15})-([0-9a-f]{16})\.parquet$`)

// damageError is a fault in a file's content, as opposed to a failure to read it.
type damageError struct{ error }

// checkShard holds a file to the checksum and row count in its name, and to the directory's columns.
func checkShard(path string, fields []table.Field) (Shard, error) {
	s := Shard{Path: path}
	match := shardPattern.FindStringSubmatch(filepath.Base(path))
	if match == nil {
		return s, damageError{errors.New("its name is not that of a shard")}
	}
	s.sequence, _ = strconv.Atoi(match[1]) // the pattern admits only digits
	s.Rows, _ = strconv.Atoi(match[2])
	f, err := os.Open(path)
	if err != nil {
		return s, err
	}
	defer f.Close() //nolint:errcheck // only read
	hash := xxh3.New()
	if s.Size, err = io.Copy(hash, f); err != nil {
		return s, err
	}
	if formatChecksum(hash.Sum64()) != match[3] {
		return s, damageError{errors.New("its checksum is wrong, so it was truncated or altered")}
	}
	if _, err := OpenShard(f, s.Rows, fields); err != nil {
		return s, damageError{err}
	}
	return s, nil
}

// Source is an open shard: a file, or bytes in memory.
type Source interface {
	io.ReaderAt
	io.Seeker
}

// OpenShard reads the footer of a shard whose checksum is right, and checks its rows and columns.
func OpenShard(source Source, rows int, fields []table.Field) (*table.Reader, error) {
	r, err := table.NewReader(source)
	if err != nil {
		return nil, err
	}
	if r.Rows() != rows {
		return nil, fmt.Errorf("it has %d rows in place of %d", r.Rows(), rows)
	}
	return r, r.CheckFields(fields)
}

// read calls use with the open shard.
func (s Shard) read(use func(f *os.File, r *table.Reader) error) error {
	f, err := os.Open(s.Path)
	if err != nil {
		return err
	}
	defer f.Close() //nolint:errcheck // only read
	r, err := table.NewReader(f)
	if err != nil {
		return fmt.Errorf("%s: %w", s.Path, err)
	}
	return use(f, r)
}
