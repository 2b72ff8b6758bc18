package chain

import (
	"context"
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/solvers/internal/interior"
)

const (
	maxIterations = 300
	// settled is the share of a population that may still be on the move at the end.
	settled = 1e-6
	// patience is how many iterations a certified state is given to settle. It never does where
	// layers differ by less than rounding.
	patience = 25
	// Iterates are judged once their forecast gap is below near, and abandoned below exhausted.
	near, exhausted = 1e-7, 1e-40
	// From this iteration on every iterate is judged, so that a search that stalls has its best to show.
	overdue = 60
)

// problem is an interior-point problem that can judge its own iterates.
type problem interface {
	interior.Problem
	// forecast is roughly the gap that the mean product x·z implies.
	forecast() float64
	// report turns a point of the path into the solver's result, and returns its certificate.
	report(x []float64) (gap float64)
	// unrest is the share of the population that is still on the move.
	unrest() float64
}

// search follows a path to its end.
type search struct {
	best, limit []float64
}

// run steps until the gap meets the tolerance and the animals have stopped moving, and leaves the
// best point reported. A small gap alone is not enough: prey hiding in the dark choose between
// layers whose fitness differs by far less than any usual tolerance.
func (s *search) run(ctx context.Context, p problem, path *interior.Path, tolerance float64) (iterations int, err error) {
	path.Start()
	s.best = append(s.best[:0], path.X...)
	s.limit = slices.Grow(s.limit[:0], len(path.X))[:len(path.X)]
	goal := tolerance / 10 // leaves room for the rounding of whoever checks the result
	bestGap, last := math.Inf(1), maxIterations
	for iterations < last {
		if iterations++; iterations%16 == 1 && ctx.Err() != nil {
			return iterations, ctx.Err()
		}
		if !path.Step(p) {
			break
		}
		forecast := p.forecast()
		if forecast > near && iterations < overdue {
			continue
		}
		// The limit has exact zeros in the empty layers, where the iterate has traces.
		atRest := p.unrest() <= settled
		if atRest {
			if path.Limit(s.limit); p.report(s.limit) <= goal {
				return iterations, nil
			}
		}
		gap := p.report(path.X)
		if atRest && gap <= goal {
			return iterations, nil
		}
		if gap <= tolerance {
			last = min(last, iterations+patience)
		}
		if gap <= max(goal, bestGap) {
			bestGap = gap
			copy(s.best, path.X)
		}
		if forecast < exhausted {
			break
		}
	}
	p.report(s.best)
	return iterations, nil
}
