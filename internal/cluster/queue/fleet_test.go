package queue

import (
	"testing"
	"time"

	"github.com/dielsweep/dielsweep/internal/design/points"
)

func TestSilenceCountsOnlyWhileTheCoordinatorHearsItself(t *testing.T) {
	const channel = "0123456789abcdef"
	f, now := newFleet(channel, 10*time.Second), time.Unix(0, 0)
	echo := func(times int, apart time.Duration) {
		for range times {
			now = now.Add(apart)
			f.hear(Heartbeat{Name: channel, Interval: time.Second}, now)
		}
	}
	key := JobKey{"0123abcd", points.Range{To: 9}, 1}
	beat := Heartbeat{Name: "w", Threads: 4, Interval: time.Second, Jobs: []HeldJob{{Job: channel + "." + key.String()}, {Job: "ffffffffffffffff." + key.String()}}}
	f.hear(beat, now)

	echo(3, time.Hour)
	if c := f.Snapshot(); c.JobStatuses[key].Worker != "w" || c.JobStatuses[key].Expired || c.Workers != 1 || f.Expired("w") {
		t.Errorf("after three hours in which the broker let little through: %+v", c)
	}
	echo(8, time.Second)
	if c := f.Snapshot(); !c.JobStatuses[key].Expired || c.Workers != 0 || !f.Expired("w") {
		t.Errorf("after eleven echoes without a beat: %+v", c)
	}
	if f.hear(beat, now); f.Expired("w") {
		t.Error("a worker that is back is still gone")
	}
	beat.Leaving = true
	f.hear(beat, now)
	if echo(20, time.Second); f.Expired("w") || len(f.Snapshot().JobStatuses) > 0 {
		t.Error("a worker that said farewell counts as dead")
	}
}

func TestJobsAreCutForTheWorkersThatHaveMostThreads(t *testing.T) {
	f := newFleet("self", time.Second)
	for name, threads := range map[string]int{"laptop": 2, "desktop": 8, "login": 1, "node": 128} {
		f.hear(Heartbeat{Name: name, Threads: threads}, time.Now())
	}
	if c := f.Snapshot(); c.MedianThreads != 128 || c.Threads != 139 {
		t.Errorf("%+v", c)
	}
}
