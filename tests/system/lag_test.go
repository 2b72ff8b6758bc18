//go:build unix

package system

// These tests have a worker whose messages arrive late: over a slow network, or because it was frozen.

import (
	"fmt"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/design/points"
	"github.com/dielsweep/dielsweep/internal/testkit"
)

// The round trip is longer than --ack-wait, so an acknowledgement comes too late to stop a second delivery. That takes
// two workers, because the broker delivers only on request, and a worker's next request follows its acknowledgement.
func TestLagIsNeverBlamedOnAPoint(t *testing.T) {
	t.Parallel()
	f := newFixture(t, probeSweep(3, 0.1, oneJobPerPoint))
	b := f.startBroker(moduleServer)
	acks := b.record("$JS.ACK." + queue.JobStream + ".>")
	slow := b.startProxy(network{delay: 800 * time.Millisecond})
	f.worker(slow.url)
	f.worker(slow.url)
	f.runOn(b.url, "--ack-wait", "1s").wantExit(0, "3 ok").wantNotPrinted("died")
	if !slices.ContainsFunc(acks(), func(ack *nats.Msg) bool {
		// An acknowledgement goes to the reply subject of a delivery, which has the number of that delivery in it.
		delivery := nats.Msg{Reply: ack.Subject, Sub: ack.Sub}
		return testkit.Must(delivery.Metadata())(t).NumDelivered > 1
	}) {
		t.Error("no job was delivered twice, so the lag had no effect")
	}
	f.wantUndisturbedRows()
}

// Each shard takes several times --ack-wait to upload, and the worker's heartbeats wait behind it.
func TestASlowUplinkIsNeverBlamedOnAPoint(t *testing.T) {
	t.Parallel()
	f := newFixture(t, probeSweep(2, 0, "width: 50000", oneJobPerPoint))
	b := f.startBroker(moduleServer)
	f.worker(b.startProxy(network{uploadRate: 150_000}).url)
	f.runOn(b.url, "--ack-wait", "1s").wantExit(0, "2 ok", "fallen silent").wantNotPrinted("died")
	f.wantUndisturbedRows()
}

// A worker is frozen with a large job, and a second worker solves some of its points. When the first worker goes on,
// it sends a shard in which some rows are duplicates and the others are new.
func TestRowsThatComeTwiceAreCommittedOnce(t *testing.T) {
	t.Parallel()
	const n = 32
	f := newFixture(t, probeSweep(n, 0.3)).withEnv(logStarts)
	b := f.startBroker(moduleServer)
	jobs, outcomes := b.record("dielsweep.jobs.>"), b.record("dielsweep.results.>")
	frozen := f.withEnv(closedGate).worker(b.url, "--threads", fmt.Sprint(n)).waitForOutput("worker started")
	run := f.runOn(b.url)
	waitUntil(t, "all points have started", func() bool { return len(f.startedPoints()) >= n })
	frozen.signal(syscall.SIGSTOP)

	// The first jobs may be planned before the worker has answered the roll call, and then have one point each.
	var largest points.Range
	for _, m := range jobs() {
		if span := jobKey(t, m).Span; span.Len() > largest.Len() {
			largest = span
		}
	}
	second := f.worker(b.url, "--threads", "1")
	waitUntil(t, "a point of the largest job is solved", func() bool {
		return slices.ContainsFunc(slices.Concat(solvedPoints(t, outcomes())...), func(point int) bool {
			return largest.From <= point && point < largest.To
		})
	})
	second.signal(syscall.SIGTERM).wantExit(0)
	f.openGate()
	frozen.signal(syscall.SIGCONT)
	run.wantExit(0, "fallen silent")

	if solved := solvedPoints(t, outcomes()); !overlapsInPart(solved) {
		t.Errorf("no outcome had both duplicate and new rows; their points were %v", solved)
	}
	f.wantUndisturbedRows()
}

// jobKey returns the key in the subject of a job or an outcome.
func jobKey(t *testing.T, m *nats.Msg) queue.JobKey {
	t.Helper()
	_, key, err := queue.ParseName(strings.SplitN(m.Subject, ".", 3)[2])
	check(t, err)
	return key
}

// solvedPoints returns, for each outcome, the points whose rows it announces.
func solvedPoints(t *testing.T, outcomes []*nats.Msg) (solved [][]int) {
	t.Helper()
	for _, m := range outcomes {
		outcome := testkit.Must(queue.ParseOutcome(m.Data, jobKey(t, m)))(t)
		solved = append(solved, slices.Collect(outcome.Points.All()))
	}
	return solved
}

// overlapsInPart reports whether any of the lists has both a point of an earlier list and a new point.
func overlapsInPart(lists [][]int) bool {
	seen := map[int]bool{}
	for _, list := range lists {
		before := len(seen)
		for _, point := range list {
			seen[point] = true
		}
		if added := len(seen) - before; 0 < added && added < len(list) {
			return true
		}
	}
	return false
}
