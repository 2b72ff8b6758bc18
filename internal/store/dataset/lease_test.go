package dataset

import (
	"errors"
	"testing"
	"time"
)

func TestALeaseKeepsOthersOutUntilItStandsStill(t *testing.T) {
	dir := t.TempDir()
	first, err := takeLease(dir, 150*time.Millisecond, ignore)
	must(t, err)
	if _, err := takeLease(dir, leaseTime, ignore); !errors.As(err, new(busyError)) {
		t.Fatalf("beside a live holder: %v", err)
	}
	must(t, first.check())

	frozen := first.(*lease)
	close(frozen.stop)
	frozen.renewing.Wait()
	second, err := takeLease(dir, 150*time.Millisecond, ignore)
	must(t, err)
	must(t, frozen.renew(1))
	if first.check() == nil {
		t.Error("a holder that thaws does not notice its successor")
	}
	must(t, errors.Join(second.check(), second.release(), frozen.file.Close()))
	if Running(dir) {
		t.Error("a released lease counts as running")
	}
}
