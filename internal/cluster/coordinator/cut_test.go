package coordinator

import (
	"testing"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/design/points"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/testkit/models"
	"github.com/dielsweep/dielsweep/schema"
)

// counted counts the points that are looked at.
type counted struct {
	*sweep.Sweep
	looks int
}

func (c *counted) Point(i int, p schema.Point) []string {
	c.looks++
	return c.Sweep.Point(i, p)
}

func TestJobsFitTheirBudgetAndCoverEveryPointOnce(t *testing.T) {
	const x = "x: {from: 1, to: 100000, step: 1}"
	for name, c := range map[string]struct {
		sweep       string
		width       int
		least, most int // points in a job, but for the last
	}{
		"quick points":           {"fixed: {sleep: 1e-4}\ngrid: {" + x + "}", 4, 38_000, 40_000},
		"a slow one a thread":    {"fixed: {sleep: 3600}\ngrid: {" + x + "}", 128, 128, 128},
		"large rows":             {"fixed: {sleep: 1e-6, width: 10000}\ngrid: {" + x + "}", 4, 400, 420},
		"slow and quick in turn": {"grid: {" + x + ", sleep: [1e-6, 2e-3]}", 4, 2000, 12_000},
		"of unknown cost":        {"grid: {" + x + "}", 64, 64, 64},
	} {
		s, err := sweep.Parse("sweep.yaml", []byte("model: probe\n"+c.sweep), models.All())
		if err != nil {
			t.Fatal(err)
		}
		design, settled := &counted{Sweep: s}, points.NewBits(s.Len())
		todo := newTodo(settled, s.Len(), s.Len())
		todo.settle(points.Set{{From: 100, To: 150}})
		cutter, jobs := newCutter(s, design, settled, &pace{}, queue.MaxShardBytes), 0
		for design.looks = 0; todo.next() != nil; jobs++ {
			job := cutter.cut(todo.next().Range, settled, c.width, 1)
			if n := job.points.Len(); todo.settle(job.points).Len() != n || n > c.most || n < c.least && todo.left > 0 {
				t.Fatalf("%s: job %d has %d points", name, jobs, n)
			}
		}
		if todo.left != 0 || design.looks > 4*looksPerJob*jobs {
			t.Errorf("%s: %d points are left, and %d jobs took %d looks", name, todo.left, jobs, design.looks)
		}
	}
}

func TestOnlyWorkersThatStayGoneConvictAPoint(t *testing.T) {
	var r record
	for _, worker := range []string{"a", "a", "a", "b"} {
		r = r.with(witness{worker, true})
	}
	if r = r.with(witness{"with other jobs too", false}); r.convicts() {
		t.Error("two workers convict")
	}
	if r = r.with(witness{"c", true}); !r.convicts() {
		t.Error("three workers do not convict")
	}
	if r.standing(func(worker string) bool { return worker != "b" }).convicts() {
		t.Error("a worker that came back still counts")
	}
}
