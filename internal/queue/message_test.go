package queue_test

import (
	"bytes"
	"encoding/json"
	"testing"

	"github.com/dielsweep/dielsweep/internal/queue"
	"github.com/dielsweep/dielsweep/internal/rows"
	"github.com/dielsweep/dielsweep/internal/table"
	"github.com/dielsweep/dielsweep/internal/testkit"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

// FuzzJob takes every job that passes a worker's checks all the way to a shard with all its rows.
func FuzzJob(f *testing.F) {
	model, _ := testkit.Models.Find("twolayer")
	spec := model.Spec()
	sound := queue.Job{
		Model: spec.Name, Want: schema.Profiles, Points: 2, Base: queue.Floats{}.Append(spec.Defaults()...),
		Varying: []schema.ParamID{3}, Values: queue.Floats{}.Append(0.1, -7), LabelNames: []string{"lake"}, Labels: []string{"a", ""},
	}
	data := testkit.Must(json.Marshal(sound))(f)
	if err := testkit.Must(queue.ParseJob(data))(f).Fits(spec); err != nil {
		f.Fatal(err)
	}
	f.Add(data)
	for _, change := range [][2]string{{`"points":2`, `"points":3`}, {`"points":2`, `"points":-1`}, {"[3]", "[-1]"}, {"[3]", "[99]"}, {"lake", "STATUS"}, {`"base":"`, `"base":"AAAA`}, {"}", ""}} {
		broken := bytes.Replace(data, []byte(change[0]), []byte(change[1]), 1)
		if job, err := queue.ParseJob(broken); err == nil && job.Fits(spec) == nil {
			f.Errorf("a job with %s is accepted", change[1])
		}
		f.Add(broken)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		job, err := queue.ParseJob(data)
		if err != nil || job.Fits(spec) != nil {
			return
		}
		layout := rows.Layout{Spec: spec, Want: job.Want, Labels: job.LabelNames}
		solver, out, p := solvers.New(model, job.Want), table.New(layout.Fields()), spec.Defaults()
		for i := range job.Points {
			labels := job.Point(i, p)
			layout.Append(out, p, labels, testkit.Must(solver.Solve(t.Context(), p))(t))
		}
		shard := testkit.Must(testkit.Must(table.NewEncoder(layout.Fields()))(t).Encode(nil, out))(t)
		if n := testkit.Must(table.NewReader(bytes.NewReader(shard)))(t).Rows(); n != job.Points {
			t.Errorf("%d rows for %d points", n, job.Points)
		}
	})
}

func FuzzOutcome(f *testing.F) {
	for _, seed := range []string{`{"shard":"x","rows":2,"size":9}`, `{"lost":true}`, `{"rows":6,"size":9}`, `{"rows":1,"size":1e12}`, `{"rows":-1}`, "null"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		o, err := queue.ParseOutcome(data, queue.Key{Points: 5})
		if err == nil && !o.Lost && (o.Rows < 1 || o.Rows > 5 || o.Size < 1 || o.Size > 1<<30) {
			t.Errorf("accepted %+v", o)
		}
	})
}

func TestAddressHidesSecrets(t *testing.T) {
	for url, want := range map[string]string{
		"nats://me:pw@a:1,tls://tok@b": "nats://a:1,tls://b",
		"me:p@w@a:1, tok@b":            "a:1, b",
		"nats://a:1":                   "nats://a:1",
	} {
		if got := (queue.Address{URL: url}).String(); got != want {
			t.Errorf("%s is shown as %s", url, got)
		}
	}
}
