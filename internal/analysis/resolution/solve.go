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

// errSpent says that a step of the check would take more time than is left.
var errSpent = errors.New("out of time")

// answer is what a point gives at some level.
type answer struct {
	point   schema.Point // resolved
	scalars []float64    // nil unless the row is ok
	warning string
}

// reliable reports whether the answer's outputs can be compared.
func (a *answer) reliable(outputs ...string) bool {
	return a.scalars != nil && !slices.ContainsFunc(outputs, func(name string) bool { return rows.Warns(a.warning, name) })
}

// solve solves unresolved points at a level, on all threads.
func (c *checker) solve(ctx context.Context, points []schema.Point, l level) ([]answer, error) {
	answers := make([]answer, len(points))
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
				c.pose(p, l)
			}, func(i int, p schema.Point, r *schema.Result) bool {
				if r.Status == schema.OK {
					answers[t+i*threads] = answer{slices.Clone(p), slices.Clone(r.Scalars), r.Warning}
				}
				return true
			})
		})
	}
	done.Wait()
	return answers, cmp.Or(errs...)
}

// forecast is the time that solve would take.
func (c *checker) forecast(points []schema.Point, l level) time.Duration {
	var total float64
	for _, p := range points {
		p = slices.Clone(p)
		c.pose(p, l)
		if c.sweep.Resolve(p) != nil {
			continue
		}
		took := float64(c.sweep.Model.Cost(p, schema.Scalars).Time)
		if took == 0 {
			took = float64(c.timed)
			for _, factor := range l {
				took *= factor
			}
		}
		total += took
	}
	return time.Duration(min(total/float64(min(len(c.solvers), len(points))), 1e18))
}

// timeOne times a point of a model that forecasts no cost, once it has started.
func (c *checker) timeOne(ctx context.Context) error {
	if c.sweep.Model.Cost(c.resolved(c.sample[0]), schema.Scalars).Time > 0 {
		return nil
	}
	for range 2 {
		start := time.Now()
		if _, err := c.solve(ctx, c.sample[:1], c.uniform(1)); err != nil {
			return err
		}
		c.timed = time.Since(start)
	}
	return nil
}

// spend takes time from the budget. It goes by forecasts, so that a busy machine gives the same verdict.
func (c *checker) spend(d time.Duration) error {
	if d > c.left {
		return errSpent
	}
	c.left -= d
	return nil
}

// at returns the sample's answers at a level.
func (c *checker) at(ctx context.Context, l level) (answers []answer, err error) {
	key := fmt.Sprint(l)
	if answers = c.solved[key]; answers != nil {
		return answers, nil
	}
	if err := c.spend(c.forecast(c.sample, l)); err != nil {
		return nil, err
	}
	if answers, err = c.solve(ctx, c.sample, l); err != nil {
		return nil, err
	}
	c.solved[key] = answers
	return answers, nil
}
