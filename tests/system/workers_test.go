//go:build unix

package system

// These tests run sweeps on separate workers, which come, go, crash or are set up wrongly.

import (
	"io"
	"net/http"
	"regexp"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/testkit"
)

func TestWorkersComeGoAndFreeze(t *testing.T) {
	onBothServers(t, func(t *testing.T, server string) {
		f := newFixture(t, probeSweep(2400, 0.01))
		b := f.startBroker(server)
		run := f.runOn(b.url).waitForOutput("waiting for workers")
		killed, frozen := f.worker(b.url), f.worker(b.url)
		f.waitForCommit(run)
		run.waitForOutput("2 workers, 4 threads")
		killed.kill()
		frozen.signal(syscall.SIGSTOP)
		waitUntil(t, "the coordinator is waiting for workers again", func() bool {
			_, after, _ := strings.Cut(run.stderr.String(), "2 workers")
			return strings.Contains(after, "waiting for workers")
		})
		f.worker(b.url)
		f.waitForCommit(run)
		frozen.signal(syscall.SIGCONT)
		run.wantExit(0)
		f.wantUndisturbedRows()
	})
}

func TestPreemptionIsNeverCountedAgainstAJob(t *testing.T) {
	t.Parallel()
	f := newFixture(t, probeSweep(1, 2)).withEnv(logStarts)
	b := f.startBroker(moduleServer)
	// The lease is longer than maxWait, so the test fails unless each worker hands the job back.
	run := f.runOn(b.url, "--ack-wait", "1h")
	for i := range 8 {
		w := f.worker(b.url)
		waitUntil(t, "the job starts again", func() bool { return len(f.startedPoints()) > i })
		w.signal(syscall.SIGTERM).wantExit(0, "handed a job back").wantNotPrinted("process of its own")
	}
	f.worker(b.url)
	run.wantExit(0)
	f.wantUndisturbedRows()
}

func TestAStoppedWorkerSendsInWhatItHasSolved(t *testing.T) {
	t.Parallel()
	f := newFixture(t, probeSweep(400, 0.02)).withEnv(logStarts)
	b := f.startBroker(moduleServer)
	run, w := f.runOn(b.url, "--ack-wait", "1h"), f.worker(b.url)
	waitUntil(t, "long jobs are under way", func() bool { return len(f.startedPoints()) > 100 })
	w.signal(syscall.SIGTERM).wantExit(0)
	f.worker(b.url, "--threads", "8")
	run.wantExit(0)
	if again := len(f.startedPoints()) - 400; again > 2 {
		t.Errorf("%d points were started twice, and only 2 were interrupted", again)
	}
	f.wantUndisturbedRows()
}

func TestAJobLongerThanTheLeaseRunsOnce(t *testing.T) {
	onBothServers(t, func(t *testing.T, server string) {
		f := newFixture(t, probeSweep(2, 0.2)).withEnv(logStarts, closedGate)
		b := f.startBroker(server)
		f.worker(b.url)
		f.worker(b.url)
		run := f.runOn(b.url)
		waitUntil(t, "both points have started", func() bool { return len(f.startedPoints()) >= 2 })
		// This is also longer than the 5 s after which a worker answers a job in parts.
		b.waitForCoordinatorTime(run, 3*lease)
		f.openGate()
		run.wantExit(0)
		if started := f.startedPoints(); len(started) != 2 {
			t.Errorf("started: %v", started)
		}
		b.wantEmpty()
	})
}

func TestOneJobServesAllThreadsOfAWorker(t *testing.T) {
	t.Parallel()
	f := newFixture(t, probeSweep(1000, 1))
	b := f.startBroker(moduleServer)
	w := f.worker(b.url, "--threads", "250", "--log-level", "debug").waitForOutput("worker started")
	f.runOn(b.url, "--ack-wait", "1m").wantExit(0)
	// A few jobs may be planned for one thread, before the worker has answered the roll call.
	if n := strings.Count(w.stderr.String(), "answered a job"); n < 1 || n > 30 {
		t.Errorf("%d outcomes for four points on each of 250 threads", n)
	}
	f.coordinator("verify", "out").wantExit(0)
}

