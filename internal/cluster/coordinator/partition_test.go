package coordinator

import (
	"testing"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/design/points"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/testkit/models"
	"github.com/dielsweep/dielsweep/schema"
)

// countingDesign counts the points that are sampled from a sweep.
type countingDesign struct {
	*sweep.Sweep
	samples int
}

func (c *countingDesign) Point(i int, p schema.Point) []string {
	c.samples++
	return c.Sweep.Point(i, p)
}

func TestJobsFitTheirBudgetAndCoverEveryPointOnce(t *testing.T) {
	const x = "x: {from: 1, to: 100000, step: 1}"
	for name, c := range map[string]struct {
		sweep       string
		threads     int
		least, most int // points in each job; the last job may have fewer
	}{
		"quick points":            {"fixed: {sleep: 1e-4}\ngrid: {" + x + "}", 4, 38_000, 40_000},
		"one slow point a thread": {"fixed: {sleep: 3600}\ngrid: {" + x + "}", 128, 128, 128},
		"large rows":              {"fixed: {sleep: 1e-6, width: 10000}\ngrid: {" + x + "}", 4, 400, 420},
		"slow and quick in turn":  {"grid: {" + x + ", sleep: [1e-6, 2e-3]}", 4, 2000, 12_000},
		"of unknown cost":         {"grid: {" + x + "}", 64, 64, 64},
	} {
		s, err := sweep.Parse("sweep.yaml", []byte("model: probe\n"+c.sweep), models.All())
		if err != nil {
			t.Fatal(err)
		}
		design, done := &countingDesign{Sweep: s}, points.NewBits(s.Len())
		pending := newBacklog(done, s.Len(), s.Len())
		pending.markDone(points.Set{{From: 100, To: 150}})
		partitions, jobs := newPartitioner(s, design, done, &calibration{}, queue.MaxShardBytes), 0
		for design.samples = 0; pending.next() != nil; jobs++ {
			job := partitions.next(pending.next().span, done, c.threads, 1)
			n := job.points.Len()
			if pending.markDone(job.points).Len() != n || n > c.most || n < c.least && pending.remaining > 0 {
				t.Fatalf("%s: job %d has %d points", name, jobs, n)
			}
		}
		if pending.remaining != 0 || design.samples > 4*samplesPerJob*jobs {
			t.Errorf("%s: %d points are left, and %d jobs took %d samples",
				name, pending.remaining, jobs, design.samples)
		}
	}
}
