package dataset

import (
	"slices"
	"testing"

	"github.com/dielsweep/dielsweep/internal/design/points"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/parquet"
	"github.com/dielsweep/dielsweep/internal/store/shard"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/internal/testkit/models"
	"github.com/dielsweep/dielsweep/solvers"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// commitShards locks a new directory and commits a shard of each size, in rows. The parameter x counts from 0 through
// the rows of all the shards.
func commitShards(t *testing.T, sizes ...int) (*Writer, *sweep.Sweep) {
	const text = "model: probe\nfixed: {width: 100}\ngrid: {x: {from: 0, to: 9999, step: 1}}"
	s, err := sweep.Parse("sweep.yaml", []byte(text), models.All())
	must(t, err)
	w, err := Lock(t.TempDir(), s, ignore)
	must(t, err)
	encoder, err := parquet.NewEncoder(s.Layout().Fields())
	must(t, err)
	solver, p, next := solvers.New(s.Model, s.Want), s.NewPoint(), 0
	for _, n := range sizes {
		rows := table.New(s.Layout().Fields())
		for ; rows.Len() < n; next++ {
			s.Point(next, p)
			r, err := solver.Solve(t.Context(), p)
			must(t, err)
			s.Layout().Append(rows, p, nil, r)
		}
		solved := points.Set{{From: next - n, To: next}}
		metadata := shard.Metadata{Design: s.DesignID(), Points: solved, Order: points.Sequence{solved}, Tally: shard.NewTally()}
		metadata.Tally.Add(rows, shard.TallyColumnsOf(s.Layout()), nil)
		encoder.SetMetadata(metadata.String())
		data, err := encoder.Encode(nil, rows)
		must(t, err)
		candidate, err := w.Check(data, n, shard.Checksum(data))
		must(t, err)
		must(t, w.Commit(candidate))
	}
	return w, s
}

// contents returns some columns of every row in dir, as sorted lines of JSON.
func contents(t *testing.T, dir string) (lines []string) {
	d, err := Open(dir)
	must(t, err)
	must(t, d.CheckIntact())
	must(t, d.Scan([]string{"x", "point_id", "noise"}, func(rows *table.Table, _ int) error {
		for row := range rows.Len() {
			lines = append(lines, string(rows.JSON(row)))
		}
		return nil
	}))
	slices.Sort(lines)
	return lines
}

// never is a stop function that does not stop.
func never() bool { return false }

// ignore is a notice function that discards its message.
func ignore(string) {}
