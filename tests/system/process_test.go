//go:build unix

package system

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

// process is a program that a test has started. It is killed when the test ends. Most methods return the process,
// so that calls can be chained.
type process struct {
	t              *testing.T
	cmd            *exec.Cmd
	stdout, stderr syncBuffer
	exited         chan struct{} // closed once the process has exited and its output has been read
}

// startProcess starts a command. If the test fails, the end of the command's standard error is logged.
func startProcess(t *testing.T, cmd *exec.Cmd) *process {
	t.Helper()
	p := &process{t: t, cmd: cmd, exited: make(chan struct{})}
	cmd.Stdout, cmd.Stderr = &p.stdout, &p.stderr
	cmd.WaitDelay = time.Second // a child of the process may outlive it and keep its output open
	check(t, cmd.Start())
	go func() {
		_ = cmd.Wait() // wantExit reads the exit code
		close(p.exited)
	}()
	t.Cleanup(func() {
		p.kill()
		if log := p.stderr.String(); t.Failed() && log != "" {
			t.Logf("%s:\n%s", p, log[max(0, len(log)-2500):])
		}
	})
	return p
}

// String returns the command line, for messages.
func (p *process) String() string { return fmt.Sprint(filepath.Base(p.cmd.Path), " ", p.cmd.Args[1:]) }

func (p *process) running() bool {
	select {
	case <-p.exited:
		return false
	default:
		return true
	}
}

// signal sends a signal, unless the process has already exited.
func (p *process) signal(s syscall.Signal) *process {
	_ = p.cmd.Process.Signal(s)
	return p
}

// kill sends SIGKILL and waits until the process has exited.
func (p *process) kill() { <-p.signal(syscall.SIGKILL).exited }

// wantExit waits until the process has exited, and checks its exit code and that it has printed all the texts.
func (p *process) wantExit(code int, texts ...string) *process {
	p.t.Helper()
	select {
	case <-p.exited:
	case <-time.After(maxWait):
		p.t.Fatalf("gave up waiting until %s exits", p)
	}
	if got := p.cmd.ProcessState.ExitCode(); got != code {
		p.t.Fatalf("%s exited with %d, want %d", p, got, code)
	}
	for _, text := range texts {
		p.waitForOutput(text)
	}
	return p
}

// printed reports whether a text has appeared on standard output or standard error.
func (p *process) printed(text string) bool {
	return strings.Contains(p.stderr.String()+p.stdout.String(), text)
}

// waitForOutput waits until the process has printed a text, and stops the test if it exits without doing so.
func (p *process) waitForOutput(text string) *process {
	p.t.Helper()
	waitUntil(p.t, fmt.Sprintf("%s prints %q", p, text), func() bool { return p.printed(text) || !p.running() })
	if !p.printed(text) {
		p.t.Fatalf("%s exited without printing %q; its output:\n%s", p, text, p.stdout.String())
	}
	return p
}

// wantNotPrinted checks that the process has not printed a text so far.
func (p *process) wantNotPrinted(text string) {
	p.t.Helper()
	if p.printed(text) {
		p.t.Errorf("%s printed %q", p, text)
	}
}

// decodeOutput waits for a process to succeed, and decodes its standard output as JSON.
func decodeOutput[T any](p *process) (v T) {
	p.t.Helper()
	check(p.t, json.Unmarshal([]byte(p.wantExit(0).stdout.String()), &v))
	return v
}

// syncBuffer is a buffer that a test can read while a process writes to it.
type syncBuffer struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (b *syncBuffer) Write(data []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(data)
}

func (b *syncBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.String()
}
