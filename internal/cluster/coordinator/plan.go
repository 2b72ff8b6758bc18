package coordinator

import (
	"context"
	"math/rand/v2"
	"time"

	"github.com/dielsweep/dielsweep/internal/design/modelfile"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/store/parquet"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

const (
	// maxPointsToDeduplicate is the size of the largest sweep in which a plan looks for repeated points, when
	// nothing else makes it visit every point. In a larger sweep that would be slow.
	maxPointsToDeduplicate = 1_000_000

	// A trial ends when it reaches any of these limits.
	maxTrialTime   = 200 * time.Millisecond
	maxTrialPoints = 1000
	maxTrialBytes  = 8 << 20
	// minRowsToCompress is how many rows a trial needs to tell how well they compress.
	minRowsToCompress = 100
)

// Plan is an estimate of what a run would have to do. It does not include the points of a refinement.
type Plan struct {
	Points  int      `json:"points"`
	New     int      `json:"new_points"`   // the points that have no row yet
	Seconds *float64 `json:"core_seconds"` // to solve the new points on one core; nil for a model file
	Bytes   int64    `json:"bytes"`        // that their rows will take on disk

	Warnings []string `json:"-"` // about the sweep in its directory
}

// NewPlan counts a sweep's points, and those that have no row in dir, which need not exist. It estimates their
// cost from a brief trial. It never runs the program of a model file, and so gives no time for one.
func NewPlan(ctx context.Context, s *sweep.Sweep, dir string) (*Plan, error) {
	warnings, err := dataset.Reconcile(dir, s)
	if err != nil {
		return nil, err
	}
	coverage, err := coverageForPlan(s, dir)
	if err != nil {
		return nil, err
	}
	if n := len(coverage.Duplicates); n > 0 {
		warnings = append(warnings, dataset.DuplicatesText(n))
	}
	mean := meanCost(s, s, coverage.Covered)
	plan := &Plan{Points: coverage.Done + coverage.Missing, New: coverage.Missing, Warnings: warnings}
	missing := float64(coverage.Missing)
	if modelfile.RunsProgram(s.Model) {
		plan.Bytes = int64(8 * float64(len(s.Layout().Fields())) * missing)
		return plan, nil
	}
	c, rowBytes, err := runTrial(ctx, s, mean)
	plan.Seconds, plan.Bytes = new(c.correct(mean.Time.Seconds())*missing), int64(rowBytes*missing)
	return plan, err
}

// coverageForPlan returns the coverage of a sweep in dir, without locking or changing the directory. If there is no
// such directory, the coverage only counts the sweep's distinct points, and its Covered may be nil.
func coverageForPlan(s *sweep.Sweep, dir string) (coverage *dataset.Coverage, err error) {
	switch {
	case dir != "" && dataset.Exists(dir):
		err = dataset.View(dir, func(d *dataset.Dataset) (err error) {
			if err = d.Manifest.Accepts(s, dir); err == nil {
				coverage, err = d.Coverage(s, s)
			}
			return err
		})
		return coverage, err
	case s.Excludes() || s.MayRepeat() && s.Len() <= maxPointsToDeduplicate:
		return new(dataset.Dataset).Coverage(s, s)
	}
	return &dataset.Coverage{Missing: s.Len()}, nil
}

// runTrial solves a few random points on this machine, and skips any whose forecast is over half the trial's time.
// It returns the calibration that they give, and the size on disk of a row whose cost is the given mean.
func runTrial(ctx context.Context, s *sweep.Sweep, mean schema.Cost) (c *calibration, rowBytes float64, err error) {
	ctx, cancel := context.WithTimeout(ctx, maxTrialTime)
	defer cancel()
	layout, random, point := s.Layout(), rand.New(rand.NewPCG(2, 2)), s.NewPoint()
	solver, t := solvers.New(s.Model, s.Want), table.New(layout.Fields())
	c = &calibration{}
	listValues := 0 // the forecast number of values in all the lists of t
	for draw := 0; draw < maxTrialPoints && t.Bytes() < maxTrialBytes; draw++ {
		labels := s.Point(random.IntN(s.Len()), point)
		cost, start := forecastCost(s, point), time.Now()
		if cost.Time > maxTrialTime/2 {
			continue
		}
		r, err := solver.Solve(ctx, point)
		if err != nil { // the time is up
			break
		}
		layout.Append(t, point, labels, r)
		// Unlike calibration.observe, this gives all the points the same weight.
		c.forecast += cost.Time.Seconds()
		c.measured += time.Since(start).Seconds()
		listValues += cost.Values
	}
	// A row takes 8 bytes for each value, scaled by how well the trial's rows compress.
	columns := len(t.Columns)
	rowBytes = 8 * float64(columns+mean.Values)
	if t.Len() < minRowsToCompress {
		return c, rowBytes, nil
	}
	file, err := parquet.Encode(t)
	return c, rowBytes * float64(len(file)) / (8 * float64(columns*t.Len()+listValues)), err
}
