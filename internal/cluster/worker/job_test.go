package worker

import (
	"bytes"
	"encoding/json"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/design/points"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/parquet"
	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/internal/testkit/models"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func parse(t testing.TB, text string) *sweep.Sweep {
	s, err := sweep.Parse("sweep.yaml", []byte(text), models.All())
	must(t, err)
	return s
}

// solveInBlocks solves a job with one thread for each block, and returns the rows and the outcome of the one shard
// that the threads fill. Each block runs from one of the edges to the next.
func solveInBlocks(t *testing.T, jp *jobPoints, edges ...int) (*table.Table, queue.Outcome) {
	job := &activeJob{message: jp.message, points: jp, design: &design{Sweep: jp.sweep}}
	var threads sync.WaitGroup
	for i := range edges[1:] {
		threads.Go(func() {
			block := points.Range{From: edges[i], To: edges[i+1]}
			if err := new(worker).solveBlock(t.Context(), &thread{}, job, block); err != nil {
				t.Error(err)
			}
		})
	}
	threads.Wait()
	o, err := job.shard.finish("")
	must(t, err)
	r, err := parquet.NewReader(bytes.NewReader(job.shard.file))
	must(t, err)
	read := table.New(jp.sweep.Layout().Fields())
	must(t, r.Read(0, read))
	return read, o
}

// sortedRows returns the rows of a table as JSON, in an order that does not depend on the threads' timing.
func sortedRows(t *table.Table) (all []string) {
	for row := range t.Len() {
		all = append(all, string(t.JSON(row)))
	}
	slices.Sort(all)
	return all
}

func TestManyThreadsProduceTheSameRowsAsOne(t *testing.T) {
	s := parse(t, "model: probe\nfixed: {width: 200, fault: fail, from: 8, to: 9}\n"+
		"grid: {x: {from: 0, to: 1999, step: 1}}")
	job := &queue.Job{Points: points.Set{{From: 5, To: 700}, {From: 900, To: 1500}}}
	jp, err := newJobPoints(s, job)
	must(t, err)
	want, _ := solveInBlocks(t, jp, 0, 1295)
	got, o := solveInBlocks(t, jp, 0, 1, 2, 500, 503, 690, 1290, 1295) // these make both large and small batches
	if want.Len() != 1295 || !slices.Equal(sortedRows(got), sortedRows(want)) || !slices.Equal(o.Points, job.Points) {
		t.Errorf("%d rows, of the points %v", got.Len(), o.Points)
	}
	if len(o.Failures) != 2 || o.Failures[0].Point != 8 {
		t.Errorf("failures: %v", o.Failures)
	}
	if !slices.Contains(got.Column(rows.PointID).Texts, s.Identify(s, 900, s.NewPoint()).String()) {
		t.Error("a point has another identity than in the coordinator")
	}
}

// FuzzJob checks that every job which passes a worker's validation can be solved, and gives a row for each point.
func FuzzJob(f *testing.F) {
	s := parse(f, "model: probe\ngrid: {y: [0, 1], width: [1, 9]}\nrefine: {along: width}")
	valid, err := json.Marshal(queue.Job{
		Design: "0123456789abcdef01234567", Points: points.Set{{To: 2}}, Lines: []int{0, 2}, Values: []float64{5, 4},
		HeartbeatInterval: time.Second, TimeLimit: time.Second,
	})
	must(f, err)
	accept := func(data []byte) *jobPoints {
		job, err := queue.ParseJob(data)
		if err != nil {
			return nil
		}
		jp, _ := newJobPoints(s, job)
		return jp
	}
	if f.Add(valid); accept(valid) == nil {
		f.Fatal("a valid job is refused")
	}
	for _, change := range [][2]string{
		{"[0,2]", "[0,4]"}, {"[0,2]", "[-1,2]"}, {"[0,2]", "[0]"}, {"[5,4]", "[5,4.5]"},
		{`"AAI"`, `"AAM"`}, {"0123", "../."},
		{`"AAI","lines":[0,2],"midpoints":[5,4]`, `"AwI"`}, {`"time_limit":1`, `"time_limit":-1`},
	} {
		broken := bytes.Replace(valid, []byte(change[0]), []byte(change[1]), 1)
		if f.Add(broken); accept(broken) != nil {
			f.Errorf("a job with %s is accepted", change[1])
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if jp := accept(data); jp != nil {
			if read, _ := solveInBlocks(t, jp, 0, jp.len()); read.Len() != jp.len() {
				t.Errorf("%d rows for %d points", read.Len(), jp.len())
			}
		}
	})
}