// The worker's only thread is in an endless point, which an earlier run sent without a timeout.
func TestATimeoutReachesAPointThatIsAlreadyInWork(t *testing.T) {
	t.Parallel()
	f := newFixture(t, "model: probe\ngrid: {sleep: [3600, 0.01]}")
	b := f.startBroker(moduleServer)
	f.worker(b.url, "--threads", "1")
	f.runOn(b.url).waitForOutput("waiting for sleep=3600").signal(syscall.SIGINT).wantExit(1)
	f.runOn(b.url, "--point-timeout", "2s").wantExit(3, "1 ok", "took longer")
}

// superviseWorker keeps one worker going until the run exits, by restarting it whenever it dies, as Kubernetes would.
// It returns the number of deaths.
func (f *fixture) superviseWorker(url string, run *process) (deaths int) {
	w := f.worker(url)
	waitUntil(f.t, "the run ends", func() bool {
		if !w.running() {
			w, deaths = f.worker(url), deaths+1
		}
		return !run.running()
	})
	return deaths
}

func TestAJobThatKillsWorkersIsNarrowedToItsPoint(t *testing.T) {
	t.Parallel()
	// The fault exit_both kills the worker together with its child, as running out of memory does in a container.
	for fault, reason := range map[string]string{
		"exit":      "told to exit",
		"exit_both": "every worker that took this point",
	} {
		t.Run(fault, func(t *testing.T) {
			t.Parallel()
			if fault == "exit_both" && runtime.GOOS != "linux" {
				t.Skip("the stand-in model finds its worker through /proc")
			}
			f := newFixture(t, probeSweep(60, 0, "fault: "+fault, "from: 37", "to: 37"))
			b := f.startBroker(moduleServer)
			run := f.runOn(b.url, "--ack-wait", "1s")
			deaths := f.superviseWorker(b.url, run)
			run.wantExit(3, "59 ok", "failed: x=37", reason).wantNotPrinted("afresh")
			if fault == "exit" && deaths != 1 {
				t.Errorf("%d workers died, want 1", deaths)
			}
			f = f.withEnv("PROBE_CURED=1")
			f.run("--retry-failed").wantExit(0, "1 new point")
			f.wantUndisturbedRows()
		})
	}
}

func TestTheCoordinatorDiesAndNoWorkIsLost(t *testing.T) {
	onBothServers(t, func(t *testing.T, server string) {
		f := newFixture(t, probeSweep(14, 1)).withEnv(logStarts)
		b := f.startBroker(server)
		f.worker(b.url)
		run := f.runOn(b.url)
		f.waitForCommit(run)
		run.kill()
		js := b.jetStream()
		waitUntil(t, "more outcomes are queued", func() bool { return countMessages(js, queue.OutcomeStream) >= 3 })
		f.runOn(b.url).wantExit(0)
		if started := f.startedPoints(); len(started) != 14 {
			t.Errorf("started: %v", started)
		}
		b.wantEmpty()
		f.wantUndisturbedRows()
	})
}

func TestMismatchedWorkersAndMalformedMessagesDoNoHarm(t *testing.T) {
	t.Parallel()
	f := newFixture(t, probeSweep(600, 0.005))
	b := f.startBroker(moduleServer)
	run := f.runOn(b.url)
	newer := f.withEnv("PROBE_VERSION=2").worker(b.url)
	newer.waitForOutput("needs solver version 1 of probe and this worker has 2")
	run.waitForOutput("declined a job")
	otherStaging := f.worker(b.url, "--staging", "shared").waitForOutput("give both the same --staging")
	if len(f.shards()) > 0 {
		t.Fatal("a worker that should have declined solved a job")
	}
	otherStaging.signal(syscall.SIGTERM).wantExit(0)

	// The malformed messages use the subject of a real job, so that they reach this sweep's worker and coordinator.
	js := b.jetStream()
	jobs := testkit.Must(js.Stream(t.Context(), queue.JobStream))(t)
	var jobSubject string
	waitUntil(t, "a job can be seen", func() bool {
		m, err := jobs.GetLastMsgForSubject(t.Context(), "dielsweep.jobs.>")
		if err == nil {
			jobSubject = m.Subject
		}
		return err == nil
	})
	resultSubject := strings.Replace(jobSubject, "jobs", "results", 1)
	versioned := func(protocol string) nats.Header { return nats.Header{"Dielsweep-Protocol": {protocol}} }
	job := func(fields string) *nats.Msg {
		data := `{"model":"probe","solver_version":1,` + fields + `}`
		return &nats.Msg{Subject: jobSubject, Header: versioned(queue.Protocol), Data: []byte(data)}
	}
	for _, m := range []*nats.Msg{
		{Subject: "dielsweep.jobs.x", Data: []byte("\xff\x00")},
		job(`"ranges":"AAU","lines":[99]`), // lines without midpoints
		job(`"ranges":"AAE"`),              // no design
		{Subject: resultSubject, Data: []byte("[]")},
		{Subject: resultSubject, Data: []byte(`{"shard":"../../sweep.yaml","ranges":"AAE","size":9}`)},
	} {
		testkit.Must(js.PublishMsg(t.Context(), m))(t)
	}
	check(t, js.Conn().Publish("dielsweep.presence", []byte(`{"threads":-4`)))
	newer.signal(syscall.SIGTERM).wantExit(0)
	futureJob := &nats.Msg{Subject: jobSubject, Header: versioned("99"), Data: []byte("of the future")}
	testkit.Must(js.PublishMsg(t.Context(), futureJob))(t)

	w := f.worker(b.url).waitForOutput(`protocol version \"99\"`).waitForOutput("malformed job")
	run.wantExit(0, "malformed outcome")
	w.signal(syscall.SIGTERM).wantExit(0)
	f.wantUndisturbedRows()
}

