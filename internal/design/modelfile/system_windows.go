package modelfile

import (
	"cmp"
	"io/fs"
	"os"
	"os/exec"
	"sync"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/windows"
)

// processGroup is a child and all the processes that it starts, which are killed together. On Windows it is a job
// object. The system kills the job's processes when its handle is closed, and so also however this process ends.
type processGroup struct{ kill func() }

// startProcessGroup starts cmd in a new job object.
func startProcessGroup(cmd *exec.Cmd) (*processGroup, error) {
	job, err := windows.CreateJobObject(nil, nil)
	if err != nil {
		return nil, err
	}
	g := &processGroup{kill: sync.OnceFunc(func() { _ = windows.CloseHandle(job) })} // the handle is valid
	if err := startInJob(cmd, job); err != nil {
		g.kill()
		return nil, err
	}
	return g, nil
}

// startInJob sets the job to kill its processes when it is closed, starts cmd, and assigns it to the job.
func startInJob(cmd *exec.Cmd, job windows.Handle) error {
	var limits windows.JOBOBJECT_EXTENDED_LIMIT_INFORMATION
	limits.BasicLimitInformation.LimitFlags = windows.JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE
	_, err := windows.SetInformationJobObject(job, windows.JobObjectExtendedLimitInformation,
		uintptr(unsafe.Pointer(&limits)), uint32(unsafe.Sizeof(limits)))
	if err != nil {
		return err
	}
	// In a console process group of its own, the child does not receive the Ctrl-C that is meant for this process.
	cmd.SysProcAttr = &syscall.SysProcAttr{CreationFlags: windows.CREATE_NEW_PROCESS_GROUP}
	if err := cmd.Start(); err != nil {
		return err
	}
	handleErr := cmd.Process.WithHandle(func(process uintptr) {
		err = windows.AssignProcessToJobObject(job, windows.Handle(process))
	})
	if err = cmp.Or(handleErr, err); err != nil {
		_ = cmd.Process.Kill() // it may be dead already
		_ = cmd.Wait()
	}
	return err
}

func (g *processGroup) close() { g.kill() }

var peekNamedPipe = windows.NewLazySystemDLL("kernel32.dll").NewProc("PeekNamedPipe")

// hasData reports whether something has been written to a pipe and not yet read.
func hasData(pipe *os.File) bool {
	var available uint32
	ok, _, _ := peekNamedPipe.Call(pipe.Fd(), 0, 0, 0, uintptr(unsafe.Pointer(&available)), 0)
	return ok != 0 && available > 0
}

func pause(d time.Duration) { time.Sleep(d) }

// sameVersion always reports true. On Windows an edit is detected only by the size and the time of modification.
func sameVersion(fs.FileInfo, fs.FileInfo) bool { return true }
