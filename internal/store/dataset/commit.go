package dataset

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"

	"github.com/dielsweep/dielsweep/internal/store/durable"
	"github.com/dielsweep/dielsweep/internal/store/shard"
)

// Candidate is a shard that has passed its checks and is ready for [Writer.Commit].
type Candidate struct {
	Shard
	data []byte // the content, if the shard is in memory and not at Path
}

// Check checks a shard in memory against a checksum, a row count and the directory's columns. It parses the footer, but
// decodes no row.
func (w *Writer) Check(data []byte, rows int, checksum string) (*Candidate, error) {
	c := &Candidate{Shard: Shard{Rows: rows, Size: int64(len(data)), checksum: checksum}, data: data}
	return c, c.checkContent(bytes.NewReader(data), shard.Checksum(data), w.manifest.Columns)
}

// CheckFile is [Writer.Check] for a file. Whoever wrote the file must have flushed it to disk, because Commit only
// renames it.
func (w *Writer) CheckFile(path string, rows int, checksum string) (*Candidate, error) {
	c := &Candidate{Shard: Shard{Path: path, Rows: rows, checksum: checksum}}
	if info, err := os.Lstat(path); err != nil {
		return nil, err
	} else if !info.Mode().IsRegular() {
		return nil, damageError{errors.New("it is not a plain file")}
	}
	return c, c.checkFile(w.manifest.Columns)
}

// ErrNotMoved is returned by Commit for a file that cannot be renamed into the directory, for example because it is on
// another file system. The caller should read the file, and check and commit its bytes.
var ErrNotMoved = errors.New("the shard cannot be moved")

// Commit adds a shard to the directory. Once it has returned nil, the rows survive a loss of power. The caller must
// make sure that none of the shard's points has a row already.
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

// nextName returns an unused name for a shard, and the sequence number in that name.
func (w *Writer) nextName(rows int, checksum string) (name string, sequence int) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.sequence++
	return shardName(w.sequence, rows, checksum), w.sequence
}
