package coordinator

import (
	"math"
	"testing"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
)

func TestJobBudget(t *testing.T) {
	measured := &calibration{}
	measured.observe(1, 1, 3)
	for name, c := range map[string]struct {
		calibration       *calibration
		remainingForecast float64
		workers           int // with one thread each
		want              float64
	}{
		"before any measurement": {&calibration{}, 1e6, 2, 0.1},
		"in mid-sweep":           {measured, 1e6, 2, 1},
		"near the end":           {measured, 0.4, 2, 0.3},
		"at the end":             {measured, 1e-3, 2, 0.025},
		"for a large fleet":      {measured, 1e6, 1000, 10},
		"for a huge fleet":       {measured, 1e9, 50_000, 60},
	} {
		fleet := queue.FleetSnapshot{Workers: c.workers, Threads: c.workers}
		if got := jobBudget(c.calibration, c.remainingForecast, fleet); math.Abs(got-c.want) > 1e-9 {
			t.Errorf("%s: %v s, want %v", name, got, c.want)
		}
	}
}

func TestWindowLeavesOtherSweepsTheirShare(t *testing.T) {
	for name, c := range map[string]struct {
		fleet      queue.FleetSnapshot
		slowPoints bool
		want       int
	}{
		"no workers yet":     {queue.FleetSnapshot{}, false, 4},
		"alone":              {queue.FleetSnapshot{Threads: 100}, true, 202},
		"quick, shared":      {queue.FleetSnapshot{Threads: 100, OtherSweeps: 1, OtherDemand: 1000}, false, 102},
		"slow, shared":       {queue.FleetSnapshot{Threads: 100, OtherSweeps: 1, OtherDemand: 1000}, true, 50},
		"the other is small": {queue.FleetSnapshot{Threads: 100, OtherSweeps: 1, OtherDemand: 3}, true, 97},
	} {
		if got := window(c.fleet, c.slowPoints); got != c.want {
			t.Errorf("%s: %d threads, want %d", name, got, c.want)
		}
	}
}
