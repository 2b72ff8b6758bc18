//go:build unix

package system

import (
	"encoding/csv"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/dielsweep/dielsweep/internal/analysis/inspect"
	"github.com/dielsweep/dielsweep/internal/testkit"
)

const (
	// maxWait limits every wait. It only turns a hang into a failure, because no test here asserts a speed.
	maxWait = 3 * time.Minute
	// lease is the --ack-wait of [fixture.runOn]: how long a worker may be silent before its jobs go to others.
	lease = 2 * time.Second
)

// check stops the test on an error.
func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// waitUntil polls a condition, which what describes, and stops the test if it does not hold within maxWait.
func waitUntil(t *testing.T, what string, condition func() bool) {
	t.Helper()
	for start := time.Now(); !condition(); time.Sleep(20 * time.Millisecond) {
		if time.Since(start) > maxWait {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

// jitter sleeps for a random time up to limit, to vary the moment at which the next fault occurs. A test must pass
// however long the sleep turns out to be.
func jitter(random *rand.Rand, limit time.Duration) {
	time.Sleep(time.Duration(random.Float64() * float64(limit)))
}

// oneJobPerPoint is a setting for [probeSweep]. It forecasts such large rows that no job gets more than one point.
const oneJobPerPoint = "claim: 1e7"

// probeSweep returns a sweep file for the model "probe", with x from 1 to n, in which each point takes the given
// number of seconds. Each of fixed sets another parameter, as in "width: 100".
func probeSweep(n int, seconds float64, fixed ...string) string {
	return fmt.Sprintf("model: probe\nfixed: {%s}\ngrid: {x: {from: 1, to: %d, step: 1}}\n",
		strings.Join(append(fixed, fmt.Sprint("sleep: ", seconds)), ", "), n)
}

// fixture is a test's working directory, and the environment of the processes that it starts there. Its methods take
// paths relative to that directory. By convention the sweep file is "sweep.yaml" and the result directory is "out".
type fixture struct {
	t   *testing.T
	dir string
	env []string // the whole environment, so that the settings of whoever runs the tests have no effect
}

// newFixture makes a working directory with a sweep file.
func newFixture(t *testing.T, sweep string) *fixture {
	t.Helper()
	f := &fixture{t: t, dir: t.TempDir()}
	f.env = []string{"HOME=" + f.dir, "XDG_CONFIG_HOME=" + f.path("config")}
	if raceEnabled {
		f.failOnRaceReports()
	}
	f.write("sweep.yaml", sweep)
	return f
}

// failOnRaceReports makes the fixture's processes write race reports to files, and fails the test at its end if there
// are any. An exit code would not do, because many processes are killed, and a worker starts children of its own.
func (f *fixture) failOnRaceReports() {
	dir := f.t.TempDir()
	// By default the race detector also delays every exit by a second.
	f.env = append(f.env, fmt.Sprintf("GORACE=atexit_sleep_ms=0 log_path='%s'", filepath.Join(dir, "race")))
	// Cleanups run in reverse order, so this one runs after all the processes have been killed.
	f.t.Cleanup(func() {
		for _, entry := range testkit.Must(os.ReadDir(dir))(f.t) {
			report := testkit.Must(os.ReadFile(filepath.Join(dir, entry.Name())))(f.t)
			f.t.Errorf("a program reported a data race:\n%s", report)
		}
	})
}

// withEnv returns a fixture for the same directory with more environment variables, each given as "NAME=value".
func (f *fixture) withEnv(env ...string) *fixture {
	return &fixture{t: f.t, dir: f.dir, env: slices.Concat(f.env, env)}
}

// path returns the absolute path of a file in the working directory.
func (f *fixture) path(names ...string) string {
	return filepath.Join(append([]string{f.dir}, names...)...)
}

// write writes a file, and creates its directory if need be.
func (f *fixture) write(name, text string) {
	check(f.t, os.MkdirAll(filepath.Dir(f.path(name)), 0o777))
	check(f.t, os.WriteFile(f.path(name), []byte(text), 0o666))
}

func (f *fixture) read(name string) string {
	return string(testkit.Must(os.ReadFile(f.path(name)))(f.t))
}

func (f *fixture) exists(name string) bool {
	_, err := os.Lstat(f.path(name))
	return err == nil
}

// start starts a program in the working directory. The program is an absolute path, or a name in binDir.
func (f *fixture) start(program string, args ...string) *process {
	f.t.Helper()
	if !filepath.IsAbs(program) {
		program = filepath.Join(binDir, program)
	}
	cmd := exec.Command(program, args...)
	cmd.Dir, cmd.Env = f.dir, f.env
	return startProcess(f.t, cmd)
}

// coordinator starts any command of the coordinator.
func (f *fixture) coordinator(args ...string) *process { return f.start("coordinator", args...) }

// run starts a coordinator that runs "sweep.yaml" into "out". If a flag is given twice the last value counts, so
// args can override the flags that this method, runOn and worker set.
func (f *fixture) run(args ...string) *process {
	return f.coordinator(append([]string{"run", "sweep.yaml", "--out", "out"}, args...)...)
}

// runOn is like run, but uses the broker at url and a short lease. The coordinator solves no points itself.
func (f *fixture) runOn(url string, args ...string) *process {
	return f.run(append([]string{"--nats", url, "--ack-wait", lease.String()}, args...)...)
}

// worker starts a worker with two threads on the broker at url.
func (f *fixture) worker(url string, args ...string) *process {
	return f.start("worker", append([]string{"--nats", url, "--threads", "2"}, args...)...)
}

// shards returns the paths of the shards in "out", relative to the working directory.
func (f *fixture) shards() []string { return f.shardsOf("out") }

// shardsOf returns the paths of the shards in a result directory, relative to the working directory.
func (f *fixture) shardsOf(dir string) []string {
	return testkit.Must(fs.Glob(os.DirFS(f.dir), dir+"/points/*"))(f.t)
}

// waitForCommit waits until the shards in "out" change, or until the run has exited.
func (f *fixture) waitForCommit(run *process) {
	f.t.Helper()
	before := f.shards()
	waitUntil(f.t, "a shard is committed", func() bool { return !run.running() || !slices.Equal(before, f.shards()) })
}

// status returns what the command status reports about "out".
func (f *fixture) status() inspect.Status {
	f.t.Helper()
	return decodeOutput[inspect.Status](f.coordinator("status", "out", "--json"))
}

// export returns the CSV export of a result directory.
func (f *fixture) export(dir string, args ...string) string {
	f.t.Helper()
	return f.coordinator(append([]string{"export", dir}, args...)...).wantExit(0).stdout.String()
}

// exportRows returns the rows of the export of "out", each as a map from column to value.
func (f *fixture) exportRows(args ...string) []map[string]string {
	f.t.Helper()
	lines := testkit.Must(csv.NewReader(strings.NewReader(f.export("out", args...))).ReadAll())(f.t)
	rows := make([]map[string]string, len(lines)-1)
	for i, line := range lines[1:] {
		rows[i] = map[string]string{}
		for k, name := range lines[0] {
			rows[i][name] = line[k]
		}
	}
	return rows
}

// wantUndisturbedRows checks that "out" has the same rows as a new run of the sweep without faults. That run uses
// another number of threads, and leaves its results in "undisturbed".
func (f *fixture) wantUndisturbedRows() {
	f.t.Helper()
	check(f.t, os.RemoveAll(f.path("undisturbed")))
	f.withEnv("PROBE_LOG=", "PROBE_INSTANT=1").run("--out", "undisturbed", "--workers", "24").wantExit(0)
	f.wantRows(f.export("undisturbed"))
}

// wantRows checks that "out" passes verification and has this export.
func (f *fixture) wantRows(want string) {
	f.t.Helper()
	f.coordinator("verify", "out").wantExit(0)
	if got := f.export("out"); got != want {
		f.t.Fatalf("the rows differ from an undisturbed run's: %d lines, want %d",
			strings.Count(got, "\n"), strings.Count(want, "\n"))
	}
}

// Settings of the environment for the model "probe".
const (
	// logStarts makes a process record the points that it starts, for [fixture.startedPoints].
	logStarts = "PROBE_LOG=started"
	// closedGate keeps a process from finishing any point until [fixture.openGate] is called.
	closedGate = "PROBE_GATE=gate"
)

// startedPoints returns the x of each point that a process with logStarts has started, once for each start.
func (f *fixture) startedPoints() []string {
	data, _ := os.ReadFile(f.path("started")) // the file is missing until the first point starts
	return strings.Fields(string(data))
}

// openGate lets the processes with closedGate finish their points.
func (f *fixture) openGate() { f.write("gate", "") }
