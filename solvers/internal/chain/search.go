package chain

import (
	"context"
	"math"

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
	// measure describes the last step of the problem's own path.
	measure(*progress)
	// forecast is roughly the gap that the mean product x·z implies.
	forecast(*progress) float64
	// unrest is the share of the population that is still on the move.
	unrest(*progress) float64
	// report turns a point of the path into the solver's result, and returns its certificate.
	report(x []float64) (gap float64)
}

// progress is what a step says about the way that is left.
type progress struct {
	advanced       bool    // or else rounding has left no way forward
	product        float64 // the mean of x·z
	fitness, total pair    // V and Σx
	moved          pair    // Σ|Δx| of the predictor, over night and day
}

// unsettled returns the share of each species that the predictor would have moved.
func (p *progress) unsettled() pair {
	return pair{p.moved.prey / (2 * p.total.prey), p.moved.predator / (2 * p.total.predator)}
}

// iterate is where a path has got to. Its lists are valid until the next call.
type iterate interface {
	Point() []float64
	// Limit has exact zeros in the empty layers, where the point has traces.
	Limit() []float64
}

// search follows a path until the gap meets the tolerance and the animals have stopped moving. A
// small gap alone is not enough: prey hiding in the dark choose between layers whose fitness differs
// by far less than any usual tolerance.
type search struct {
	tolerance float64
	restless  float64 // the forecast below which iterates are judged although the animals still move

	step             progress // the last one
	iterations, last int
	best             []float64
	gap              float64 // of the best point, and at the end of the one reported
}

func (s *search) begin(tolerance, restless float64) {
	*s = search{tolerance: tolerance, restless: restless, last: maxIterations, best: s.best[:0], gap: math.Inf(1)}
}

// run follows the problem's own path to its end, and leaves the best point reported.
func (s *search) run(ctx context.Context, p problem, path *interior.Path, tolerance float64) (iterations int, err error) {
	path.Start()
	s.begin(tolerance, near)
	s.best = append(s.best, path.X...)
	for {
		if s.iterations%16 == 0 && ctx.Err() != nil {
			return s.iterations, ctx.Err()
		}
		s.step.advanced = path.Step(p)
		p.measure(&s.step)
		if s.ends(p, path) {
			return s.iterations, nil
		}
	}
}

// ends takes note of s.step. If the search is over, it leaves the best point reported, if there is one.
func (s *search) ends(p problem, at iterate) bool {
	s.iterations++
	if s.step.advanced {
		forecast := p.forecast(&s.step)
		if s.arrives(p, forecast, at) {
			return true
		}
		if spent := forecast < exhausted; !spent && s.iterations < s.last {
			return false
		}
	}
	if len(s.best) > 0 {
		p.report(s.best)
	}
	return true
}

// arrives judges an iterate, if it is worth it, and reports whether that is the answer.
func (s *search) arrives(p problem, forecast float64, at iterate) bool {
	early := s.iterations < overdue
	if early && forecast > near {
		return false
	}
	atRest := p.unrest(&s.step) <= settled
	if early && forecast > s.restless && !atRest {
		return false
	}
	goal := s.tolerance / 10 // leaves room for the rounding of whoever checks the result
	if atRest {
		if gap := p.report(at.Limit()); gap <= goal {
			s.gap = gap
			return true
		}
	}
	point := at.Point()
	gap := p.report(point)
	if gap <= s.tolerance {
		s.last = min(s.last, s.iterations+patience)
	}
	if gap <= max(goal, s.gap) {
		s.gap = gap
		s.best = append(s.best[:0], point...)
	}
	return atRest && gap <= goal
}
