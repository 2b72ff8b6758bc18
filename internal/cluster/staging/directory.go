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

// directory is a folder that the coordinator and all workers have mounted.
type directory string

// Directory returns the store in a folder.
func Directory(path string) Store { return directory(path) }

func (directory) Kind() string     { return "directory" }
func (d directory) String() string { return "directory " + string(d) }

// Path implements [Mounted].
func (d directory) Path(key string) string { return filepath.Join(string(d), key) }

func (d directory) Prepare(context.Context, queue.Settings) error {
	return os.MkdirAll(string(d), 0o777)
}

// Put needs no temporary name: nobody learns the key until it has returned. It flushes the file,
// which on a cluster's file system only its writer can do, so that a rename is enough to commit it.
func (d directory) Put(ctx context.Context, key string, data []byte) error {
	if err := d.Prepare(ctx, queue.Settings{}); err != nil {
		return err
	}
	return durable.Create(d.Path(key), durable.Bytes(data))
}

func (d directory) Get(_ context.Context, key string, data []byte) (int, error) {
	f, err := os.Open(d.Path(key))
	if errors.Is(err, fs.ErrNotExist) {
		return 0, ErrNotFound
	}
	if err != nil {
		return 0, err
	}
	defer f.Close() //nolint:errcheck // only read
	return fill(f, data)
}

// fill reads until data is full or the source ends. A short shard is for the checksum to catch.
func fill(r io.Reader, data []byte) (int, error) {
	n, err := io.ReadFull(r, data)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = nil
	}
	return n, err
}

func (d directory) Delete(_ context.Context, key string) error {
	if err := os.Remove(d.Path(key)); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

func (d directory) Clear(ctx context.Context, doomed func(string, time.Time) bool) error {
	entries, err := os.ReadDir(string(d))
	for _, e := range entries {
		if info, statErr := e.Info(); statErr == nil && ValidKey(e.Name()) && doomed(e.Name(), info.ModTime()) {
			err = errors.Join(err, d.Delete(ctx, e.Name()))
		}
	}
	return err
}
