//go:build unix

package system

import (
	"io"
	"net/http"
	"os"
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
		l := newLab(t, paced(2400, 0.01))
		b := l.broker(server)
		run := l.runOn(b.url).says("waiting for workers")
		killed, frozen := l.worker(b.url), l.worker(b.url)
		l.progresses(run)
		run.says("2 workers, 4 threads")
		killed.kill()
		frozen.signal(syscall.SIGSTOP)
		eventually(t, "the coordinator misses its workers again", func() bool {
			_, after, _ := strings.Cut(run.stderr.String(), "2 workers")
			return strings.Contains(after, "waiting for workers")
		})
		l.worker(b.url)
		l.progresses(run)
		frozen.signal(syscall.SIGCONT)
		run.exits(0)
		l.sameAsUndisturbed()
	})
}

func TestPreemptionIsNeverCountedAgainstAJob(t *testing.T) {
	t.Parallel()
	l := newLab(t, paced(1, 2)).with("PROBE_LOG=started")
	b := l.broker(current)
	// With this wait, a job that was not handed back would outlast the test's patience.
	run := l.runOn(b.url, "--ack-wait", "1h")
	for i := range 8 {
		w := l.worker(b.url)
		eventually(t, "the job starts again", func() bool { return len(l.started()) > i })
		w.signal(syscall.SIGTERM).exits(0, "handed a job back").neverSaid("process of its own")
	}
	l.worker(b.url)
	run.exits(0)
	l.sameAsUndisturbed()
}

func TestAStoppedWorkerSendsInWhatItHasSolved(t *testing.T) {
	t.Parallel()
	l := newLab(t, paced(400, 0.02)).with("PROBE_LOG=started")
	b := l.broker(current)
	run, w := l.runOn(b.url, "--ack-wait", "1h"), l.worker(b.url)
	eventually(t, "long jobs are under way", func() bool { return len(l.started()) > 100 })
	w.signal(syscall.SIGTERM).exits(0)
	l.worker(b.url, "--threads", "8")
	run.exits(0)
	if again := len(l.started()) - 400; again > 2 {
		t.Errorf("%d points were started twice, and only 2 were interrupted", again)
	}
	l.sameAsUndisturbed()
}

func TestAJobLongerThanTheAckWaitRunsOnce(t *testing.T) {
	onBothServers(t, func(t *testing.T, server string) {
		l := newLab(t, paced(2, 7)).with("PROBE_LOG=started")
		b := l.broker(server)
		l.worker(b.url)
		l.worker(b.url)
		l.runOn(b.url).exits(0)
		if started := l.started(); len(started) != 2 {
			t.Errorf("started: %v", started)
		}
		b.isEmpty()
	})
}

// keepWorking restarts a worker whenever it dies, as Kubernetes would, and counts the deaths.
func (l *lab) keepWorking(url string, run *process) (deaths int) {
	w := l.worker(url)
	eventually(l.t, "the run ends", func() bool {
		if !w.alive() {
			w, deaths = l.worker(url), deaths+1
		}
		return !run.alive()
	})
	return deaths
}

func TestAJobThatKillsWorkersIsNarrowedToItsPoint(t *testing.T) {
	t.Parallel()
	// exit_both takes the worker down with its child, as running out of memory does in a container.
	for fault, reason := range map[string]string{"exit": "told to exit", "exit_both": "every worker that took this point"} {
		t.Run(fault, func(t *testing.T) {
			t.Parallel()
			if fault == "exit_both" && runtime.GOOS != "linux" {
				t.Skip("the stand-in model finds its worker through /proc")
			}
			l := newLab(t, paced(60, 0, "fault: "+fault, "from: 37", "to: 37"))
			b := l.broker(current)
			run := l.runOn(b.url, "--ack-wait", "1s")
			deaths := l.keepWorking(b.url, run)
			run.exits(3, "59 ok", "failed: x=37", reason).neverSaid("afresh")
			if fault == "exit" && deaths != 1 {
				t.Errorf("%d workers died, want 1", deaths)
			}
			l = l.with("PROBE_CURED=1")
			l.run("--retry-failed").exits(0, "1 new point")
			l.sameAsUndisturbed()
		})
	}
}

