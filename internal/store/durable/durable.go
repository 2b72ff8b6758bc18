// Package durable writes files so that a crash or a loss of power leaves either the old file or the whole new one. It
// writes a temporary file, flushes it to disk, renames it over the target, and flushes the directory. Start with
// [Write] in durable.go.
package durable

import (
	"bufio"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
)

// Create writes a file that must not exist yet, and flushes it to disk. If it fails, it removes the file.
func Create(path string, write func(io.Writer) error) error { return create(path, nil, write) }

// create is [Create]. If replaced is not nil, the file takes its permissions before anything is written.
func create(path string, replaced fs.FileInfo, write func(io.Writer) error) error {
	mode := fs.FileMode(0o666) // The umask narrows this.
	if replaced != nil {
		mode = replaced.Mode() & ownerBits
	}
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	if replaced != nil {
		inheritPermissions(f, replaced)
	}
	buffered := bufio.NewWriterSize(f, 64<<10)
	if err = write(buffered); err == nil {
		if err = buffered.Flush(); err == nil {
			err = f.Sync()
		}
	}
	if err = errors.Join(err, f.Close()); err != nil {
		_ = os.Remove(path) // The first error is the one to report.
	}
	return err
}

// Temp is [Create] with a new, unique name in dir. It returns the file's path.
func Temp(dir string, write func(io.Writer) error) (string, error) {
	path := tempPath(dir)
	return path, Create(path, write)
}

// tempPath returns an unused path in dir. The name is hidden, so that programs that read the whole directory skip it.
func tempPath(dir string) string { return filepath.Join(dir, "."+rand.Text()+".tmp") }

// Rename moves a file and flushes the directory that receives it, so that the new name survives a loss of power.
func Rename(from, to string) error {
	if err := os.Rename(from, to); err != nil {
		return err
	}
	return SyncDir(filepath.Dir(to))
}

// SyncDir flushes a directory's entries to disk. It does nothing on systems that cannot, such as Windows.
func SyncDir(dir string) error {
	if runtime.GOOS == "windows" {
		return nil
	}
	f, err := os.Open(dir)
	if err != nil {
		return err
	}
	if err = f.Sync(); errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.EINVAL) {
		err = nil // Some network file systems cannot flush a directory.
	}
	return errors.Join(err, f.Close())
}

// Write creates or replaces the file at path with what write produces. If write fails, the old file is left as it was.
// The temporary file goes in the directory scratch, which must be on the same file system as path.
//
// A file that is replaced keeps its mode, and also its group and owner where this process may set them. The temporary
// file is never open to more users than the old file was.
func Write(scratch, path string, write func(io.Writer) error) error {
	var replaced fs.FileInfo
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
		replaced = info
	}
	temp := tempPath(scratch)
	err := create(temp, replaced, write)
	if err != nil {
		return err
	}
	if err = Rename(temp, path); err != nil {
		_ = os.Remove(temp) // The first error is the one to report.
	}
	return err
}

// Bytes returns a function that writes data, to pass to [Write], [Create] or [Temp].
func Bytes(data []byte) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}
}

// WriteFile is [Write] for data in memory, with the temporary file in the same directory as path.
func WriteFile(path string, data []byte) error { return Write(filepath.Dir(path), path, Bytes(data)) }
