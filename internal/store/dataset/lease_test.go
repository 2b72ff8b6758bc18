package dataset

import (
	"errors"
	"testing"
	"time"
)

func TestALeaseKeepsOthersOutUntilItExpires(t *testing.T) {
	dir := t.TempDir()
	first, err := acquireLease(dir, 150*time.Millisecond, ignore)
	must(t, err)
	if _, err := acquireLease(dir, leaseDuration, ignore); !errors.As(err, new(lockedError)) {
		t.Fatalf("beside a live holder: %v", err)
	}
	must(t, first.check())

	suspended := first.(*lease)
	close(suspended.stop)
	suspended.renewing.Wait()
	second, err := acquireLease(dir, 150*time.Millisecond, ignore)
	must(t, err)
	must(t, suspended.renew(1))
	if first.check() == nil {
		t.Error("a suspended holder that resumes does not notice its successor")
	}
	must(t, errors.Join(second.check(), second.release(), suspended.file.Close()))
	if Running(dir) {
		t.Error("a released lease counts as running")
	}
}
