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

// guardScript is run by the guard, a shell that leads a child's process group and kills the whole group when its own
// input closes. The system closes that input however this process ends, even by kill -9, so no child outlives it. A
// parent-death signal alone would not reach the child's own children, and macOS has no such signal.
const guardScript = `trap '' HUP INT TERM; read -r line; kill -s KILL 0`

// processGroup is a child and all the processes that it starts, which are killed together.
type processGroup struct {
	// guard runs guardScript, and is nil if there is no shell. The Cmd holds the guard's input open until Wait.
	guard *exec.Cmd

	mu sync.Mutex
	// id is the process group's ID. It is 0 after close, because the system may then give the number to another group.
	id int
}

// startProcessGroup starts cmd in a new process group. The guard leads the group, or cmd does if there is no shell.
func startProcessGroup(cmd *exec.Cmd) (*processGroup, error) {
	g := &processGroup{}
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

func (g *processGroup) startGuard() error {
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

// kill kills every process in the group. It may be called at any time, from any goroutine.
func (g *processGroup) kill() {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.id != 0 {
		_ = syscall.Kill(-g.id, syscall.SIGKILL) // they may all be dead
	}
}

// close kills the group and waits for the guard. Later calls of kill do nothing.
func (g *processGroup) close() {
	g.kill()
	g.mu.Lock()
	g.id = 0
	g.mu.Unlock()
	if g.guard != nil {
		_ = g.guard.Wait() // it was just killed, so the error says nothing
	}
}

// hasData reports whether something has been written to a pipe and not yet read.
func hasData(pipe *os.File) (has bool) {
	if conn, err := pipe.SyscallConn(); err == nil { // calling Fd instead would disable the pipe's deadlines
		_ = conn.Control(func(fd uintptr) { has = isReadable(fd) }) // this fails for a closed pipe, which has no data
	}
	return has
}

// isReadable reports whether a read from fd would return data at once.
func isReadable(fd uintptr) bool {
	fds := []unix.PollFd{{Fd: int32(fd), Events: unix.POLLIN}}
	for {
		if _, err := unix.Poll(fds, 0); !errors.Is(err, unix.EINTR) {
			return fds[0].Revents&unix.POLLIN != 0
		}
	}
}

// pause sleeps for d. It is used in place of [time.Sleep], which takes at least a millisecond in an idle program.
func pause(d time.Duration) {
	timeout := unix.NsecToTimeval(d.Nanoseconds())
	_, _ = unix.Select(0, nil, nil, nil, &timeout) // waking early does no harm
}
