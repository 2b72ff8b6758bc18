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

// Directory returns the store in a folder.
func Directory(path string) Store { return directoryStore(path) }

func (directoryStore) Kind() string     { return "directory" }
func (d directoryStore) String() string { return "directory " + string(d) }

// Path implements [Mounted].
func (d directoryStore) Path(key string) string { return filepath.Join(string(d), key) }

func (d directoryStore) Prepare(context.Context, queue.Settings) error {
	return os.MkdirAll(string(d), 0o777)
}

// Put needs no temporary name: nobody learns the key until it has returned. It flushes the file,
// which on a cluster's file system only its writer can do, so that a rename is enough to commit it.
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

// readUpTo reads until data is full or the source ends. A short shard is for the checksum to catch.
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

func (d directoryStore) Clear(ctx context.Context, doomed func(string, time.Time) bool) error {
	entries, err := os.ReadDir(string(d))
	for _, e := range entries {
		if info, statErr := e.Info(); statErr == nil && ValidKey(e.Name()) && doomed(e.Name(), info.ModTime()) {
			err = errors.Join(err, d.Delete(ctx, e.Name()))
		}
	}
	return err
}
