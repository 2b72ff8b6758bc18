package system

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

// NFSv4 refuses an exclusive lock on a descriptor that is only for reading.
func TestTheLockFileIsOpenForWriting(t *testing.T) {
	t.Parallel()
	l := newLab(t, paced(1, 600))
	run := l.run().says("0/1")
	for _, link := range testkit.Must(filepath.Glob(fmt.Sprintf("/proc/%d/fd/*", run.cmd.Process.Pid)))(t) {
		if target, _ := os.Readlink(link); filepath.Base(target) == ".lock" {
			info := string(testkit.Must(os.ReadFile(strings.Replace(link, "/fd/", "/fdinfo/", 1)))(t))
			flags := testkit.Must(strconv.ParseInt(regexp.MustCompile(`flags:\s*(\d+)`).FindStringSubmatch(info)[1], 8, 64))(t)
			if flags&unix.O_ACCMODE == unix.O_RDONLY {
				t.Error("the lock file is open only for reading")
			}
			return
		}
	}
	t.Error("the lock file is not open")
}

// withoutFlock starts a program whose flock calls get ENOSYS, as on Lustre without that option.
func (l *lab) withoutFlock(args ...string) *process {
	started := make(chan *process)
	go func() {
		defer close(started)
		runtime.LockOSThread() // and never unlocked, so that the filter ends with this thread and its child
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
		if _, _, errno := unix.Syscall(unix.SYS_PRCTL, unix.PR_SET_SECCOMP, unix.SECCOMP_MODE_FILTER, uintptr(unsafe.Pointer(program))); errno == 0 {
			started <- l.coordinator(args...)
		}
	}()
	p := <-started
	if p == nil {
		l.t.Skip("this system has no seccomp filters")
	}
	return p
}

func TestAFileSystemWithoutFlock(t *testing.T) {
	t.Parallel()
	l := newLab(t, paced(2, 600))
	command := []string{"run", "sweep.yaml", "--out", "out"}
	first := l.withoutFlock(command...).says("has no flock").says("0/2")
	l.withoutFlock(command...).exits(1, "another coordinator")
	l.run().exits(1, "another coordinator") // on a machine that has flock
	if st := decode[inspect.Status](l.withoutFlock("status", "out", "--json")); !st.Running {
		t.Errorf("status: %+v", st)
	}
	first.signal(unix.SIGINT).exits(1, "resumes")
	l.write("sweep.yaml", paced(2, 0))
	l.withoutFlock(command...).exits(0, "2 ok").neverSaid("leased")
}
