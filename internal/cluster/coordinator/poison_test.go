package coordinator

import "testing"

func TestAPointIsPoisonOnlyAfterThreeWorkersDieOfItAndStayDead(t *testing.T) {
	var h crashHistory
	for _, worker := range []string{"a", "a", "a", "b"} {
		h = h.with(workerCrash{worker, true})
	}
	if h = h.with(workerCrash{"with other jobs too", false}); h.isPoison() {
		t.Error("the point is poison after two workers")
	}
	if h = h.with(workerCrash{"c", true}); !h.isPoison() {
		t.Error("the point is not poison after three workers")
	}
	if h.stillPresumedDead(func(worker string) bool { return worker != "b" }).isPoison() {
		t.Error("a worker that came back still counts")
	}
}
