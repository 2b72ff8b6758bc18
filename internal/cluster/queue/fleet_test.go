package queue

import (
	"testing"
	"time"

	"github.com/dielsweep/dielsweep/internal/design/points"
)

func TestLeasesRunOnlyWhileTheCoordinatorReceivesItsOwnHeartbeats(t *testing.T) {
	const sweepID = "0123456789abcdef"
	f, now := newFleet(sweepID, 10*time.Second), time.Unix(0, 0)
	receiveOwn := func(times int, interval time.Duration) {
		for range times {
			now = now.Add(interval)
			f.record(Heartbeat{Name: sweepID, Interval: time.Second}, now)
		}
	}
	key := JobKey{"0123abcd", points.Range{To: 9}, 1}
	heartbeat := Heartbeat{Name: "w", Threads: 4, Interval: time.Second, Jobs: []HeldJob{
		{Job: sweepID + "." + key.String()},
		{Job: "ffffffffffffffff." + key.String()}, // of another sweep
	}}
	f.record(heartbeat, now)

	receiveOwn(3, time.Hour)
	if s := f.Snapshot(); s.JobStatuses[key].Worker != "w" || s.JobStatuses[key].LeaseExpired ||
		s.Workers != 1 || f.PresumedDead("w") {
		t.Errorf("after three hours in which the broker let little through: %+v", s)
	}
	receiveOwn(8, time.Second)
	if s := f.Snapshot(); !s.JobStatuses[key].LeaseExpired || s.Workers != 0 || !f.PresumedDead("w") {
		t.Errorf("after eleven of the coordinator's heartbeats and none of the worker's: %+v", s)
	}
	if f.record(heartbeat, now); f.PresumedDead("w") {
		t.Error("a worker that sent another heartbeat still counts as expired")
	}
	heartbeat.Leaving = true
	f.record(heartbeat, now)
	if receiveOwn(20, time.Second); f.PresumedDead("w") || len(f.Snapshot().JobStatuses) > 0 {
		t.Error("a worker that said that it was leaving counts as expired")
	}
}

func TestMedianThreadsWeightsWorkersByTheirThreads(t *testing.T) {
	f := newFleet("self", time.Second)
	for name, threads := range map[string]int{"laptop": 2, "desktop": 8, "login": 1, "node": 128} {
		f.record(Heartbeat{Name: name, Threads: threads}, time.Now())
	}
	if s := f.Snapshot(); s.MedianThreads != 128 || s.Threads != 139 {
		t.Errorf("%+v", s)
	}
}
