package coordinator

import (
	"fmt"
	"time"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
)

const (
	// noticeThrottle is the shortest time between two notices on the same topic.
	noticeThrottle = time.Minute
	// maxShownFailures is how many failed points a run describes one by one. An outcome lists no more than this.
	maxShownFailures = queue.MaxFailures
)

// reporter passes notices and progress to the [Observer], and counts the rows that the run commits. The main
// goroutine owns it.
type reporter struct {
	observer   Observer
	sweep      *sweep.Sweep
	lastNotice map[string]time.Time // by topic

	solved, failed int // the rows committed in all rounds so far, and the failed ones among them
}

func newReporter(observer Observer, s *sweep.Sweep) *reporter {
	return &reporter{observer: observer, sweep: s, lastNotice: map[string]time.Time{}}
}

// notify gives the user a notice.
func (r *reporter) notify(format string, args ...any) {
	r.observer.Notice(fmt.Sprintf(format, args...))
}

// notifyThrottled gives the user a notice, unless there has been one on the same topic within noticeThrottle.
func (r *reporter) notifyThrottled(topic, format string, args ...any) {
	if time.Since(r.lastNotice[topic]) > noticeThrottle {
		r.lastNotice[topic] = time.Now()
		r.notify(format, args...)
	}
}

// progress passes on the state of a round, with the run's count of failed rows added.
func (r *reporter) progress(p Progress) {
	p.Failed = r.failed
	r.observer.Progress(p)
}

// countRows counts the rows of a commit, of which some may be failed. It describes the run's first failures, whose
// points are numbered in the given design.
func (r *reporter) countRows(design sweep.Design, rows, failedRows int, failures []queue.Failure) {
	for _, f := range failures[:min(len(failures), failedRows, max(0, maxShownFailures-r.failed))] {
		r.notify("failed: %s: %s", r.sweep.Describe(design, f.Point), f.Reason)
	}
	if r.failed <= maxShownFailures && r.failed+failedRows > maxShownFailures {
		r.notify("more points failed; they are counted here, and their reasons are in the `error` column")
	}
	r.solved += rows
	r.failed += failedRows
}
