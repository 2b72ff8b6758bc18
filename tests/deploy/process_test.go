//go:build unix

package deploy

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

// waitTimeout only keeps a hung test from waiting for ever.
const waitTimeout = 3 * time.Minute

// scratch lasts as long as the tests.
var checkout, scratch string

func TestMain(m *testing.M) {
	var err error
	if checkout, err = filepath.Abs("../.."); err == nil {
		scratch, err = os.MkdirTemp("", "deploy")
	}
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(scratch) //nolint:errcheck // a temporary directory
	m.Run()
}

// must stops the test on an error, as in must(os.ReadFile(path))(t).
func must[T any](v T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		check(t, err)
		return v
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, path ...string) string {
	t.Helper()
	return string(must(os.ReadFile(filepath.Join(path...)))(t))
}

func write(t *testing.T, dir, name, text string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	check(t, os.WriteFile(path, []byte(text), 0o666))
	return path
}

// need finds a tool.
func need(t *testing.T, program string) string {
	t.Helper()
	for _, name := range []string{program, "/usr/sbin/" + program} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	skipUnlessCI(t, program)
	return ""
}

// skipUnlessCI skips the test, except in CI, which must have everything.
func skipUnlessCI(t *testing.T, what string) {
	t.Helper()
	if os.Getenv("CI") != "" {
		t.Fatalf("this test needs %s", what)
	}
	t.Skipf("this test needs %s", what)
}

// output runs a command with exactly the variables given, and returns its standard output.
func output(dir string, env []string, command ...string) (string, error) {
	var stderr strings.Builder
	c := exec.Command(command[0], command[1:]...)
	c.Dir, c.Env, c.Stderr = dir, append([]string{}, env...), &stderr
	out, err := c.Output()
	if err != nil {
		err = fmt.Errorf("%s: %w\n%s", c, err, &stderr)
	}
	return string(out), err
}

// process is a command in a process group of its own, which ends with the test.
type process struct {
	cmd     *exec.Cmd
	logFile string
	done    chan struct{}
}

func start(t *testing.T, dir string, env []string, command ...string) *process {
	t.Helper()
	log := must(os.CreateTemp(t.TempDir(), "log"))(t)
	p := &process{exec.Command(command[0], command[1:]...), log.Name(), make(chan struct{})}
	p.cmd.Dir, p.cmd.Env, p.cmd.Stdout, p.cmd.Stderr = dir, append([]string{}, env...), log, log
	p.cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	check(t, p.cmd.Start())
	check(t, log.Close())
	go func() {
		_ = p.cmd.Wait() // exitCode tells
		close(p.done)
	}()
	t.Cleanup(func() {
		if !p.ended() {
			_ = p.signalGroup(syscall.SIGKILL) // it may have just ended
			<-p.done
		}
		if t.Failed() {
			t.Logf("%s:\n%s", p.cmd, p.log(t))
		}
	})
	return p
}

func (p *process) signalGroup(s syscall.Signal) error { return syscall.Kill(-p.cmd.Process.Pid, s) }

func (p *process) log(t *testing.T) string { return read(t, p.logFile) }

func (p *process) ended() bool {
	select {
	case <-p.done:
		return true
	default:
		return false
	}
}

func (p *process) exitCode(t *testing.T) int {
	t.Helper()
	eventually(t, "the end of "+p.cmd.String(), p.ended)
	return p.cmd.ProcessState.ExitCode()
}

func (p *process) expectExit(t *testing.T, want int) {
	t.Helper()
	if got := p.exitCode(t); got != want {
		t.Fatalf("%s ended with code %d, want %d", p.cmd, got, want)
	}
}

// await waits for something that the process must bring about before it ends.
func (p *process) await(t *testing.T, what string, happened func() bool) {
	t.Helper()
	eventually(t, what, func() bool {
		if p.ended() {
			t.Fatalf("%s ended before %s", p.cmd, what)
		}
		return happened()
	})
}

func eventually(t *testing.T, what string, happened func() bool) {
	t.Helper()
	for deadline := time.Now().Add(waitTimeout); !happened(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// checkResults compares a result directory with a plain run of the same sweep file.
func checkResults(t *testing.T, coordinator, sweep, dir string) {
	t.Helper()
	plain := t.TempDir()
	must(output(plain, nil, coordinator, "run", sweep, "--out", "."))(t)
	must(output(dir, nil, coordinator, "verify", "."))(t)
	got, want := must(output(dir, nil, coordinator, "export", "."))(t), must(output(plain, nil, coordinator, "export", "."))(t)
	if got != want {
		t.Errorf("the %d lines of results differ from the %d of a plain run", strings.Count(got, "\n"), strings.Count(want, "\n"))
	}
}

// Sweeps that end with the exit codes 2 and 3.
const (
	badSweep     = "model: habitat\ngrid: {sigma: [0.5, 7]}\n"
	failingSweep = "model: twolayer\ngrid: {beta_s: [10, 1e308]}\n"
)
