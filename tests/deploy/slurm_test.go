//go:build unix

package deploy

import (
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
)

// slurmJob runs the batch script with the stand-ins in testdata/slurm.
type slurmJob struct {
	sweep, out, record string
	tasks, restarts    int
}

func newSlurmJob(t *testing.T, sweep string) *slurmJob {
	return &slurmJob{sweep: write(t, t.TempDir(), "my sweep.yaml", sweep), out: filepath.Join(t.TempDir(), "my results"), tasks: 2}
}

func (j *slurmJob) start(t *testing.T) *process {
	p := j.startHeld(t)
	j.release(t)
	return p
}

// release lets srun start the workers.
func (j *slurmJob) release(t *testing.T) { write(t, j.record, "go", "") }

// startHeld runs the script with tracing on, as a user in trouble might: even that must not show the token.
func (j *slurmJob) startHeld(t *testing.T) *process {
	j.record = t.TempDir()
	path := []string{must(filepath.Abs("testdata/slurm"))(t), filepath.Dir(theImage(t).program("worker")), os.Getenv("PATH")}
	env := []string{
		"PATH=" + strings.Join(path, ":"), "RECORD=" + j.record, "DIELSWEEP_LISTEN=127.0.0.1:0", "MAX_RESTARTS=3",
		"SLURM_JOB_ID=77", "SLURM_CPUS_PER_TASK=1", "SLURM_NTASKS=" + strconv.Itoa(j.tasks), "SLURM_RESTART_COUNT=" + strconv.Itoa(j.restarts),
	}
	j.restarts++
	return start(t, t.TempDir(), env, need(t, "bash"), "-x", filepath.Join(checkout, "deploy/slurm/sweep.sbatch"), j.sweep, j.out)
}

// recorded returns what a stand-in left, or nothing.
func (j *slurmJob) recorded(name string) string {
	data, _ := os.ReadFile(filepath.Join(j.record, name))
	return string(data)
}

func (j *slurmJob) shards(t *testing.T) int {
	return len(must(filepath.Glob(filepath.Join(j.out, "points/*")))(t))
}

// commandLines lists the processes of the script's group.
func commandLines(t *testing.T, p *process) (lines []string) {
	for line := range strings.Lines(must(output(".", nil, need(t, "ps"), "-A", "-ww", "-o", "pgid=,stat=,args="))(t)) {
		if words := strings.Fields(line); words[0] == strconv.Itoa(p.cmd.Process.Pid) && !strings.HasPrefix(words[1], "Z") {
			lines = append(lines, line)
		}
	}
	return lines
}

func awaitNoProcesses(t *testing.T, p *process) {
	p.exitCode(t)
	eventually(t, "the end of all that the script started", func() bool { return len(commandLines(t, p)) == 0 })
}

func TestSlurmSurvivesRequeueing(t *testing.T) {
	t.Parallel()
	j := newSlurmJob(t, `
model: habitat
grid: {b_max: {from: 0.01, to: 100, points: 300, scale: log}, sigma: {from: 0.1, to: 0.9, points: 100}}
outputs: [scalars]
`)
	j.tasks = 1
	var tokens []string
	for _, c := range []struct {
		cause    string
		end      func(*process) error
		code     int
		scontrol string
	}{
		{"a lost node", func(p *process) error { return p.signalGroup(syscall.SIGKILL) }, -1, ""},
		{"preemption", func(p *process) error { return p.signalGroup(syscall.SIGTERM) }, 1, ""},
		{"the time limit", func(p *process) error { return p.cmd.Process.Signal(syscall.SIGUSR1) }, 1, "requeue 77\n"},
	} {
		before, p := j.shards(t), j.start(t)
		p.await(t, "new rows", func() bool { return j.recorded("command") != "" && j.shards(t) > before })
		running := strings.Join(commandLines(t, p), "")
		check(t, c.end(p))
		awaitNoProcesses(t, p)
		if p.exitCode(t) != c.code || j.recorded("scontrol") != c.scontrol {
			t.Fatalf("after %s the exit code is %d and scontrol got %q; want %d and %q", c.cause, p.exitCode(t), j.recorded("scontrol"), c.code, c.scontrol)
		}
		token := j.recorded("token")
		if len(token) < 32 || slices.Contains(tokens, token) {
			t.Errorf("the token %q is short, or was used before", token)
		}
		if !strings.Contains(running, "worker --nats") || strings.Contains(running+p.log(t)+read(t, j.out, "sweep.json"), token) {
			t.Errorf("no worker ran, or the token is in the log, in sweep.json or in a command line:\n%s", running)
		}
		tokens = append(tokens, token)
	}

	held := j.startHeld(t)
	held.await(t, "srun", func() bool { return strings.HasSuffix(j.recorded("command"), "\n1\n") })
	stranger := start(t, ".", nil, append([]string{theImage(t).program("worker"), "--idle-exit", "5s"}, strings.Fields(j.recorded("command"))[1:]...)...)
	if stranger.exitCode(t) == 0 || !strings.Contains(stranger.log(t), "cannot log in") {
		t.Error("a worker without the token is not turned away")
	}
	check(t, held.cmd.Process.Signal(syscall.SIGUSR1))
	if awaitNoProcesses(t, held); j.recorded("scontrol") != "" {
		t.Error("the job was requeued past MAX_RESTARTS")
	}

	j.tasks = 2
	last := j.start(t)
	last.expectExit(t, 0)
	awaitNoProcesses(t, last)
	checkResults(t, theImage(t).program("coordinator"), j.sweep, j.out)

	j.start(t).expectExit(t, 0)
	if j.recorded("command") != "" {
		t.Error("workers were started for a finished sweep")
	}
}

func TestSlurmExitCodes(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		sweep, message string
		tasks, code    int
	}{
		"no workers":    {failingSweep, "no workers are left", 0, 1},
		"bad input":     {badSweep, "sigma", 2, 2},
		"failed points": {failingSweep, "--retry-failed", 2, 3},
	} {
		t.Run(name, func(t *testing.T) {
			j := newSlurmJob(t, c.sweep)
			j.tasks = c.tasks
			p := j.start(t)
			p.expectExit(t, c.code)
			awaitNoProcesses(t, p)
			if !strings.Contains(p.log(t), c.message) || j.recorded("scontrol") != "" {
				t.Errorf("the log lacks %q, or the job was requeued", c.message)
			}
		})
	}
}
