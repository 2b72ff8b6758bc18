package resolution

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/schema"
)

// chooseSample sets c.sample to as many points as the options allow, and c.params to the resolution parameters that are
// active at any of them.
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
		return input.Errorf("no point of this sweep can be solved at least twice as finely, " +
			"so there is nothing to check it against")
	}
	if err := c.measurePointTime(ctx); err != nil {
		return err
	}
	for len(c.sample) > o.MinPoints && c.forecast(c.sample, c.uniform(comparisonFactor)) > o.Budget/10 {
		c.sample = c.sample[:max(o.MinPoints, len(c.sample)/2)]
	}
	c.params = slices.DeleteFunc(c.params, func(param resolutionParam) bool {
		return !slices.ContainsFunc(c.sample, func(p schema.Point) bool { return param.isActive(c.resolved(p)) })
	})
	return nil
}

// drawSample draws up to n different points at random, from those that [checker.addPoint] accepts.
func (c *checker) drawSample(n int) {
	const maxDrawsPerPoint = 1000 // bounds the search in a sweep that excludes most of its points
	s := c.sweep
	// A sweep that is not sampled is treated as one cell.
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

// addPoint adds point i of the sweep to the sample, and reports whether it did. It rejects a point that the sweep
// excludes, or that cannot be solved at least twice as finely.
func (c *checker) addPoint(i int) bool {
	s, p := c.sweep, c.sweep.NewPoint()
	if !s.Includes(s, i, p) {
		return false
	}
	s.Point(i, p)
	resolved := c.resolved(p)
	if !slices.ContainsFunc(c.params, func(param resolutionParam) bool {
		return param.isActive(resolved) && param.actualFactor(resolved[param.id], comparisonFactor) >= 2
	}) {
		return false
	}
	c.sample = append(c.sample, p)
	return true
}

// lazyShuffle yields the numbers from 0 to size−1 in random order. It is a Fisher–Yates shuffle that stores only the
// elements that it has moved, because a design can have far too many points to list.
type lazyShuffle struct {
	size, drawn int
	swapped     map[int]int
}

// next returns the next number, or false if all have been drawn.
func (s *lazyShuffle) next(random *rand.Rand) (int, bool) {
	if s.drawn == s.size {
		return 0, false
	}
	pick := s.drawn + random.IntN(s.size-s.drawn)
	value := s.at(pick)
	s.swapped[pick] = s.at(s.drawn)
	s.drawn++
	return value, true
}

// at returns element i of the partly shuffled list.
func (s *lazyShuffle) at(i int) int {
	if j, ok := s.swapped[i]; ok {
		return j
	}
	return i
}
