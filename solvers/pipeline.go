package solvers

import (
	"context"

	"github.com/dielsweep/dielsweep/schema"
)

// pipelinedModel is an optional interface of a [Model] whose solver is another process. Waking that process for
// each point can cost more than solving the point, so it is told of several points in advance.
type pipelinedModel interface {
	// NewExpectingSolver is like NewSolver, but also returns a function that announces the points of the next calls
	// of solve. Each announcement replaces whatever is left of the previous one.
	NewExpectingSolver() (solve schema.SolveFunc, announce func([]schema.Point))
}

// newSolveFunc returns a new solve function for m. The function announce is nil unless m is pipelined.
func newSolveFunc(m Model) (solve schema.SolveFunc, announce func([]schema.Point)) {
	if pipelined, ok := m.(pipelinedModel); ok {
		return pipelined.NewExpectingSolver()
	}
	return m.NewSolver(), nil
}

// solvePipelined is [Solver.SolveEach] for a [pipelinedModel]. It resolves a group of points, announces the valid
// ones, and then solves the group in order.
func (s *Solver) solvePipelined(ctx context.Context, n int, fill fillFunc, use useFunc) error {
	const maxLookahead = 64
	defer s.announce(nil) // withdraws the remaining points if the loop ends early
	size := len(s.spec.Params)
	values := make([]float64, min(n, maxLookahead)*size)
	point := func(k int) schema.Point { return values[k*size:][:size] }
	var resolveErrs [maxLookahead]error
	var valid []schema.Point
	for first := 0; first < n; first += maxLookahead {
		count := min(n-first, maxLookahead)
		valid = valid[:0]
		for k := range count {
			fill(first+k, point(k))
			if resolveErrs[k] = s.resolve(point(k)); resolveErrs[k] == nil {
				valid = append(valid, point(k))
			}
		}
		s.announce(valid)
		for k := range count {
			r, err := s.solveResolved(ctx, point(k), resolveErrs[k], s.solve)
			if err != nil || !use(first+k, point(k), r) {
				return err
			}
		}
	}
	return nil
}
