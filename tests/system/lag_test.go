//go:build unix

package system

import (
	"strings"
	"syscall"
	"testing"
	"time"
)

// The round trip is longer than --ack-wait, so the broker delivers every job again and again.
func TestLagIsNeverBlamedOnAPoint(t *testing.T) {
	t.Parallel()
	l := newLab(t, paced(3, 0.1, "claim: 1e7"))
	b := l.broker(current)
	link := b.cable()
	link.delay.Store(int64(800 * time.Millisecond))
	l.worker(link.url)
	l.runOn(b.url, "--ack-wait", "1s").exits(0, "3 ok").neverSaid("died")
	l.sameAsUndisturbed()
}

// Each shard takes several times --ack-wait to send, and the worker's beats wait behind it.
func TestASlowUplinkIsNeverBlamedOnAPoint(t *testing.T) {
	t.Parallel()
	l := newLab(t, paced(2, 0, "width: 50000", "claim: 1e7"))
	b := l.broker(current)
	link := b.cable()
	link.uplink.Store(150_000)
	l.worker(link.url)
	l.runOn(b.url, "--ack-wait", "1s").exits(0, "2 ok").neverSaid("died")
	l.sameAsUndisturbed()
}

// A worker that falls silent on the same point again and again, and comes back, has not died of it.
func TestAWorkerThatComesBackClearsItsRecord(t *testing.T) {
	t.Parallel()
	l := newLab(t, paced(1, 14))
	b := l.broker(current)
	run, w := l.runOn(b.url, "--ack-wait", "500ms"), l.worker(b.url, "--threads", "8")
	run.says("waiting for x=1")
	for range 7 {
		w.signal(syscall.SIGSTOP)
		pause(1)
		w.signal(syscall.SIGCONT)
		pause(0.3)
	}
	run.exits(0, "fallen silent", "1 ok")
}

// Two workers solve overlapping jobs: the frozen one's, and the smaller ones that it was cut into.
func TestRowsThatComeTwiceAreCommittedOnce(t *testing.T) {
	t.Parallel()
	l := newLab(t, paced(64, 1.5)).with("PROBE_LOG=started")
	b := l.broker(current)
	wide := l.worker(b.url, "--threads", "64").says("worker started")
	run := l.runOn(b.url, "--ack-wait", "1s")
	eventually(t, "all points are begun", func() bool { return len(l.started()) >= 64 })
	wide.signal(syscall.SIGSTOP)
	narrow := l.worker(b.url, "--threads", "1")
	l.progresses(run)
	narrow.signal(syscall.SIGTERM).exits(0)
	wide.signal(syscall.SIGCONT)
	run.exits(0)
	l.sameAsUndisturbed()
}

func TestOneJobServesAllThreadsOfAWorker(t *testing.T) {
	t.Parallel()
	l := newLab(t, paced(1000, 1))
	b := l.broker(current)
	w := l.worker(b.url, "--threads", "250", "--log-level", "debug").says("worker started")
	l.runOn(b.url, "--ack-wait", "1m").exits(0)
	// A few jobs may be cut for one thread, before the worker has answered the roll call.
	if n := strings.Count(w.stderr.String(), "answered a job"); n < 1 || n > 30 {
		t.Errorf("%d answers for four rounds of 250 threads", n)
	}
	l.coordinator("verify", "out").exits(0)
}

// The worker has one thread, and is in an endless point that an earlier run sent without a limit.
func TestATimeLimitReachesAPointThatIsAlreadyInWork(t *testing.T) {
	t.Parallel()
	l := newLab(t, "model: probe\ngrid: {sleep: [3600, 0.01]}")
	b := l.broker(current)
	l.worker(b.url, "--threads", "1")
	l.runOn(b.url).says("waiting for sleep=3600").signal(syscall.SIGINT).exits(1)
	l.runOn(b.url, "--point-timeout", "2s").exits(3, "1 ok", "took longer")
}
