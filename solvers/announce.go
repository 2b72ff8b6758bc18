package solvers

import (
	"context"

	"github.com/dielsweep/dielsweep/schema"
)

// expecter is a model whose solver is another process, which should not have to wait for each point.
type expecter interface {
	// NewExpectingSolver is NewSolver, with a function that announces the points of the next calls.
	// Each announcement withdraws what is left of the one before.
	NewExpectingSolver() (solve schema.SolveFunc, expect func([]schema.Point))
}

func newSolveFunc(m Model) (solve schema.SolveFunc, expect func([]schema.Point)) {
	if e, ok := m.(expecter); ok {
		return e.NewExpectingSolver()
	}
	return m.NewSolver(), nil
}

func (s *Solver) solveAnnounced(
	ctx context.Context, n int, fill func(i int, p schema.Point), use func(i int, p schema.Point, r *schema.Result) bool,
) error {
	const ahead = 64
	defer s.expect(nil)
	size := len(s.spec.Params)
	values := make([]float64, min(n, ahead)*size)
	point := func(k int) schema.Point { return values[k*size:][:size] }
	var refusals [ahead]error
	var valid []schema.Point
	for first := 0; first < n; first += ahead {
		count := min(n-first, ahead)
		valid = valid[:0]
		for k := range count {
			fill(first+k, point(k))
			if refusals[k] = s.resolve(point(k)); refusals[k] == nil {
				valid = append(valid, point(k))
			}
		}
		s.expect(valid)
		for k := range count {
			r, err := s.conclude(ctx, point(k), refusals[k], s.solve)
			if err != nil || !use(first+k, point(k), r) {
				return err
			}
		}
	}
	return nil
}
