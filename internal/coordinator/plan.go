package coordinator

import (
	"context"
	"math/rand/v2"
	"time"

	"github.com/dielsweep/dielsweep/internal/dataset"
	"github.com/dielsweep/dielsweep/internal/sweep"
	"github.com/dielsweep/dielsweep/internal/table"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

// rowTime is about what a row costs on its way through a worker, whatever the model.
const rowTime = 2 * time.Microsecond

// forecast resolves p and returns its cost.
func forecast(s *sweep.Sweep, p schema.Point) schema.Cost {
	var cost schema.Cost
	if s.Resolve(p) == nil {
		cost = s.Model.Cost(p, s.Want)
	}
	// The cap keeps sums of forecasts from overflowing.
	cost.Time = min(max(cost.Time, 0), 48*time.Hour) + rowTime
	return cost
}

// meanForecast averages the cost over a seeded selection of the points to do.
func meanForecast(s *sweep.Sweep, design sweep.Design, t *todo) schema.Cost {
	random, p := rand.New(rand.NewPCG(1, 1)), s.NewPoint()
	var sum schema.Cost
	n := 0
	for try := 0; n < 500 && try < 100_000; try++ {
		if i := random.IntN(design.Len()); t.missing == nil || t.missing.has(i) || try == 0 {
			design.Point(i, p)
			cost := forecast(s, p)
			sum.Time, sum.Values, n = sum.Time+cost.Time, sum.Values+cost.Values, n+1
		}
	}
	return schema.Cost{Time: sum.Time / time.Duration(n), Values: sum.Values / n}
}

// Plan is what a run would have to do, before any refinement.
type Plan struct {
	Points  int     `json:"points"`
	New     int     `json:"new_points"`   // that have no row yet
	Seconds float64 `json:"core_seconds"` // for the new points, on one core
	Bytes   int64   `json:"bytes"`        // of their rows
}

// NewPlan counts a sweep's points, and those that dir lacks if it is a result directory.
// It estimates the cost from a brief trial.
func NewPlan(ctx context.Context, s *sweep.Sweep, dir string) (*Plan, error) {
	t := &todo{left: s.Len(), total: s.Len()}
	var err error
	if dir != "" && dataset.Exists(dir) {
		err = dataset.View(dir, func(d *dataset.Dataset) (err error) {
			if err = d.Manifest.Accepts(s, dir); err == nil {
				t, _, err = findMissing(s, s, d)
			}
			return err
		})
	} else if s.MayRepeat() && s.Len() <= 1_000_000 { // beyond that, finding repeats is not quick
		t, _, err = findMissing(s, s, &dataset.Dataset{})
	}
	if err != nil {
		return nil, err
	}
	mean := meanForecast(s, s, t)
	p, rowBytes, err := trial(ctx, s, mean)
	return &Plan{
		Points: t.total, New: t.left,
		Seconds: p.actual(mean.Time.Seconds()) * float64(t.left), Bytes: int64(rowBytes * float64(t.left)),
	}, err
}

// trial solves random points for a fifth of a second, passing over any that are forecast to take longer.
func trial(ctx context.Context, s *sweep.Sweep, mean schema.Cost) (p *pace, rowBytes float64, err error) {
	const length = 200 * time.Millisecond
	ctx, cancel := context.WithTimeout(ctx, length)
	defer cancel()
	layout, random, point := s.Layout(), rand.New(rand.NewPCG(2, 2)), s.NewPoint()
	solver, t := solvers.New(s.Model, s.Want), table.New(layout.Fields())
	p = newPace()
	values := 0
	for try := 0; try < 1000 && t.Bytes() < 8<<20; try++ {
		labels := s.Point(random.IntN(s.Len()), point)
		cost, start := forecast(s, point), time.Now()
		if cost.Time > length/2 {
			continue
		}
		r, err := solver.Solve(ctx, point)
		if err != nil {
			break
		}
		layout.Append(t, point, labels, r)
		p.forecast, p.measured, values = p.forecast+cost.Time.Seconds(), p.measured+time.Since(start).Seconds(), values+cost.Values
	}
	scalars := len(t.Columns)
	rowBytes = 8 * float64(scalars+mean.Values)
	if t.Len() < 100 {
		return p, rowBytes, nil // too few rows to tell how they compress
	}
	shard, err := t.Parquet()
	return p, rowBytes * float64(len(shard)) / (8 * float64(scalars*t.Len()+values)), err
}
