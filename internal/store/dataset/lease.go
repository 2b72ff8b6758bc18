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

// leaseDuration is how long a lease file must stay unchanged before its holder is presumed dead.
const leaseDuration = 30 * time.Second

// lease is a lock for file systems without flock. It needs only the exclusive creation of a file. The holder renews the
// lease by writing a rising count to the file. A coordinator that wants the lock watches the content, not the
// modification time, so the machines' clocks need not agree.
type lease struct {
	path     string
	token    string // random; it is written before the count, and identifies the holder
	file     *os.File
	stop     chan struct{} // closed to end the renewals
	renewing sync.WaitGroup
}

// acquireLease takes the lease on dir, and renews it in the background until it is released.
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
				// If renewals keep failing and another coordinator takes over, check reports that.
				_ = l.renew(count)
			}
		}
	})
	return l, nil
}

// renew writes the count to the lease file. It writes to the open file and not to the path, so that a holder whose
// lease has expired cannot overwrite the file of its successor.
func (l *lease) renew(count int) error {
	_, err := l.file.WriteAt(fmt.Appendf(nil, "%s %d\n", l.token, count), 0)
	return errors.Join(err, l.file.Sync())
}

// awaitLeaseExpiry returns nil once dir has no lease file. It removes a file that stays unchanged for the whole
// duration, and returns a [lockedError] as soon as the file changes.
func awaitLeaseExpiry(dir string, duration time.Duration, notice func(string)) error {
	path := filepath.Join(dir, leaseFile)
	first, err := os.ReadFile(path)
	if err == nil {
		notice(fmt.Sprintf("%s is leased to another coordinator; watching for up to %v to see whether that still runs",
			dir, duration))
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

// check returns an error if the lease file is no longer this holder's. That happens to a coordinator that was suspended
// for longer than the lease lasts, which must not go on writing beside its successor.
func (l *lease) check() error {
	text, err := os.ReadFile(l.path)
	if err != nil && !isGone(err) {
		return fmt.Errorf("cannot read the lease: %w", err)
	}
	if !strings.HasPrefix(string(text), l.token) {
		return fmt.Errorf("this run stood still for so long that another took over %s; the finished points are kept",
			filepath.Dir(l.path))
	}
	return nil
}

// release stops the renewals and removes the lease file, unless that now belongs to another coordinator.
func (l *lease) release() error {
	close(l.stop)
	l.renewing.Wait()
	if err := errors.Join(l.file.Close(), l.check()); err != nil {
		return err
	}
	return os.Remove(l.path)
}
