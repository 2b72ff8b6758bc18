package system

import (
	"os"
	"os/exec"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/dielsweep/dielsweep/internal/testkit"
)

// limitFiles makes a process's writes fail part-way through a file, as on a full disk. Unlike
// permissions, this holds for root too.
func (p *process) limitFiles(bytes uint64) {
	must(p.t, unix.Prlimit(p.cmd.Process.Pid, unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: bytes, Max: unix.RLIM_INFINITY}, nil))
}

func TestTheResultDiskFillsUp(t *testing.T) {
	t.Parallel()
	l := newLab(t, paced(1000, 0.01))
	run := l.run("--workers", "2")
	l.progresses(run)
	run.limitFiles(100)
	run.exits(1, "cannot write to the result directory out", "free some space")
	l.coordinator("verify", "out").exits(1, "missing").neverSaid("damaged")
	l.run("--workers", "16").exits(0, "already done")
	l.sameAsUndisturbed()
}

func TestTheStagingDiskFillsUp(t *testing.T) {
	t.Parallel()
	l := newLab(t, paced(800, 0.01))
	b := l.broker(current)
	w, run := l.worker(b.url, "--staging", "shared"), l.runOn(b.url, "--staging", "shared")
	l.progresses(run)
	w.limitFiles(100)
	run.says("cannot write to staging (directory shared)")
	w.limitFiles(unix.RLIM_INFINITY)
	run.exits(0)
	if left := testkit.Must(os.ReadDir(l.path("shared")))(t); len(left) != 0 {
		t.Errorf("left in staging: %v", left)
	}
	l.sameAsUndisturbed()
}

func TestUnwritablePlacesAreRefusedBeforeAnyWork(t *testing.T) {
	t.Parallel()
	l := newLab(t, paced(5, 0)).with("PROBE_LOG=started")
	// Not even root can make a directory under a file.
	l.run("--out", "sweep.yaml/out").exits(1, "cannot write to the result directory")
	l.run("--staging", "sweep.yaml/shared").exits(1, "cannot write to staging")
	l.worker(l.broker(current).url, "--staging", "sweep.yaml/shared").exits(1, "cannot write to staging")
	if os.Geteuid() != 0 {
		must(t, os.Mkdir(l.path("locked"), 0o555))
		l.run("--out", "locked").exits(1, "permissions")
		l.run("--staging", "locked").exits(1, "cannot write to staging")
	}
	if len(l.started()) > 0 {
		t.Error("points were solved with nowhere to put them")
	}
}

// This has a disk that is really full, and then really read-only: a small tmpfs, in a mount
// namespace that ends with the script.
func TestARealDiskThatIsFullOrReadOnly(t *testing.T) {
	t.Parallel()
	unshare, err := exec.LookPath("unshare")
	if err != nil || exec.Command(unshare, "--map-root-user", "--mount", "mount", "-t", "tmpfs", "tmpfs", t.TempDir()).Run() != nil {
		t.Skip("this system does not let a test have a mount namespace")
	}
	l := newLab(t, paced(300, 0.002, "width: 1000")).with("PATH=" + bin + ":" + os.Getenv("PATH"))
	l.start(unshare, "--map-root-user", "--mount", "sh", "-ec", `
		mkdir disk && mount -t tmpfs -o size=1m tmpfs disk
		coordinator run sweep.yaml --out disk/out || echo "full: $?"
		mount -o remount,ro disk
		coordinator run sweep.yaml --out disk/out || echo "read-only: $?"
		coordinator run sweep.yaml --out other --staging disk || echo "read-only staging: $?"
		coordinator status disk/out
		mount -o remount,rw,size=64m disk
		coordinator run sweep.yaml --out disk/out
		cp -R disk/out out`,
	).exits(0, "no space left", "full: 1", "read-only file system", "read-only: 1", "read-only staging: 1", "already done")
	l.sameAsUndisturbed()
}
