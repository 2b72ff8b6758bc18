package system

// These tests cover the lock on a result directory, on the kinds of file system that clusters have.

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/dielsweep/dielsweep/internal/analysis/inspect"
	"github.com/dielsweep/dielsweep/internal/testkit"
)

// NFSv4 refuses an exclusive lock on a file that is open only for reading.
func TestTheLockFileIsOpenForWriting(t *testing.T) {
	t.Parallel()
	f := newFixture(t, probeSweep(1, 600))
	run := f.run().waitForOutput("0/1")
	for _, link := range testkit.Must(filepath.Glob(fmt.Sprintf("/proc/%d/fd/*", run.cmd.Process.Pid)))(t) {
		if target, _ := os.Readlink(link); filepath.Base(target) == ".lock" {
			info := string(testkit.Must(os.ReadFile(strings.Replace(link, "/fd/", "/fdinfo/", 1)))(t))
			octal := regexp.MustCompile(`flags:\s*(\d+)`).FindStringSubmatch(info)[1]
			flags := testkit.Must(strconv.ParseInt(octal, 8, 64))(t)
			if flags&unix.O_ACCMODE == unix.O_RDONLY {
				t.Error("the lock file is open only for reading")
			}
			return
		}
	}
	t.Error("the lock file is not open")
}

// withoutFlock starts a command of the coordinator whose calls of flock fail with ENOSYS, as they do on Lustre when it
// is mounted without the option flock. It sets a seccomp filter on one thread, whose child then inherits the filter.
func (f *fixture) withoutFlock(args ...string) *process {
	started := make(chan *process)
	go func() {
		defer close(started)
		// The thread is never unlocked, so it ends with this goroutine and the filter affects no other.
		runtime.LockOSThread()
		// The filter loads the number of the system call, returns ENOSYS if that is flock, and allows all others.
		filter := []unix.SockFilter{
			{Code: unix.BPF_LD | unix.BPF_W | unix.BPF_ABS},
			{Code: unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_K, K: unix.SYS_FLOCK, Jf: 1},
			{Code: unix.BPF_RET | unix.BPF_K, K: unix.SECCOMP_RET_ERRNO | uint32(unix.ENOSYS)},
			{Code: unix.BPF_RET | unix.BPF_K, K: unix.SECCOMP_RET_ALLOW},
		}
		program := &unix.SockFprog{Len: uint16(len(filter)), Filter: &filter[0]}
		if unix.Prctl(unix.PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != nil {
			return
		}
		_, _, errno := unix.Syscall(unix.SYS_PRCTL,
			unix.PR_SET_SECCOMP, unix.SECCOMP_MODE_FILTER, uintptr(unsafe.Pointer(program)))
		if errno == 0 {
			started <- f.coordinator(args...)
		}
	}()
	p := <-started
	if p == nil {
		f.t.Skip("this system has no seccomp filters")
	}
	return p
}

func TestAFileSystemWithoutFlock(t *testing.T) {
	t.Parallel()
	f := newFixture(t, probeSweep(2, 600))
	command := []string{"run", "sweep.yaml", "--out", "out"}
	first := f.withoutFlock(command...).waitForOutput("has no flock").waitForOutput("0/2")
	f.withoutFlock(command...).wantExit(1, "another coordinator")
	f.run().wantExit(1, "another coordinator") // as from another machine, on which flock works
	if st := decodeOutput[inspect.Status](f.withoutFlock("status", "out", "--json")); !st.Running {
		t.Errorf("status: %+v", st)
	}
	first.signal(unix.SIGINT).wantExit(1, "resumes")
	f.write("sweep.yaml", probeSweep(2, 0))
	f.withoutFlock(command...).wantExit(0, "2 ok").wantNotPrinted("leased")
}
