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

// errOverBudget says that a step of the check is forecast to take more time than is left in the budget.
var errOverBudget = errors.New("out of time")

// solution is the result of solving one point at one level. It is the zero value unless the row is ok.
type solution struct {
	point   schema.Point // the resolved point
	scalars []float64    // the scalar outputs, by their index in the model's outputs
	warning string
}

// reliable reports whether the row is ok and its warning names none of the outputs.
func (s *solution) reliable(outputs ...string) bool {
	warned := func(name string) bool { return rows.Warns(s.warning, name) }
	return s.scalars != nil && !slices.ContainsFunc(outputs, warned)
}

// solve solves unresolved points at a level, in parallel. Thread t takes the points t, t+threads, and so on.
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

// forecast returns the time that [checker.solve] is expected to take. If the model forecasts no cost, the cost of a
// point is taken to be the measured time, multiplied by each factor of the level.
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

// measurePointTime sets c.measuredTime if the model forecasts no cost. It solves one point twice and keeps the second
// time, because the first includes the time that the model takes to start.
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

// spend subtracts a forecast time from the budget, or returns errOverBudget if the budget does not cover it.
func (c *checker) spend(d time.Duration) error {
	if d > c.budgetLeft {
		return errOverBudget
	}
	c.budgetLeft -= d
	return nil
}

// solveSample returns the solutions of the sample at a level. Each level is solved, and charged to the budget, once.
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
