package dataset

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"syscall"
	"time"

	"github.com/gofrs/flock"
)

// lock keeps a second coordinator out of a directory.
type lock interface {
	// check returns an error if the lock has been lost. Call it before every change to the directory.
	check() error
	release() error
}

// lockedError says that another coordinator holds the lock of a directory.
type lockedError struct{ dir string }

func (e lockedError) Error() string {
	return fmt.Sprintf("another coordinator is running in %s and holds its lock; "+
		"wait for it, stop it, or give --out another directory", e.dir)
}

// acquireLock locks dir, or returns a [lockedError]. It prefers flock, which the operating system releases when the
// holder dies. On a file system without flock it uses a [lease].
func acquireLock(dir string, notice func(string)) (lock, error) {
	// NFSv4 grants an exclusive lock only on a file that is open for writing.
	file := flock.New(filepath.Join(dir, lockFile), flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
	// Try for a short while, because [Running] in another process holds the lock for an instant.
	ctx, cancel := context.WithTimeout(context.Background(), 300*time.Millisecond)
	defer cancel()
	locked, err := file.TryLockContext(ctx, 20*time.Millisecond)
	switch {
	case errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.ENOLCK):
		notice(fmt.Sprintf("the file system of %s has no flock (%v), so a lease file guards the directory instead",
			dir, err))
		return acquireLease(dir, leaseDuration, notice)
	case err != nil && !errors.Is(err, context.DeadlineExceeded):
		return nil, err
	case !locked:
		return nil, lockedError{dir}
	}
	// Another machine may have mounted the same directory without flock, and may hold a lease on it.
	if err := awaitLeaseExpiry(dir, leaseDuration, notice); err != nil {
		return nil, errors.Join(err, file.Unlock())
	}
	return fileLock{file}, nil
}

// fileLock is a lock held with flock. It cannot be lost while the process lives.
type fileLock struct{ file *flock.Flock }

func (fileLock) check() error     { return nil }
func (l fileLock) release() error { return l.file.Unlock() }

// Running reports whether a coordinator holds the directory's lock.
func Running(dir string) bool {
	if info, err := os.Stat(filepath.Join(dir, leaseFile)); err == nil && time.Since(info.ModTime()) < leaseDuration {
		return true
	}
	file := flock.New(filepath.Join(dir, lockFile), flock.SetFlag(os.O_RDONLY))
	defer file.Close() //nolint:errcheck // closing only gives up the shared lock
	free, err := file.TryRLock()
	return err == nil && !free
}