func TestTwoSweepsShareAFleet(t *testing.T) {
	t.Parallel()
	// The slow sweep has enough points to keep all four threads busy for most of a day.
	slow, quick := newFixture(t, probeSweep(100_000, 3)), newFixture(t, probeSweep(6000, 0.002))
	b := slow.startBroker(moduleServer)
	slow.worker(b.url, "--threads", "4")
	slowRun := slow.runOn(b.url)
	slow.waitForCommit(slowRun)
	quickRun, js, most := quick.runOn(b.url), b.jetStream(), 0
	before := len(slow.shards())
	waitUntil(t, "the quick sweep ends", func() bool {
		most = max(most, countMessages(js, queue.JobStream))
		return !quickRun.running()
	})
	quickRun.wantExit(0)
	if len(slow.shards()) == before {
		t.Error("the slow sweep stood still")
	}
	if most == 0 || most > 20 {
		t.Errorf("the queue held up to %d jobs for 4 threads", most)
	}
	quick.wantUndisturbedRows()
}

func TestAbandonedWorkExpires(t *testing.T) {
	t.Parallel()
	f := newFixture(t, probeSweep(1000, 0.5))
	b := f.startBroker(moduleServer)
	run, w := f.runOn(b.url, "--expiry", "5s"), f.worker(b.url)
	f.waitForCommit(run)
	run.kill()
	js := b.jetStream()
	waitUntil(t, "an outcome is queued", func() bool { return countMessages(js, queue.OutcomeStream) > 0 })
	w.signal(syscall.SIGTERM).wantExit(0)
	// This worker declines the jobs and queues them again, which must not restart their time to expiry.
	f.withEnv("PROBE_VERSION=2").worker(b.url)
	for _, stream := range allStreams {
		waitUntil(t, stream+" is empty", func() bool { return countMessages(js, stream) == 0 })
	}
}

func TestWorkerServesHealthAndMetricsAndExitsWhenIdle(t *testing.T) {
	t.Parallel()
	f := newFixture(t, probeSweep(50, 0))
	b := f.startBroker(moduleServer)
	w := f.worker(b.url, "--http", "127.0.0.1:0", "--log-format", "json").waitForOutput(`"msg":"worker started"`)
	address := regexp.MustCompile(`"address":"([^"]+)"`).FindStringSubmatch(w.stderr.String())[1]
	get := func(path string) (int, string) {
		response, err := http.Get("http://" + address + path)
		check(t, err)
		defer func() { check(t, response.Body.Close()) }()
		return response.StatusCode, string(testkit.Must(io.ReadAll(response.Body))(t))
	}
	f.runOn(b.url).wantExit(0)
	if _, metrics := get("/metrics"); !strings.Contains(metrics, `dielsweep_points_total{status="ok"} 50`) {
		t.Errorf("metrics:\n%s", metrics)
	}
	f.withEnv("GOMAXPROCS=3").start("worker", "--nats", b.url, "--idle-exit", "1s").
		wantExit(0, "threads=3", "no work")
	b.kill()
	waitUntil(t, "the worker is not ready", func() bool {
		code, _ := get("/readyz")
		return code == http.StatusServiceUnavailable
	})
	if code, _ := get("/healthz"); code != http.StatusOK {
		t.Errorf("/healthz: %d", code)
	}
}
