// Package durable writes files so that a crash leaves the old file or the whole new one.
package durable

import (
	"bufio"
	"crypto/rand"
	"errors"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
)

// Create writes a new file and flushes it to disk. It leaves nothing behind if it fails.
func Create(path string, write func(io.Writer) error) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	buffered := bufio.NewWriterSize(f, 64<<10)
	if err = write(buffered); err == nil {
		if err = buffered.Flush(); err == nil {
			err = f.Sync()
		}
	}
	if err = errors.Join(err, f.Close()); err != nil {
		_ = os.Remove(path) // the first error is the one to report
	}
	return err
}

// Temp is [Create] under a unique name in dir, and returns the path.
func Temp(dir string, write func(io.Writer) error) (string, error) {
	path := filepath.Join(dir, "."+rand.Text()+".tmp")
	return path, Create(path, write)
}

// Rename moves a file and flushes the directory that receives it.
func Rename(from, to string) error {
	if err := os.Rename(from, to); err != nil {
		return err
	}
	return SyncDir(filepath.Dir(to))
}

// SyncDir flushes a directory's entries, where the system has a way to.
func SyncDir(dir string) error {
	if runtime.GOOS == "windows" {
		return nil
	}
	f, err := os.Open(dir)
	if err != nil {
		return err
	}
	if err = f.Sync(); errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.EINVAL) {
		err = nil // some network file systems
	}
	return errors.Join(err, f.Close())
}

// Write replaces the file at path, by way of a temporary file in scratch, which must be a
// directory on the same file system.
func Write(scratch, path string, write func(io.Writer) error) error {
	temp, err := Temp(scratch, write)
	if err != nil {
		return err
	}
	if err = Rename(temp, path); err != nil {
		_ = os.Remove(temp) // the first error is the one to report
	}
	return err
}

// Bytes adapts data to [Write] and [Temp].
func Bytes(data []byte) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}
}

// WriteFile replaces the file at path with data.
func WriteFile(path string, data []byte) error { return Write(filepath.Dir(path), path, Bytes(data)) }
