package staging

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/store/durable"
)

// directoryStore is a folder that the coordinator and all workers have mounted.
type directoryStore string

// Directory returns the store that keeps its shards in the folder at path.
func Directory(path string) Store { return directoryStore(path) }

func (directoryStore) Kind() string     { return "directory" }
func (d directoryStore) String() string { return "directory " + string(d) }

// Path implements [Mounted].
func (d directoryStore) Path(key string) string { return filepath.Join(string(d), key) }

func (d directoryStore) Prepare(context.Context, queue.Settings) error {
	return os.MkdirAll(string(d), 0o777)
}

// Put writes the file under its final name. That is safe because nobody learns the key until Put has returned. Put also
// flushes the file, which on a cluster's file system only the writer can do, so that the coordinator can commit it with
// a rename alone.
func (d directoryStore) Put(ctx context.Context, key string, data []byte) error {
	if err := d.Prepare(ctx, queue.Settings{}); err != nil {
		return err
	}
	return durable.Create(d.Path(key), durable.Bytes(data))
}

func (d directoryStore) Get(_ context.Context, key string, data []byte) (int, error) {
	f, err := os.Open(d.Path(key))
	if errors.Is(err, fs.ErrNotExist) {
		return 0, ErrNotFound
	}
	if err != nil {
		return 0, err
	}
	defer f.Close() //nolint:errcheck // only read
	return readUpTo(f, data)
}

// readUpTo reads until data is full or the source ends. An early end is not an error here, because the caller's
// checksum detects a truncated shard.
func readUpTo(r io.Reader, data []byte) (int, error) {
	n, err := io.ReadFull(r, data)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = nil
	}
	return n, err
}

func (d directoryStore) Delete(_ context.Context, key string) error {
	if err := os.Remove(d.Path(key)); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

func (d directoryStore) Clear(ctx context.Context, shouldDelete func(string, time.Time) bool) error {
	entries, err := os.ReadDir(string(d))
	for _, e := range entries {
		info, statErr := e.Info()
		if statErr == nil && ValidKey(e.Name()) && shouldDelete(e.Name(), info.ModTime()) {
			err = errors.Join(err, d.Delete(ctx, e.Name()))
		}
	}
	return err
}
