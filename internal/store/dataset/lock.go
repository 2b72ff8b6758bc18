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
	// check returns an error if the lock has been lost.
	check() error
	release() error
}

type lockedError struct{ dir string }

func (e lockedError) Error() string {
	return fmt.Sprintf("another coordinator is running in %s and holds its lock; wait for it, stop it, or give --out another directory", e.dir)
}

// acquireLock uses flock, which the system gives up when its holder dies, and a lease where the file
// system has no flock.
func acquireLock(dir string, notice func(string)) (lock, error) {
	// NFSv4 grants an exclusive lock only on a file that is open for writing.
	file := flock.New(filepath.Join(dir, lockFile), flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
	// A few tries, since Running holds the lock for an instant.
	ctx, cancel := context.WithTimeout(context.Background(), 300*time.Millisecond)
	defer cancel()
	locked, err := file.TryLockContext(ctx, 20*time.Millisecond)
	switch {
	case errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.ENOLCK):
		notice(fmt.Sprintf("the file system of %s has no flock (%v), so a lease file guards the directory instead", dir, err))
		return acquireLease(dir, leaseDuration, notice)
	case err != nil && !errors.Is(err, context.DeadlineExceeded):
		return nil, err
	case !locked:
		return nil, lockedError{dir}
	}
	// Another machine may have mounted the same directory without flock.
	if err := awaitLeaseExpiry(dir, leaseDuration, notice); err != nil {
		return nil, errors.Join(err, file.Unlock())
	}
	return fileLock{file}, nil
}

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
