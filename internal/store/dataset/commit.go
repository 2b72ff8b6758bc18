package dataset

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"

	"github.com/dielsweep/dielsweep/internal/store/durable"
	"github.com/dielsweep/dielsweep/internal/store/shard"
)

// Candidate is a shard that has been checked, and is not in the directory yet.
type Candidate struct {
	Shard
	data []byte // unless it is a file
}

// Check holds a shard in memory to a checksum, a row count and the directory's columns. It reads
// the footer, and no row.
func (w *Writer) Check(data []byte, rows int, checksum string) (*Candidate, error) {
	c := &Candidate{Shard: Shard{Rows: rows, Size: int64(len(data)), checksum: checksum}, data: data}
	return c, c.checkContent(bytes.NewReader(data), shard.Checksum(data), w.manifest.Columns)
}

// CheckFile is [Writer.Check] for a file that its writer has flushed to disk.
func (w *Writer) CheckFile(path string, rows int, checksum string) (*Candidate, error) {
	c := &Candidate{Shard: Shard{Path: path, Rows: rows, checksum: checksum}}
	if info, err := os.Lstat(path); err != nil {
		return nil, err
	} else if !info.Mode().IsRegular() {
		return nil, damageError{errors.New("it is not a plain file")}
	}
	return c, c.checkFile(w.manifest.Columns)
}

// ErrNotMoved is returned for a file that cannot be renamed into the directory, as one on another
// file system cannot. Commit its bytes instead.
var ErrNotMoved = errors.New("the shard cannot be moved")

// Commit adds a shard. Once it returns, the rows survive a loss of power.
func (w *Writer) Commit(c *Candidate) error {
	if err := w.lock.check(); err != nil {
		return err
	}
	s := c.Shard
	name, sequence := w.nextName(s.Rows, s.checksum)
	s.Path, s.sequence = filepath.Join(w.dir, PointsDir, name), sequence
	var err error
	switch {
	case c.Path == "":
		err = durable.Write(w.Scratch(), s.Path, durable.Bytes(c.data))
	case os.Rename(c.Path, s.Path) != nil:
		return ErrNotMoved
	default:
		err = durable.SyncDir(filepath.Dir(s.Path))
	}
	if err != nil {
		return w.WriteError(err)
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.shards = append(w.shards, s)
	w.snapshot = nil
	return nil
}

func (w *Writer) nextName(rows int, checksum string) (name string, sequence int) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.sequence++
	return shardName(w.sequence, rows, checksum), w.sequence
}
