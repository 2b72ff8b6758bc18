package resolution

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

// errOverBudget says that a step of the check would take more time than is left.
var errOverBudget = errors.New("out of time")

// solution is what a point gives at some level.
type solution struct {
	point   schema.Point // resolved
	scalars []float64    // nil unless the row is ok
	warning string
}

// reliable reports whether the answer's outputs can be compared.
func (a *solution) reliable(outputs ...string) bool {
	return a.scalars != nil && !slices.ContainsFunc(outputs, func(name string) bool { return rows.Warns(a.warning, name) })
}

// solve solves unresolved points at a level, on all threads.
func (c *checker) solve(ctx context.Context, points []schema.Point, l level) ([]solution, error) {
	solutions := make([]solution, len(points))
	threads := min(len(c.solvers), len(points))
	errs := make([]error, threads)
	var done sync.WaitGroup
	for t := range threads {
		done.Go(func() {
			if c.solvers[t] == nil {
				c.solvers[t] = solvers.New(c.sweep.Model, schema.Scalars)
			}
			errs[t] = c.solvers[t].SolveEach(ctx, (len(points)-t+threads-1)/threads, func(i int, p schema.Point) {
				copy(p, points[t+i*threads])
				c.applyLevel(p, l)
			}, func(i int, p schema.Point, r *schema.Result) bool {
				if r.Status == schema.OK {
					solutions[t+i*threads] = solution{slices.Clone(p), slices.Clone(r.Scalars), r.Warning}
				}
				return true
			})
		})
	}
	done.Wait()
	return solutions, cmp.Or(errs...)
}

// forecast is the time that solve would take.
func (c *checker) forecast(points []schema.Point, l level) time.Duration {
	var total float64
	for _, p := range points {
		p = slices.Clone(p)
		c.applyLevel(p, l)
		if c.sweep.Resolve(p) != nil {
			continue
		}
		cost := float64(c.sweep.Model.Cost(p, schema.Scalars).Time)
		if cost == 0 {
			cost = float64(c.measuredTime)
			for _, factor := range l {
				cost *= factor
			}
		}
		total += cost
	}
	return time.Duration(min(total/float64(min(len(c.solvers), len(points))), 1e18))
}

// measurePointTime times a point of a model that forecasts no cost, once it has started.
func (c *checker) measurePointTime(ctx context.Context) error {
	if c.sweep.Model.Cost(c.resolved(c.sample[0]), schema.Scalars).Time > 0 {
		return nil
	}
	for range 2 {
		start := time.Now()
		if _, err := c.solve(ctx, c.sample[:1], c.uniform(1)); err != nil {
			return err
		}
		c.measuredTime = time.Since(start)
	}
	return nil
}

// spend takes time from the budget. It goes by forecasts, so that a busy machine gives the same verdict.
func (c *checker) spend(d time.Duration) error {
	if d > c.budgetLeft {
		return errOverBudget
	}
	c.budgetLeft -= d
	return nil
}

// solveSample returns the sample's answers at a level.
func (c *checker) solveSample(ctx context.Context, l level) (solutions []solution, err error) {
	key := fmt.Sprint(l)
	if solutions = c.cache[key]; solutions != nil {
		return solutions, nil
	}
	if err := c.spend(c.forecast(c.sample, l)); err != nil {
		return nil, err
	}
	if solutions, err = c.solve(ctx, c.sample, l); err != nil {
		return nil, err
	}
	c.cache[key] = solutions
	return solutions, nil
}
