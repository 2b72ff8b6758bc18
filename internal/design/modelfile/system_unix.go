//go:build unix

package modelfile

import (
	"errors"
	"os"
	"os/exec"
	"sync"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// guardScript leads a child's process group, and kills it when its own input closes. The system
// closes that however this process ends, even by kill -9. A parent-death signal alone would miss
// the child's children, and macOS has none.
const guardScript = `trap '' HUP INT TERM; read -r line; kill -s KILL 0`

// group is a process and all that it starts.
type group struct {
	guard *exec.Cmd // nil where there is no shell; it keeps its input open until Wait

	mu sync.Mutex
	id int // 0 once it could be another's
}

func startGroup(cmd *exec.Cmd) (*group, error) {
	g := &group{}
	if err := g.startGuard(); err != nil && !errors.Is(err, os.ErrNotExist) {
		return nil, err
	}
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pgid: g.id}
	dieWithParent(cmd.SysProcAttr)
	if err := cmd.Start(); err != nil {
		g.close()
		return nil, err
	}
	if g.guard == nil {
		g.id = cmd.Process.Pid
	}
	return g, nil
}

func (g *group) startGuard() error {
	guard := exec.Command("/bin/sh", "-c", guardScript)
	guard.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if _, err := guard.StdinPipe(); err != nil {
		return err
	}
	if err := guard.Start(); err != nil {
		return err
	}
	g.guard, g.id = guard, guard.Process.Pid
	return nil
}

func (g *group) kill() {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.id != 0 {
		_ = syscall.Kill(-g.id, syscall.SIGKILL) // they may all be dead
	}
}

// close kills the group for the last time.
func (g *group) close() {
	g.kill()
	g.mu.Lock()
	g.id = 0
	g.mu.Unlock()
	if g.guard != nil {
		_ = g.guard.Wait() // it was killed
	}
}

// hasData reports whether something has been written to a pipe and not yet read.
func hasData(pipe *os.File) (has bool) {
	if conn, err := pipe.SyscallConn(); err == nil { // Fd would put an end to the pipe's deadlines
		_ = conn.Control(func(fd uintptr) { has = isReadable(fd) }) // a closed pipe has none
	}
	return has
}

func isReadable(fd uintptr) bool {
	fds := []unix.PollFd{{Fd: int32(fd), Events: unix.POLLIN}}
	for {
		if _, err := unix.Poll(fds, 0); !errors.Is(err, unix.EINTR) {
			return fds[0].Revents&unix.POLLIN != 0
		}
	}
}

// pause is [time.Sleep] without its least wait of a millisecond in an idle program.
func pause(d time.Duration) {
	timeout := unix.NsecToTimeval(d.Nanoseconds())
	_, _ = unix.Select(0, nil, nil, nil, &timeout) // waking early does no harm
}
