package chain

import (
	"context"
	"math"

	"github.com/dielsweep/dielsweep/solvers/internal/interior"
)

const (
	maxIterations = 400
	// patience is how many iterations a certified state is given to settle.
	patience = 25
	// settled is the share of a population that may still be on the move at the end.
	settled = 1e-5
)

// problem is an interior-point problem that can judge its own iterates.
type problem interface {
	interior.Problem
	// forecast is the gap that the mean product x·z implies, at least roughly.
	forecast() float64
	// report turns a point of the path into the solver's result, and returns its certificate.
	report(x []float64) (gap float64)
	// unrest is the share of the population that is still on the move.
	unrest() float64
}

// search follows a path to its end.
type search struct {
	best []float64
}

// run steps until the gap meets the tolerance and the animals have stopped moving, and leaves the
// best point reported. A small gap alone is not enough: prey hiding in the dark choose between
// layers whose fitness differs by far less than any usual tolerance.
func (s *search) run(ctx context.Context, p problem, path *interior.Path, tolerance float64) (iterations int, err error) {
	path.Start()
	s.best = append(s.best[:0], path.X...)
	bestGap, limit := math.Inf(1), maxIterations
	for iterations < limit {
		if iterations%16 == 15 && ctx.Err() != nil {
			return iterations, ctx.Err()
		}
		iterations++
		if !path.Step(p) {
			break
		}
		forecast := p.forecast()
		if forecast > 100*max(tolerance, 1e-9) && iterations < limit {
			continue
		}
		gap := p.report(path.X)
		if gap <= tolerance && p.unrest() <= settled {
			return iterations, nil
		}
		if gap <= max(tolerance, bestGap) {
			bestGap = gap
			copy(s.best, path.X)
		}
		if gap <= tolerance {
			limit = min(limit, iterations+patience)
		}
		if forecast < 1e-40 {
			break
		}
	}
	p.report(s.best)
	return iterations, nil
}
