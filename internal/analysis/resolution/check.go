// Package resolution measures the error that a sweep's outputs owe to a model's discretisation, by
// solving a sample of its points again at finer resolution.
//
// Both sides of every comparison are solved here and now. So the rows' solver version, their format
// and their method play no part.
package resolution

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/dielsweep/dielsweep/internal/analysis/refine"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

const (
	// refinementFactor is the factor between the two resolutions of a comparison. One doubling is not enough: where
	// animals enter one layer after another, it often changes an output far less than its error.
	refinementFactor = 8
	// DefaultPoints is the usual size of the sample.
	DefaultPoints = 128
	// clusterSize is how many points are drawn from one cell at a time, where the sweep is a sample of several.
	clusterSize = 8
)

// ErrTooSlow says that even the least sample would take longer than the budget.
var ErrTooSlow = errors.New("the check would take too long")

// Options bound a check.
type Options struct {
	// The sample is halved from Points to MinPoints until its first comparison takes a tenth of Budget.
	Points, MinPoints int
	// Budget is the time that may be spent. What does not fit is left undone, and the report says so.
	Budget  time.Duration
	Threads int
	// Map holds the boundaries of a refined sweep.
	Map *refine.Map
}

type checker struct {
	sweep   *sweep.Sweep
	params  []resolutionParam // that act on some point of the sample
	sample  []schema.Point    // unresolved
	cells   []int             // of each point, where the sweep is a sample of several cells
	random  *rand.Rand
	solvers []*solvers.Solver // for each thread, once it has had work
	cache   map[string][]solution

	budgetLeft   time.Duration // of the budget
	measuredTime time.Duration // for one point, if the model has no forecast
}

// Check measures a sweep's errors. It returns an input error if there is nothing to make finer.
// The same sweep and options give the same report, unless ctx has a deadline that cuts it short.
func Check(ctx context.Context, s *sweep.Sweep, o Options) (*Report, error) {
	c := &checker{
		sweep: s, random: rand.New(rand.NewPCG(1, 1)), budgetLeft: o.Budget,
		solvers: make([]*solvers.Solver, max(1, o.Threads)), cache: map[string][]solution{},
	}
	if err := c.chooseSample(ctx, o); err != nil {
		return nil, err
	}
	coarse, fine := c.uniform(1), c.uniform(refinementFactor)
	if needed := c.forecast(c.sample, coarse) + c.forecast(c.sample, fine); needed > c.budgetLeft {
		return nil, fmt.Errorf("%w, about %v for %d of the points", ErrTooSlow, needed.Round(time.Second/10), len(c.sample))
	}
	errs, err := c.compare(ctx, coarse, fine)
	if err != nil {
		return nil, err
	}
	r := &Report{Coarse: c.describe(coarse, true), Fine: c.describe(fine, true), Points: len(c.sample), Errors: errs}
	if len(errs) == 0 {
		return nil, input.Errorf("none of the %d points tried is ok at both %s and %s, so their error cannot be measured", r.Points, r.Coarse, r.Fine)
	}
	if o.Map != nil {
		err = c.checkBoundaries(ctx, o.Map, r)
	}
	if err == nil && len(r.exceeding()) > 0 {
		err = c.findSettings(ctx, r)
	}
	if err != nil && !errors.Is(err, errOverBudget) && !errors.Is(err, context.DeadlineExceeded) {
		return nil, err
	}
	return r, nil
}

// chooseSample settles the sample and the knobs.
func (c *checker) chooseSample(ctx context.Context, o Options) error {
	spec := c.sweep.Spec()
	if !spec.Resolution.Declared() {
		return input.Errorf("model %s declares no resolution, so there is nothing to check", spec.Name)
	}
	if err := spec.CheckResolution(); err != nil {
		return input.Errorf("model %s: %v", spec.Name, err)
	}
	c.params = resolutionParams(spec)
	if c.drawSample(o.Points); c.sample == nil {
		return input.Errorf("no point of this sweep can be solved at least twice as finely, so there is nothing to check it against")
	}
	if err := c.measurePointTime(ctx); err != nil {
		return err
	}
	for len(c.sample) > o.MinPoints && c.forecast(c.sample, c.uniform(refinementFactor)) > o.Budget/10 {
		c.sample = c.sample[:max(o.MinPoints, len(c.sample)/2)]
	}
	c.params = slices.DeleteFunc(c.params, func(k resolutionParam) bool {
		return !slices.ContainsFunc(c.sample, func(p schema.Point) bool { return k.isActive(c.resolved(p)) })
	})
	return nil
}

// drawSample takes up to n different points that can be made finer.
func (c *checker) drawSample(n int) {
	const maxDrawsPerPoint = 1000 // draws for each point, where most are excluded
	s := c.sweep
	size, drawsPerCell := s.Len(), 1
	if s.Sample != nil && s.CellSize() < s.Len() {
		size, drawsPerCell = s.CellSize(), clusterSize
	}
	shuffles, cell := map[int]*lazyShuffle{}, 0
	for k, drawn := 0, 0; k < maxDrawsPerPoint*n && drawn < s.Len() && len(c.sample) < n; k++ {
		if size < s.Len() && k%drawsPerCell == 0 {
			cell = c.random.IntN(s.Len() / size)
		}
		if shuffles[cell] == nil {
			shuffles[cell] = &lazyShuffle{size: size, swapped: map[int]int{}}
		}
		i, ok := shuffles[cell].next(c.random)
		if !ok {
			continue
		}
		drawn++
		if c.addPoint(cell*size+i) && size < s.Len() {
			c.cells = append(c.cells, cell)
		}
	}
}

// addPoint adds a point of the sweep to the sample, if it is not excluded and can be made finer.
func (c *checker) addPoint(i int) bool {
	s, p := c.sweep, c.sweep.NewPoint()
	if !s.Includes(s, i, p) {
		return false
	}
	s.Point(i, p)
	resolved := c.resolved(p)
	if !slices.ContainsFunc(c.params, func(k resolutionParam) bool {
		return k.isActive(resolved) && k.actualFactor(resolved[k.id], refinementFactor) >= 2
	}) {
		return false
	}
	c.sample = append(c.sample, p)
	return true
}

// lazyShuffle deals the numbers below size in random order, and stores only those that it has moved.
type lazyShuffle struct {
	size, drawn int
	swapped     map[int]int
}

func (d *lazyShuffle) next(random *rand.Rand) (int, bool) {
	if d.drawn == d.size {
		return 0, false
	}
	pick := d.drawn + random.IntN(d.size-d.drawn)
	value := d.at(pick)
	d.swapped[pick] = d.at(d.drawn)
	d.drawn++
	return value, true
}

func (d *lazyShuffle) at(i int) int {
	if j, ok := d.swapped[i]; ok {
		return j
	}
	return i
}
