package coordinator

import (
	"slices"
	"testing"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/solvers"
)

type noticeRecorder struct {
	Observer
	notices []string
}

func (r *noticeRecorder) Notice(text string) { r.notices = append(r.notices, text) }
func (*noticeRecorder) Progress(Progress)    {}

func TestALongRunShowsEachReasonForFailureOnce(t *testing.T) {
	s, err := sweep.Parse("s.yaml", []byte("model: twolayer\ngrid: {N: [1, 2, 3, 4]}"), solvers.All())
	if err != nil {
		t.Fatal(err)
	}
	var seen noticeRecorder
	r := newReporter(&seen, s)
	r.countRows(s, 2, 2, []queue.Failure{{Point: 0, Reason: "a"}, {Point: 1, Reason: "a"}})
	r.start = r.start.Add(-2 * showFailuresAfter)
	r.progress(Progress{})
	r.countRows(s, 2, 2, []queue.Failure{{Point: 2, Reason: "a"}, {Point: 3, Reason: "b"}})
	r.progress(Progress{})
	if want := []string{"failed: N=1: a", "failed: N=4: b"}; !slices.Equal(seen.notices, want) {
		t.Errorf("the notices are %q, want %q", seen.notices, want)
	}
}
