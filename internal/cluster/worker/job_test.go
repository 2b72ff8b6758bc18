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

// solveInBlocks has a thread for each block, and returns the rows of the one shard that they fill.
func solveInBlocks(t *testing.T, w *work, edges ...int) (*table.Table, queue.Outcome) {
	job := &task{job: w.job, work: w, design: &design{Sweep: w.sweep}}
	var threads sync.WaitGroup
	for i := range edges[1:] {
		threads.Go(func() {
			if err := new(worker).solve(t.Context(), &thread{}, job, points.Range{From: edges[i], To: edges[i+1]}); err != nil {
				t.Error(err)
			}
		})
	}
	threads.Wait()
	o, err := job.shard.finish("")
	must(t, err)
	r, err := parquet.NewReader(bytes.NewReader(job.shard.data))
	must(t, err)
	read := table.New(w.sweep.Layout().Fields())
	must(t, r.Read(0, read))
	return read, o
}

func lines(t *table.Table) (all []string) {
	for row := range t.Len() {
		all = append(all, string(t.JSON(row)))
	}
	slices.Sort(all)
	return all
}

func TestManyThreadsFillOneShardWithTheRowsOfOne(t *testing.T) {
	s := parse(t, "model: probe\nfixed: {width: 200, fault: fail, from: 8, to: 9}\ngrid: {x: {from: 0, to: 1999, step: 1}}")
	job := &queue.Job{Points: points.Set{{From: 5, To: 700}, {From: 900, To: 1500}}}
	w, err := newWork(s, job)
	must(t, err)
	want, _ := solveInBlocks(t, w, 0, 1295)
	got, o := solveInBlocks(t, w, 0, 1, 2, 500, 503, 690, 1290, 1295) // both packed and loose batches
	if want.Len() != 1295 || !slices.Equal(lines(got), lines(want)) || !slices.Equal(o.Points, job.Points) {
		t.Errorf("%d rows, of the points %v", got.Len(), o.Points)
	}
	if len(o.Failures) != 2 || o.Failures[0].Point != 8 {
		t.Errorf("failures: %v", o.Failures)
	}
	if !slices.Contains(got.Column(rows.PointID).Texts, s.Identify(s, 900, s.NewPoint()).String()) {
		t.Error("a point has another identity than in the coordinator")
	}
}

// FuzzJob takes every job that passes a worker's checks all the way to a shard with all its rows.
func FuzzJob(f *testing.F) {
	s := parse(f, "model: probe\ngrid: {y: [0, 1], width: [1, 9]}\nrefine: {along: width}")
	sound, err := json.Marshal(queue.Job{
		Design: "0123456789abcdef01234567", Points: points.Set{{To: 2}}, Lines: []int{0, 2}, Values: []float64{5, 4}, HeartbeatInterval: time.Second, TimeLimit: time.Second,
	})
	must(f, err)
	accept := func(data []byte) *work {
		job, err := queue.ParseJob(data)
		if err != nil {
			return nil
		}
		w, _ := newWork(s, job)
		return w
	}
	if f.Add(sound); accept(sound) == nil {
		f.Fatal("a sound job is refused")
	}
	for _, change := range [][2]string{
		{"[0,2]", "[0,4]"}, {"[0,2]", "[-1,2]"}, {"[0,2]", "[0]"}, {"[5,4]", "[5,4.5]"}, {`"AAI"`, `"AAM"`}, {"0123", "../."},
		{`"AAI","lines":[0,2],"midpoints":[5,4]`, `"AwI"`}, {`"time_limit":1`, `"time_limit":-1`},
	} {
		broken := bytes.Replace(sound, []byte(change[0]), []byte(change[1]), 1)
		if f.Add(broken); accept(broken) != nil {
			f.Errorf("a job with %s is accepted", change[1])
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if w := accept(data); w != nil {
			if read, _ := solveInBlocks(t, w, 0, len(w.numbers)); read.Len() != len(w.numbers) {
				t.Errorf("%d rows for %d points", read.Len(), len(w.numbers))
			}
		}
	})
}
