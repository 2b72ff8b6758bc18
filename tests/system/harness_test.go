//go:build unix

// Package system tests the programs as real processes, against real NATS servers on loopback.
package system

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/dielsweep/dielsweep/internal/testkit"
)

// patience bounds every wait. It only turns a hang into a failure; no test asserts a speed.
const patience = 3 * time.Minute

var bin string

func TestMain(m *testing.M) {
	// The tests mostly wait on paced solvers, so more of them fit than there are cores.
	_ = flag.Set("test.parallel", "6")
	flag.Parse()
	var err error
	if bin, err = os.MkdirTemp("", "dielsweep-test"); err != nil {
		panic(err)
	}
	build := exec.Command("go", "build", "-o", bin,
		"../../internal/testkit/coordinator", "../../internal/testkit/worker", "github.com/nats-io/nats-server/v2")
	build.Stdout, build.Stderr = os.Stdout, os.Stderr
	code := 1
	if build.Run() == nil {
		code = m.Run()
	}
	_ = os.RemoveAll(bin)
	os.Exit(code)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for start := time.Now(); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Since(start) > patience {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

type output struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (o *output) Write(data []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.Write(data)
}

func (o *output) String() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.String()
}

type process struct {
	t              *testing.T
	cmd            *exec.Cmd
	stdout, stderr output
	ended          chan struct{}
}

// lab is a working directory with a sweep file, and the processes started in it.
type lab struct {
	t   *testing.T
	dir string
	env []string
}

func newLab(t *testing.T, sweep string) *lab {
	t.Helper()
	l := &lab{t: t, dir: t.TempDir()}
	l.write("sweep.yaml", sweep)
	return l
}

// paced is a sweep of n points that each take a while.
func paced(n int, seconds float64, fixed ...string) string {
	return fmt.Sprintf("model: probe\nfixed: {%s}\ngrid: {x: {from: 1, to: %d, step: 1}}\n",
		strings.Join(append(fixed, fmt.Sprint("sleep: ", seconds)), ", "), n)
}

func (l *lab) path(names ...string) string {
	return filepath.Join(append([]string{l.dir}, names...)...)
}

func (l *lab) write(name, text string) {
	must(l.t, os.MkdirAll(filepath.Dir(l.path(name)), 0o777))
	must(l.t, os.WriteFile(l.path(name), []byte(text), 0o666))
}

func (l *lab) read(name string) string { return string(testkit.Must(os.ReadFile(l.path(name)))(l.t)) }

func (l *lab) has(name string) bool {
	_, err := os.Lstat(l.path(name))
	return err == nil
}

// with returns the same lab with more variables.
func (l *lab) with(env ...string) *lab { return &lab{l.t, l.dir, slices.Concat(l.env, env)} }

func (l *lab) start(program string, args ...string) *process {
	l.t.Helper()
	if !filepath.IsAbs(program) {
		program = filepath.Join(bin, program)
	}
	p := &process{t: l.t, cmd: exec.Command(program, args...), ended: make(chan struct{})}
	p.cmd.Dir, p.cmd.Stdout, p.cmd.Stderr, p.cmd.WaitDelay = l.dir, &p.stdout, &p.stderr, time.Second
	p.cmd.Env = append([]string{"HOME=" + l.dir, "XDG_CONFIG_HOME=" + l.path("config")}, l.env...)
	must(l.t, p.cmd.Start())
	go func() {
		_ = p.cmd.Wait()
		close(p.ended)
	}()
	l.t.Cleanup(func() {
		p.kill()
		if log := p.stderr.String(); l.t.Failed() && log != "" {
			l.t.Logf("%s %v:\n%s", filepath.Base(program), args, log[max(0, len(log)-2500):])
		}
	})
	return p
}

func (l *lab) coordinator(args ...string) *process { return l.start("coordinator", args...) }

// run starts the sweep, with its results in "out".
func (l *lab) run(args ...string) *process {
	return l.coordinator(append([]string{"run", "sweep.yaml", "--out", "out"}, args...)...)
}

// runOn starts the sweep on a broker, with a short wait for lost workers.
func (l *lab) runOn(url string, args ...string) *process {
	return l.run(append([]string{"--nats", url, "--ack-wait", "2s"}, args...)...)
}

func (l *lab) worker(url string, args ...string) *process {
	return l.start("worker", append([]string{"--nats", url, "--threads", "2"}, args...)...)
}

func (p *process) alive() bool {
	select {
	case <-p.ended:
		return false
	default:
		return true
	}
}

func (p *process) signal(s syscall.Signal) *process {
	_ = p.cmd.Process.Signal(s)
	return p
}

func (p *process) kill() { <-p.signal(syscall.SIGKILL).ended }

// exits waits for the process to end with a code, having said all the texts.
func (p *process) exits(code int, texts ...string) *process {
	p.t.Helper()
	eventually(p.t, fmt.Sprint(p.cmd.Args[1:], " ends"), func() bool { return !p.alive() })
	if got := p.cmd.ProcessState.ExitCode(); got != code {
		p.t.Fatalf("%v exited with %d, want %d", p.cmd.Args[1:], got, code)
	}
	for _, text := range texts {
		p.says(text)
	}
	return p
}

func (p *process) said(text string) bool {
	return strings.Contains(p.stderr.String()+p.stdout.String(), text)
}

// says waits for a text on either stream.
func (p *process) says(text string) *process {
	p.t.Helper()
	eventually(p.t, fmt.Sprintf("%v says %q", p.cmd.Args[1:], text), func() bool { return p.said(text) || !p.alive() })
	if !p.said(text) {
		p.t.Fatalf("%v ended without saying %q; its output:\n%s", p.cmd.Args[1:], text, p.stdout.String())
	}
	return p
}

func (p *process) neverSaid(text string) {
	p.t.Helper()
	if p.said(text) {
		p.t.Errorf("%v said %q", p.cmd.Args[1:], text)
	}
}

func decode[T any](p *process) (v T) {
	p.t.Helper()
	must(p.t, json.Unmarshal([]byte(p.exits(0).stdout.String()), &v))
	return v
}

func (l *lab) shards() []string {
	return testkit.Must(filepath.Glob(l.path("out", "points", "*")))(l.t)
}

// progresses waits for one more shard in "out", or for the run to end.
func (l *lab) progresses(run *process) {
	l.t.Helper()
	before := l.shards()
	eventually(l.t, "a shard is committed", func() bool { return !run.alive() || !slices.Equal(before, l.shards()) })
}

func (l *lab) export(dir string, args ...string) string {
	l.t.Helper()
	return l.coordinator(append([]string{"export", dir}, args...)...).exits(0).stdout.String()
}

// table returns the rows of an export, each keyed by column.
func (l *lab) table(args ...string) []map[string]string {
	l.t.Helper()
	lines := testkit.Must(csv.NewReader(strings.NewReader(l.export("out", args...))).ReadAll())(l.t)
	rows := make([]map[string]string, len(lines)-1)
	for i, line := range lines[1:] {
		rows[i] = map[string]string{}
		for k, name := range lines[0] {
			rows[i][name] = line[k]
		}
	}
	return rows
}

// sameAsUndisturbed holds "out" to a fresh run of the sweep on another number of threads.
func (l *lab) sameAsUndisturbed() {
	l.t.Helper()
	l.coordinator("verify", "out").exits(0)
	must(l.t, os.RemoveAll(l.path("undisturbed")))
	l.with("PROBE_LOG=").coordinator("run", "sweep.yaml", "--out", "undisturbed", "--workers", "24").exits(0)
	if got, want := l.export("out"), l.export("undisturbed"); got != want {
		l.t.Fatalf("the rows differ from an undisturbed run's: %d lines, want %d", strings.Count(got, "\n"), strings.Count(want, "\n"))
	}
}

// started lists the x of every point that a solver has begun, in a lab with PROBE_LOG=started.
func (l *lab) started() []string {
	data, _ := os.ReadFile(l.path("started"))
	return strings.Fields(string(data))
}
