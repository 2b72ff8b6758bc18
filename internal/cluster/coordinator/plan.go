package coordinator

import (
	"context"
	"math/rand/v2"
	"time"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/store/parquet"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

// Plan is what a run would have to do, before any refinement.
type Plan struct {
	Points  int      `json:"points"`
	New     int      `json:"new_points"`   // that have no row yet
	Seconds *float64 `json:"core_seconds"` // for the new points, on one core; nil for a model file
	Bytes   int64    `json:"bytes"`        // of their rows

	Warnings []string `json:"-"` // about the sweep in its directory
}

// NewPlan counts a sweep's points, and those that dir lacks if it is a result directory.
// It estimates the cost from a brief trial, but runs no model file.
func NewPlan(ctx context.Context, s *sweep.Sweep, dir string) (*Plan, error) {
	warnings, err := dataset.Reconcile(dir, s)
	if err != nil {
		return nil, err
	}
	survey, err := surveyForPlan(s, dir)
	if err != nil {
		return nil, err
	}
	if n := len(survey.Duplicates); n > 0 {
		warnings = append(warnings, dataset.DuplicatesText(n))
	}
	mean := meanForecast(s, s, survey.Covered)
	plan, left := &Plan{Points: survey.Done + survey.Missing, New: survey.Missing, Warnings: warnings}, float64(survey.Missing)
	if s.Spec().Digest != "" {
		plan.Bytes = int64(8 * float64(len(s.Layout().Fields())) * left)
		return plan, nil
	}
	p, rowBytes, err := trial(ctx, s, mean)
	plan.Seconds, plan.Bytes = new(p.actual(mean.Time.Seconds())*left), int64(rowBytes*left)
	return plan, err
}

func surveyForPlan(s *sweep.Sweep, dir string) (survey *dataset.Coverage, err error) {
	switch {
	case dir != "" && dataset.Exists(dir):
		err = dataset.View(dir, func(d *dataset.Dataset) (err error) {
			if err = d.Manifest.Accepts(s, dir); err == nil {
				survey, err = d.Coverage(s, s)
			}
			return err
		})
		return survey, err
	case s.Excludes() || s.MayRepeat() && s.Len() <= 1_000_000: // beyond that, finding repeats is not quick
		return new(dataset.Dataset).Coverage(s, s)
	}
	return &dataset.Coverage{Missing: s.Len()}, nil
}

// trial solves random points for a fifth of a second, passing over any that are forecast to take longer.
func trial(ctx context.Context, s *sweep.Sweep, mean schema.Cost) (p *pace, rowBytes float64, err error) {
	const length = 200 * time.Millisecond
	ctx, cancel := context.WithTimeout(ctx, length)
	defer cancel()
	layout, random, point := s.Layout(), rand.New(rand.NewPCG(2, 2)), s.NewPoint()
	solver, t := solvers.New(s.Model, s.Want), table.New(layout.Fields())
	p = &pace{}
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
	file, err := parquet.Encode(t)
	return p, rowBytes * float64(len(file)) / (8 * float64(scalars*t.Len()+values)), err
}