func TestTheCoordinatorDiesAndNoWorkIsLost(t *testing.T) {
	onBothServers(t, func(t *testing.T, server string) {
		l := newLab(t, paced(14, 1)).with("PROBE_LOG=started")
		b := l.broker(server)
		l.worker(b.url)
		run := l.runOn(b.url)
		l.progresses(run)
		run.kill()
		js := b.jetStream()
		eventually(t, "the workers have gone on", func() bool { return messages(js, queue.ResultStream) >= 3 })
		l.runOn(b.url).exits(0)
		if started := l.started(); len(started) != 14 {
			t.Errorf("started: %v", started)
		}
		b.isEmpty()
		l.sameAsUndisturbed()
	})
}

func TestStrangeWorkersAndMessagesDoNoHarm(t *testing.T) {
	t.Parallel()
	l := newLab(t, paced(600, 0.005))
	b := l.broker(current)
	run := l.runOn(b.url)
	newer := l.with("PROBE_VERSION=2").worker(b.url).says("needs solver version 1 of probe and this worker has 2")
	run.says("declined a job")
	elsewhere := l.worker(b.url, "--staging", "shared").says("give both the same --staging")
	if len(l.shards()) > 0 {
		t.Fatal("a worker that should have declined solved a job")
	}
	elsewhere.signal(syscall.SIGTERM).exits(0)

	js := b.jetStream()
	jobs := testkit.Must(js.Stream(t.Context(), queue.JobStream))(t)
	var genuine string
	eventually(t, "a job can be seen", func() bool {
		m, err := jobs.GetLastMsgForSubject(t.Context(), "dielsweep.jobs.>")
		if err == nil {
			genuine = m.Subject
		}
		return err == nil
	})
	answer := strings.Replace(genuine, "jobs", "results", 1)
	versioned := func(protocol string) nats.Header { return nats.Header{"Dielsweep-Protocol": {protocol}} }
	for _, m := range []*nats.Msg{
		{Subject: "dielsweep.jobs.x", Data: []byte("\xff\x00")},
		{Subject: genuine, Header: versioned(queue.Protocol), Data: []byte(`{"model":"probe","solver_version":1,"ranges":"AAU","lines":[99]}`)},
		{Subject: genuine, Header: versioned(queue.Protocol), Data: []byte(`{"model":"probe","solver_version":1,"ranges":"AAE"}`)},
		{Subject: answer, Data: []byte("[]")},
		{Subject: answer, Data: []byte(`{"shard":"../../sweep.yaml","ranges":"AAE","size":9}`)},
	} {
		testkit.Must(js.PublishMsg(t.Context(), m))(t)
	}
	must(t, js.Conn().Publish("dielsweep.presence", []byte(`{"threads":-4`)))
	newer.signal(syscall.SIGTERM).exits(0)
	testkit.Must(js.PublishMsg(t.Context(), &nats.Msg{Subject: genuine, Header: versioned("99"), Data: []byte("of the future")}))(t)

	w := l.worker(b.url).says(`protocol version \"99\"`).says("malformed job")
	run.exits(0, "malformed result")
	w.signal(syscall.SIGTERM).exits(0)
	l.sameAsUndisturbed()
}

func TestTwoSweepsShareAFleet(t *testing.T) {
	t.Parallel()
	// The slow sweep could keep all four threads for days.
	slow, quick := newLab(t, paced(100_000, 3)).with("PROBE_LOG=started"), newLab(t, paced(6000, 0.002))
	b := slow.broker(current)
	slow.worker(b.url, "--threads", "4")
	first := slow.runOn(b.url)
	slow.progresses(first)
	second, js, most := quick.runOn(b.url), b.jetStream(), 0
	before := len(slow.shards())
	eventually(t, "the quick sweep ends", func() bool {
		most = max(most, messages(js, queue.JobStream))
		return !second.alive()
	})
	second.exits(0)
	if len(slow.shards()) == before {
		t.Error("the slow sweep stood still")
	}
	if most == 0 || most > 20 {
		t.Errorf("the queue held up to %d jobs for 4 threads", most)
	}
	quick.sameAsUndisturbed()
}

