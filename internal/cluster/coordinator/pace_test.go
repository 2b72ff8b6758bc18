package coordinator

import (
	"math"
	"testing"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
)

func TestJobLength(t *testing.T) {
	measured := &pace{}
	measured.observe(1, 1, 3)
	for name, c := range map[string]struct {
		pace    *pace
		left    float64
		threads int
		want    float64
	}{
		"before any measurement": {&pace{}, 1e6, 2, 0.1},
		"in mid-sweep":           {measured, 1e6, 2, 1},
		"near the end":           {measured, 0.4, 2, 0.3},
		"at the end":             {measured, 1e-3, 2, 0.025},
		"for a large fleet":      {measured, 1e6, 1000, 10},
		"for a huge fleet":       {measured, 1e9, 50_000, 60},
	} {
		if got := c.pace.budget(c.left, queue.FleetSnapshot{Workers: c.threads, Threads: c.threads}); math.Abs(got-c.want) > 1e-9 {
			t.Errorf("%s: %v s, want %v", name, got, c.want)
		}
	}
}

func TestWindowLeavesRivalsTheirShare(t *testing.T) {
	for name, c := range map[string]struct {
		census queue.FleetSnapshot
		slow   bool
		want   int
	}{
		"no workers yet":        {queue.FleetSnapshot{}, false, 4},
		"alone":                 {queue.FleetSnapshot{Threads: 100}, true, 202},
		"quick, with a rival":   {queue.FleetSnapshot{Threads: 100, OtherSweeps: 1, OtherDemand: 1000}, false, 102},
		"slow, with a rival":    {queue.FleetSnapshot{Threads: 100, OtherSweeps: 1, OtherDemand: 1000}, true, 50},
		"a rival that is small": {queue.FleetSnapshot{Threads: 100, OtherSweeps: 1, OtherDemand: 3}, true, 97},
	} {
		if got := window(c.census, c.slow); got != c.want {
			t.Errorf("%s: %d jobs, want %d", name, got, c.want)
		}
	}
}
