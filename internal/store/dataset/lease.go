package dataset

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"
)

// leaseDuration is how long a lease must stand still before it is taken for a dead coordinator's.
const leaseDuration = 30 * time.Second

// lease is a lock that needs only exclusive creation: a file whose holder keeps counting in it.
// Others watch the count rather than the file's time, so the machines' clocks need not agree.
type lease struct {
	path, token string
	file        *os.File
	stop        chan struct{}
	renewing    sync.WaitGroup
}

func acquireLease(dir string, duration time.Duration, notice func(string)) (lock, error) {
	if err := awaitLeaseExpiry(dir, duration, notice); err != nil {
		return nil, err
	}
	l := &lease{path: filepath.Join(dir, leaseFile), token: rand.Text(), stop: make(chan struct{})}
	var err error
	l.file, err = os.OpenFile(l.path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return nil, lockedError{dir}
	}
	if err != nil {
		return nil, err
	}
	if err := l.renew(0); err != nil {
		return nil, errors.Join(err, l.file.Close(), os.Remove(l.path))
	}
	l.renewing.Go(func() {
		for count := 1; ; count++ {
			select {
			case <-l.stop:
				return
			case <-time.After(duration / 15):
				_ = l.renew(count) // if it keeps failing and another takes over, check will tell
			}
		}
	})
	return l, nil
}

// renew writes through the descriptor, so that a holder who was given up cannot touch a successor's file.
func (l *lease) renew(count int) error {
	_, err := l.file.WriteAt(fmt.Appendf(nil, "%s %d\n", l.token, count), 0)
	return errors.Join(err, l.file.Sync())
}

// awaitLeaseExpiry returns once the directory has no lease, and removes one that stands still for a term.
func awaitLeaseExpiry(dir string, duration time.Duration, notice func(string)) error {
	path := filepath.Join(dir, leaseFile)
	first, err := os.ReadFile(path)
	if err == nil {
		notice(fmt.Sprintf("%s is leased to another coordinator; watching for up to %v to see whether that still runs", dir, duration))
	}
	for start := time.Now(); err == nil && time.Since(start) < duration; {
		time.Sleep(duration / 100)
		var now []byte
		if now, err = os.ReadFile(path); err == nil && string(now) != string(first) {
			return lockedError{dir}
		}
	}
	if err == nil {
		err = os.Remove(path)
	}
	if isGone(err) {
		return nil
	}
	return err
}

// check stops a coordinator that was frozen for longer than its lease from writing beside its successor.
func (l *lease) check() error {
	text, err := os.ReadFile(l.path)
	if err != nil && !isGone(err) {
		return fmt.Errorf("cannot read the lease: %w", err)
	}
	if !strings.HasPrefix(string(text), l.token) {
		return fmt.Errorf("this run stood still for so long that another took over %s; the finished points are kept", filepath.Dir(l.path))
	}
	return nil
}

func (l *lease) release() error {
	close(l.stop)
	l.renewing.Wait()
	if err := errors.Join(l.file.Close(), l.check()); err != nil {
		return err
	}
	return os.Remove(l.path)
}