func TestAbandonedWorkExpires(t *testing.T) {
	t.Parallel()
	l := newLab(t, paced(1000, 0.5))
	b := l.broker(current)
	run, w := l.runOn(b.url, "--expiry", "5s"), l.worker(b.url)
	l.progresses(run)
	run.kill()
	js := b.jetStream()
	eventually(t, "an answer waits", func() bool { return messages(js, queue.ResultStream) > 0 })
	w.signal(syscall.SIGTERM).exits(0)
	l.with("PROBE_VERSION=2").worker(b.url) // its putting jobs back must not keep them young
	for _, stream := range streams {
		eventually(t, stream+" is empty", func() bool { return messages(js, stream) == 0 })
	}
}

func TestWorkerServesHealthAndMetricsAndExitsWhenIdle(t *testing.T) {
	t.Parallel()
	l := newLab(t, paced(50, 0))
	b := l.broker(current)
	w := l.worker(b.url, "--http", "127.0.0.1:0", "--log-format", "json").says(`"msg":"worker started"`)
	address := regexp.MustCompile(`"address":"([^"]+)"`).FindStringSubmatch(w.stderr.String())[1]
	get := func(path string) (int, string) {
		response, err := http.Get("http://" + address + path)
		must(t, err)
		defer func() { must(t, response.Body.Close()) }()
		return response.StatusCode, string(testkit.Must(io.ReadAll(response.Body))(t))
	}
	l.runOn(b.url).exits(0)
	if _, metrics := get("/metrics"); !strings.Contains(metrics, `dielsweep_points_total{status="ok"} 50`) {
		t.Errorf("metrics:\n%s", metrics)
	}
	l.with("GOMAXPROCS=3").start("worker", "--nats", b.url, "--idle-exit", "1s").exits(0, "threads=3", "no work")
	b.kill()
	eventually(t, "the worker is not ready", func() bool {
		code, _ := get("/readyz")
		return code == http.StatusServiceUnavailable
	})
	if code, _ := get("/healthz"); code != http.StatusOK {
		t.Errorf("/healthz: %d", code)
	}
}

func TestShardsDamagedInStagingAreComputedAgain(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		damage func(l *lab, shard string)
		cause  string
	}{
		"truncated": {func(l *lab, shard string) { l.write(shard, l.read(shard)[:100]) }, "checksum is wrong"},
		"flipped": {func(l *lab, shard string) {
			data := []byte(l.read(shard))
			data[100] ^= 1
			l.write(shard, string(data))
		}, "checksum is wrong"},
		"removed": {func(l *lab, shard string) { must(l.t, os.Remove(l.path(shard))) }, "not in staging"},
	} {
		t.Run(name, func(t *testing.T) {
			l := newLab(t, paced(10, 0))
			b := l.broker(current)
			run, js := l.runOn(b.url, "--staging", "shared"), b.jetStream()
			eventually(t, "a job is queued", func() bool { return messages(js, queue.JobStream) > 0 })
			run.signal(syscall.SIGSTOP)
			w := l.worker(b.url, "--staging", "shared")
			eventually(t, "an answer waits", func() bool { return messages(js, queue.ResultStream) > 0 })
			w.signal(syscall.SIGTERM).exits(0)
			for _, entry := range testkit.Must(os.ReadDir(l.path("shared")))(t) {
				c.damage(l, "shared/"+entry.Name())
			}
			l.write("shared/notes.txt", "not ours")
			l.worker(b.url, "--staging", "shared")
			run.signal(syscall.SIGCONT).exits(0, c.cause)
			if left := testkit.Must(os.ReadDir(l.path("shared")))(t); len(left) != 1 {
				t.Errorf("left in staging: %v", left)
			}
			l.sameAsUndisturbed()
		})
	}
}

func TestStagingInTwoDifferentPlacesEndsTheRun(t *testing.T) {
	t.Parallel()
	l := newLab(t, paced(100, 0, "claim: 1e7"))
	b := l.broker(current)
	l.worker(b.url, "--staging", "here", "--threads", "10")
	l.runOn(b.url, "--staging", "there").exits(1, "--staging is the same place")
	l.run().exits(0)
	l.sameAsUndisturbed()
}
