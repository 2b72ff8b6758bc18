package resolution

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/dielsweep/dielsweep/internal/analysis/refine"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

const (
	// comparisonFactor is how many times finer than the sweep the resolution is that errors are measured against. A
	// factor of 2 is not enough. The error jumps each time the animals enter another layer, so one doubling often
	// changes an output by far less than its error.
	comparisonFactor = 8
	// DefaultPoints is the default size of the sample.
	DefaultPoints = 128
	// clusterSize is the number of points that are drawn in a row from one cell, if the sweep has several cells. The
	// spread of an output within a cell can only be estimated from several points of that cell.
	clusterSize = 8
)

// ErrTooSlow says that even the smallest allowed sample is forecast to take longer than the budget.
var ErrTooSlow = errors.New("the check would take too long")

// Options are the limits and the inputs of a check.
type Options struct {
	// The sample starts with Points points. It is halved, but not below MinPoints, until solving it at the finer
	// resolution is forecast to take at most a tenth of Budget.
	Points, MinPoints int
	// Budget is the time that the check may take. Steps that do not fit are left out, and the report says so.
	Budget  time.Duration
	Threads int
	// Map holds the boundaries of a refined sweep. If it is nil, no boundaries are checked.
	Map *refine.Map
}

// checker holds the state of one check.
type checker struct {
	sweep   *sweep.Sweep
	params  []resolutionParam // the resolution parameters that are active at some point of the sample
	sample  []schema.Point    // the points, not yet resolved
	cells   []int             // the cell of each point of the sample; nil unless the sweep has several cells
	random  *rand.Rand
	solvers []*solvers.Solver     // one for each thread, created when the thread first has work
	cache   map[string][]solution // the solutions of the sample, by level

	budgetLeft   time.Duration
	measuredTime time.Duration // the time that one point took, if the model forecasts no cost
}

// Check measures the errors of a sweep's outputs. As far as the budget allows, it then checks the sweep's boundaries,
// and searches for a setting that brings the errors within [Limit].
//
// It returns an [input.Error] if there is nothing to make finer or to compare, and [ErrTooSlow] if the errors cannot be
// measured within the budget. The same sweep and options give the same report, unless a deadline of ctx cuts the check
// short.
func Check(ctx context.Context, s *sweep.Sweep, o Options) (*Report, error) {
	c := &checker{
		sweep: s, random: rand.New(rand.NewPCG(1, 1)), budgetLeft: o.Budget,
		solvers: make([]*solvers.Solver, max(1, o.Threads)), cache: map[string][]solution{},
	}
	if err := c.chooseSample(ctx, o); err != nil {
		return nil, err
	}
	coarse, fine := c.uniform(1), c.uniform(comparisonFactor)
	if needed := c.forecast(c.sample, coarse) + c.forecast(c.sample, fine); needed > c.budgetLeft {
		return nil, fmt.Errorf("%w, about %v for %d of the points", ErrTooSlow, needed.Round(time.Second/10),
			len(c.sample))
	}
	errs, err := c.compare(ctx, coarse, fine)
	if err != nil {
		return nil, err
	}
	r := &Report{
		Coarse: c.describe(coarse, true), Fine: c.describe(fine, true), Points: len(c.sample), Errors: errs,
	}
	if len(errs) == 0 {
		return nil, input.Errorf("none of the %d points tried is ok at both %s and %s, "+
			"so their error cannot be measured", r.Points, r.Coarse, r.Fine)
	}
	if o.Map != nil {
		err = c.checkBoundaries(ctx, o.Map, r)
	}
	if err == nil && len(r.exceeding()) > 0 {
		err = c.findSettings(ctx, r)
	}
	// The errors have been measured by now, so running out of time in a later step still leaves a useful report.
	if err != nil && !errors.Is(err, errOverBudget) && !errors.Is(err, context.DeadlineExceeded) {
		return nil, err
	}
	return r, nil
}
