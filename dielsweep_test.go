package dielsweep_test

import (
	"bufio"
	"encoding/csv"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, path ...string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	check(t, err)
	return string(data)
}

// module is a folder outside the repository.
type module struct {
	t   *testing.T
	dir string
}

func (m module) write(name, text string) {
	check(m.t, os.WriteFile(filepath.Join(m.dir, name), []byte(text), 0o666))
}

func (m module) command(program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(m.t.Context(), program, args...)
	cmd.Dir, cmd.Env = m.dir, append(os.Environ(), "GOPROXY=off", "GOWORK=off")
	return cmd
}

func (m module) run(program string, args ...string) string {
	m.t.Helper()
	var log strings.Builder
	cmd := m.command(program, args...)
	cmd.Stderr = &log
	out, err := cmd.Output()
	if err != nil {
		m.t.Fatalf("%v: %v\n%s", cmd.Args, err, &log)
	}
	return string(out)
}

// newModule builds testdata/outside, with this module's own requirements so that nothing is fetched.
func newModule(t *testing.T) (m module, program string) {
	const path = "github.com/dielsweep/dielsweep"
	repository, err := os.Getwd()
	check(t, err)
	m = module{t, t.TempDir()}
	m.write("go.mod", strings.Replace(read(t, "go.mod"), path, "example.org/lake", 1))
	m.write("go.sum", read(t, "go.sum"))
	m.write("main.go", read(t, "testdata", "outside", "main.go"))
	m.run("go", "mod", "edit", "-require", path+"@v0.0.0", "-replace", path+"="+repository)
	program = filepath.Join(m.dir, "lake.exe")
	m.run("go", "build", "-ldflags", "-s -w", "-o", program)
	return m, program
}

// runWithWorker leaves all the solving to a second process.
func (m module) runWithWorker(program string) {
	coordinator := m.command(program, "run", "sweep.yaml", "--out", "out", "--workers", "0", "--listen", "127.0.0.1:0")
	stderr, err := coordinator.StderrPipe()
	check(m.t, err)
	check(m.t, coordinator.Start())
	var log strings.Builder
	for lines := bufio.NewScanner(io.TeeReader(stderr, &log)); lines.Scan(); {
		if words := strings.Fields(lines.Text()); len(words) > 2 && words[0] == "worker" && words[1] == "--nats" {
			worker := m.command(program, words[1:]...)
			worker.Env = append(worker.Env, "ROLE=worker")
			check(m.t, worker.Start())
			m.t.Cleanup(func() { _ = worker.Wait() })
		}
	}
	if err := coordinator.Wait(); err != nil {
		m.t.Fatalf("%v\n%s", err, &log)
	}
}

func TestAModuleWithItsOwnModel(t *testing.T) {
	m, program := newModule(t)
	m.write("sweep.yaml", "model: lake\ngrid: {turbidity: [0.1, 0.2, 0.3, 0.4]}\nrefine: {along: turbidity, where: bed, tolerance: 1e-4}")
	m.runWithWorker(program)

	lines, err := csv.NewReader(strings.NewReader(m.run(program, "export", "out"))).ReadAll()
	check(t, err)
	lastLit, firstDark := 0.0, 1.0
	for _, line := range lines[1:] {
		turbidity, err := strconv.ParseFloat(line[slices.Index(lines[0], "turbidity")], 64)
		check(t, err)
		if line[slices.Index(lines[0], "bed")] == "lit" {
			lastLit = max(lastLit, turbidity)
		} else {
			firstDark = min(firstDark, turbidity)
		}
	}
	if want := math.Log(100) / 20; lastLit > want || firstDark < want || firstDark-lastLit > 1e-4 {
		t.Errorf("the bed goes dark between %v and %v, want %v", lastLit, firstDark, want)
	}

	tidy := m.run(program, "export", "out", "--tidy")
	if header, _, _ := strings.Cut(tidy, "\n"); !strings.Contains(header, "level,light") || strings.Count(tidy, "\n") != 1+10*(len(lines)-1) {
		t.Errorf("the tidy table has %d lines under %s", strings.Count(tidy, "\n"), header)
	}

	m.run(program, "report", "out")
	figures, err := filepath.Glob(filepath.Join(m.dir, "out", "figures", "*.svg"))
	check(t, err)
	for _, output := range []string{"euphotic", "light"} {
		if !slices.ContainsFunc(figures, func(path string) bool { return strings.Contains(read(t, path), output) }) {
			t.Errorf("none of %v shows %s", figures, output)
		}
	}
}
