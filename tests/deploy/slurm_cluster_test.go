//go:build unix

package deploy

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

// slurm is a real cluster of two nodes that belongs to one test.
type slurm struct {
	*process
	dir string
	env []string
}

// buildStandIns builds the programs with the model probe, whose points take as long as they are told to.
var buildStandIns = sync.OnceValues(func() (string, error) {
	dir := filepath.Join(scratch, "stand-ins")
	_, err := output(checkout, os.Environ(), "go", "build", "-o", dir+"/", "./internal/testkit/coordinator", "./internal/testkit/worker")
	return dir, err
})

func startSlurm(t *testing.T) *slurm {
	for _, program := range []string{"slurmctld", "slurmd", "sbatch", "munged", "ip", "nsenter"} {
		need(t, program)
	}
	isolated := []string{need(t, "unshare"), "--net", "--uts", "--pid", "--mount-proc", "--kill-child"}
	if _, err := output(".", nil, append(isolated, "/bin/true")...); err != nil {
		skipUnlessCI(t, "root's right to make namespaces: "+err.Error())
	}
	s := &slurm{dir: must(os.MkdirTemp(scratch, "slurm"))(t)} // short enough for a socket
	s.env = []string{
		"PATH=" + must(buildStandIns())(t) + ":/usr/sbin:" + os.Getenv("PATH"), "DIELSWEEP_LISTEN=127.0.0.1:0",
		"SLURM_CONF=" + write(t, s.dir, "slurm.conf", strings.ReplaceAll(read(t, "testdata/slurm.conf"), "$DIR", s.dir)),
	}
	s.process = start(t, s.dir, s.env, append(isolated, "bash", must(filepath.Abs("testdata/slurm.sh"))(t))...)
	s.await(t, "Slurm's start", func() bool { return strings.Contains(s.log(t), "all started") })
	s.poll(t, "two idle nodes", func() bool { return s.run(t, "sinfo", "--noheader", "--partition=plain", "--format=%D %t") == "2 idle" })
	return s
}

// run runs a command as on the login node.
func (s *slurm) run(t *testing.T, command ...string) string {
	t.Helper()
	enter := []string{need(t, "nsenter"), fmt.Sprint("--target=", s.cmd.Process.Pid), "--net", "--uts"}
	return strings.TrimSpace(must(output(s.dir, s.env, append(enter, command...)...))(t))
}

// poll is await for a question that takes a process to answer.
func (s *slurm) poll(t *testing.T, what string, happened func() bool) {
	t.Helper()
	s.await(t, what, func() bool {
		time.Sleep(200 * time.Millisecond)
		return happened()
	})
}

// slurmJob is a submission of the batch script.
type slurmJob struct {
	cluster *slurm
	id      string
}

// The files of every job, in its cluster's directory.
const (
	sweepFile = "my sweep.yaml"
	resultDir = "Ada's $results"
)

// submit takes flags of sbatch. It turns tracing on, as a user in trouble might: even that must not show the token.
func (s *slurm) submit(t *testing.T, flags ...string) slurmJob {
	script := strings.Replace(read(t, checkout, "deploy/slurm/sweep.sbatch"), "#!/bin/bash\n", "#!/bin/bash -x\n", 1)
	command := append([]string{"sbatch", "--parsable", "--cpus-per-task=2"}, flags...)
	j := slurmJob{s, s.run(t, append(command, write(t, s.dir, "sweep.sbatch", script), sweepFile, resultDir)...)}
	t.Cleanup(func() {
		if t.Failed() {
			t.Logf("job %s:\n%s", j.id, j.log())
		}
	})
	return j
}

// log is empty until the job has started.
func (j slurmJob) log() string {
	data, _ := os.ReadFile(filepath.Join(j.cluster.dir, "slurm-"+j.id+".out"))
	return string(data)
}

func (j slurmJob) field(t *testing.T, name string) string {
	return regexp.MustCompile(`\s` + name + `=(\S*)`).FindStringSubmatch(j.cluster.run(t, "scontrol", "show", "job", j.id))[1]
}

func (j slurmJob) ended(t *testing.T) bool {
	return !slices.Contains(strings.Fields(j.cluster.run(t, "squeue", "--noheader", "--format=%i")), j.id)
}

// finalState waits until the job has left the queue, and returns its state and exit code.
func (j slurmJob) finalState(t *testing.T) string {
	t.Helper()
	j.cluster.poll(t, "the end of job "+j.id, func() bool { return j.ended(t) })
	return j.field(t, "JobState") + " " + j.field(t, "ExitCode")
}

func (j slurmJob) expectFinalState(t *testing.T, want string) {
	t.Helper()
	if got := j.finalState(t); got != want {
		t.Fatalf("job %s ended as %s, want %s", j.id, got, want)
	}
}
