//go:build unix

package deploy

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// setSweep writes a sweep of quick points and one more that takes some seconds. Every start of a
// job reads it anew, so a test decides which start can finish.
func (s *slurm) setSweep(t *testing.T, quick, seconds int) {
	cases := "x,sleep\n"
	for x := range quick {
		cases += fmt.Sprintf("%d,0\n", x)
	}
	write(t, s.dir, "cases.csv", cases+fmt.Sprintf("-1,%d\n", seconds))
	write(t, s.dir, sweepFile, "model: probe\ncases: cases.csv\n")
}

// submitEndless returns a job that has two workers and some rows, and whose next start will finish.
func (s *slurm) submitEndless(t *testing.T, flags ...string) slurmJob {
	s.setSweep(t, 20, 3600)
	j := s.submit(t, flags...)
	s.poll(t, "two workers and some rows", func() bool {
		if j.ended(t) {
			t.Fatalf("job %s ended early", j.id)
		}
		return strings.Count(j.log(), "worker started") == 2 && len(must(filepath.Glob(filepath.Join(s.dir, resultDir, "points/*")))(t)) > 0
	})
	s.setSweep(t, 40, 2)
	return j
}

func (j slurmJob) expectResults(t *testing.T) {
	t.Helper()
	j.expectFinalState(t, "COMPLETED 0:0")
	dir := j.cluster.dir
	checkResults(t, filepath.Join(must(buildStandIns())(t), "coordinator"), filepath.Join(dir, sweepFile), filepath.Join(dir, resultDir))
	staging := filepath.Join(dir, resultDir+".staging")
	if _, err := os.Stat(staging); err == nil || !strings.Contains(j.log(), staging) {
		t.Error("the staging directory was not used, or is left")
	}
}

func TestSlurmRequeues(t *testing.T) {
	t.Parallel()
	preempt := func(t *testing.T, j slurmJob) {
		j.cluster.run(t, "sbatch", "--partition=urgent", "--nodes=2", "--exclusive", "--wrap=true")
	}
	for name, c := range map[string]struct {
		partition string
		interrupt func(*testing.T, slurmJob)
	}{
		"preemption":      {"plain", preempt},
		"with grace time": {"grace", preempt},
		"the time limit": {"plain", func(t *testing.T, j slurmJob) {
			j.cluster.run(t, "scontrol", "update", "JobId="+j.id, "TimeLimit=2") // so the warning is due
			j.cluster.poll(t, "the requeueing", func() bool { return j.field(t, "Restarts") != "0" })
			j.cluster.run(t, "scontrol", "update", "JobId="+j.id, "TimeLimit=60")
		}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			j := startSlurm(t).submitEndless(t, "--partition="+c.partition, "--mem=1G")
			c.interrupt(t, j)
			j.expectResults(t)
			if j.field(t, "Restarts") == "0" {
				t.Error("the job was not requeued")
			}
		})
	}
}

// token returns the token of the running job's workers, and sees that it shows nowhere else.
func (j slurmJob) token(t *testing.T) string {
	s := j.cluster
	processes := s.run(t, need(t, "ps"), "-A", "-ww", "-o", "pid=,args=")
	worker := regexp.MustCompile(`(\d+) worker --nats (\S+) .*` + regexp.QuoteMeta(s.dir)).FindStringSubmatch(processes)
	if worker == nil {
		t.Fatal("no worker is running")
	}
	token := regexp.MustCompile(`DIELSWEEP_TOKEN=(\w{32,})`).FindStringSubmatch(read(t, "/proc", worker[1], "environ"))
	if token == nil || strings.Contains(processes+j.log()+read(t, s.dir, resultDir, "sweep.json"), token[1]) {
		t.Fatal("the token is short, or is in the log, in sweep.json or in a command line")
	}
	if stranger := s.run(t, "sh", "-c", `worker --idle-exit 1m --nats "$0" 2>&1 || true`, worker[2]); !strings.Contains(stranger, "cannot log in") {
		t.Errorf("a worker without the token is not turned away:\n%s", stranger)
	}
	return token[1]
}

func TestSlurmResumesWhenSubmittedAgain(t *testing.T) {
	t.Parallel()
	s := startSlurm(t)
	cancelled := s.submitEndless(t)
	token := cancelled.token(t)
	s.run(t, "scancel", cancelled.id)
	if got := cancelled.finalState(t); !strings.HasPrefix(got, "CANCELLED") {
		t.Fatalf("a cancelled job ended as %s", got)
	}

	spent := s.submitEndless(t, "--export=ALL,MAX_RESTARTS=0")
	if spent.token(t) == token {
		t.Error("a token was used twice")
	}
	s.run(t, "scancel", "--batch", "--signal=USR1", spent.id)
	spent.expectFinalState(t, "FAILED 1:0")

	last := s.submit(t, "--mem-per-cpu=512M")
	last.expectResults(t)
	if alarm := regexp.MustCompile(`(?i).*(error:|level=error|cancelled|killed).*`).FindString(last.log()); alarm != "" {
		t.Errorf("the log of a successful job says: %s", alarm)
	}

	idle := s.submit(t)
	idle.expectFinalState(t, "COMPLETED 0:0")
	if strings.Contains(idle.log(), "worker started") {
		t.Error("workers were started for a finished sweep")
	}
}

func TestSlurmExitCodes(t *testing.T) {
	t.Parallel()
	s := startSlurm(t)
	for _, c := range []struct{ sweep, export, ending, message string }{
		{badSweep, "ALL", "FAILED 2:0", "sigma"},
		{failingSweep, "ALL,DIELSWEEP_IDLE_EXIT=nonsense", "FAILED 1:0", "no workers are left"},
		{failingSweep, "ALL,DIELSWEEP_STAGING=nats", "FAILED 3:0", "--retry-failed"},
	} {
		write(t, s.dir, sweepFile, c.sweep)
		j := s.submit(t, "--export="+c.export)
		j.expectFinalState(t, c.ending)
		if !strings.Contains(j.log(), c.message) || j.field(t, "Restarts") != "0" {
			t.Errorf("the log of job %s lacks %q, or it was requeued", j.id, c.message)
		}
	}
}
