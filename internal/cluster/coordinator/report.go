package coordinator

import (
	"fmt"
	"time"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
)

// noticeThrottle is the shortest time between two notices on the same topic.
const noticeThrottle = time.Minute

// reporter passes notices and progress to the [Observer], and counts the rows that the run commits. The main
// goroutine owns it.
type reporter struct {
	observer   Observer
	sweep      *sweep.Sweep
	lastNotice map[string]time.Time // by topic

	solved, failed int // the rows committed in all rounds so far, and the failed ones among them

	start         time.Time
	failures      []Failure // the first reasons, without their counts
	shownFailures int       // how many of those the user has been told
}

func newReporter(observer Observer, s *sweep.Sweep) *reporter {
	return &reporter{observer: observer, sweep: s, lastNotice: map[string]time.Time{}, start: time.Now()}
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
	r.showFailures()
	p.Failed = r.failed
	r.observer.Progress(p)
}

// countRows counts the rows of a commit, of which some may be failed. The points of the failures are numbered in the
// given design.
func (r *reporter) countRows(design sweep.Design, rows, failedRows int, failures []queue.Failure) {
	r.noteFailures(design, failures[:min(len(failures), failedRows)])
	r.solved += rows
	r.failed += failedRows
}
