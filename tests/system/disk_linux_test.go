package system

// These tests fill up the disks of the result directory and of staging, or make them read-only.

import (
	"os"
	"os/exec"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/dielsweep/dielsweep/internal/testkit"
)

// limitFileSize makes a process's writes fail once a file reaches this size, as they would on a full disk. Unlike
// permissions, the limit also applies to root.
func (p *process) limitFileSize(bytes uint64) {
	limit := &unix.Rlimit{Cur: bytes, Max: unix.RLIM_INFINITY}
	check(p.t, unix.Prlimit(p.cmd.Process.Pid, unix.RLIMIT_FSIZE, limit, nil))
}

func TestTheResultDiskFillsUp(t *testing.T) {
	t.Parallel()
	f := newFixture(t, probeSweep(1000, 0.01))
	run := f.run("--workers", "2")
	f.waitForCommit(run)
	run.limitFileSize(100)
	run.wantExit(1, "cannot write to the result directory out", "free some space")
	f.coordinator("verify", "out").wantExit(1, "missing").wantNotPrinted("damaged")
	f.run("--workers", "16").wantExit(0, "already done")
	f.wantUndisturbedRows()
}

func TestTheStagingDiskFillsUp(t *testing.T) {
	t.Parallel()
	f := newFixture(t, probeSweep(800, 0.01))
	b := f.startBroker(moduleServer)
	w, run := f.worker(b.url, "--staging", "shared"), f.runOn(b.url, "--staging", "shared")
	f.waitForCommit(run)
	w.limitFileSize(100)
	run.waitForOutput("cannot write to staging (directory shared)")
	w.limitFileSize(unix.RLIM_INFINITY)
	run.wantExit(0)
	if left := testkit.Must(os.ReadDir(f.path("shared")))(t); len(left) != 0 {
		t.Errorf("left in staging: %v", left)
	}
	f.wantUndisturbedRows()
}

func TestUnwritablePlacesAreRefusedBeforeAnyWork(t *testing.T) {
	t.Parallel()
	f := newFixture(t, probeSweep(5, 0)).withEnv(logStarts)
	// Not even root can make a directory under a file.
	f.run("--out", "sweep.yaml/out").wantExit(1, "cannot write to the result directory")
	f.run("--staging", "sweep.yaml/shared").wantExit(1, "cannot write to staging")
	f.worker(f.startBroker(moduleServer).url, "--staging", "sweep.yaml/shared").wantExit(1, "cannot write to staging")
	if os.Geteuid() != 0 {
		check(t, os.Mkdir(f.path("locked"), 0o555))
		f.run("--out", "locked").wantExit(1, "permissions")
		f.run("--staging", "locked").wantExit(1, "cannot write to staging")
	}
	if len(f.startedPoints()) > 0 {
		t.Error("points were solved with nowhere to put them")
	}
}

// The disk in this test is really full, and then really read-only. It is a small tmpfs, mounted in a namespace that
// ends with the script.
func TestARealDiskThatIsFullOrReadOnly(t *testing.T) {
	t.Parallel()
	unshare, err := exec.LookPath("unshare")
	if err == nil {
		err = exec.Command(unshare, "--map-root-user", "--mount", "mount", "-t", "tmpfs", "tmpfs", t.TempDir()).Run()
	}
	if err != nil {
		t.Skip("this system does not let a test have a mount namespace")
	}
	f := newFixture(t, probeSweep(300, 0.002, "width: 1000")).withEnv(pathWithPrograms())
	f.start(unshare, "--map-root-user", "--mount", "sh", "-ec", `
		mkdir disk && mount -t tmpfs -o size=1m tmpfs disk
		coordinator run sweep.yaml --out disk/out || echo "full: $?"
		mount -o remount,ro disk
		coordinator run sweep.yaml --out disk/out || echo "read-only: $?"
		coordinator run sweep.yaml --out other --staging disk || echo "read-only staging: $?"
		coordinator status disk/out
		mount -o remount,rw,size=64m disk
		coordinator run sweep.yaml --out disk/out
		cp -R disk/out out`,
	).wantExit(0, "no space left", "full: 1",
		"read-only file system", "read-only: 1", "read-only staging: 1", "already done")
	f.wantUndisturbedRows()
}
