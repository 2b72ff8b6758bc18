package solvers

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers/internal/batch"
)

// ErrUnavailable is wrapped by a [schema.SolveFunc] that can solve no point at all, as when a program
// that it needs is missing. The point is not to blame, so it gets no row.
var ErrUnavailable = errors.New("the model cannot be run")

// Solver solves points of one model. It is not safe for concurrent use.
type Solver struct {
	model  Model
	spec   *schema.Spec
	solve  schema.SolveFunc
	queue  *batch.Queue         // nil unless the model can solve points together
	expect func([]schema.Point) // nil unless the model gains by knowing the points to come
	result schema.Result
}

// New returns a solver that computes the scalar outputs and the wanted groups.
func New(m Model, want schema.Groups) *Solver {
	spec := m.Spec()
	solve, expect := newSolveFunc(m)
	return &Solver{model: m, spec: spec, solve: solve, expect: expect, queue: batch.NewQueue(m, len(spec.Params)), result: schema.Result{
		Want:    want,
		Scalars: make([]float64, len(spec.Outputs)),
		Lists:   make([][]float64, len(spec.Outputs)),
	}}
}

// Solve resolves p in place and solves it. The result is valid until the next call.
//
// The only errors are the context's and [ErrUnavailable]. A point that is invalid, fails or panics
// gives a result whose status is [schema.Failed], with the reason.
func (s *Solver) Solve(ctx context.Context, p schema.Point) (*schema.Result, error) {
	return s.conclude(ctx, p, s.resolve(p), s.solve)
}

// SolveEach solves points 0 to n − 1, with the results that [Solver.Solve] would give, but several
// times as fast for the built-in models that can solve points together. It calls fill for each point
// in turn, up to 64 points ahead of use. It calls use in the same order, with the resolved point and
// its result, both valid until use returns, and stops once use returns false.
func (s *Solver) SolveEach(
	ctx context.Context, n int, fill func(i int, p schema.Point), use func(i int, p schema.Point, r *schema.Result) bool,
) error {
	if s.queue != nil {
		return s.solveTogether(ctx, n, fill, use)
	}
	if s.expect != nil {
		return s.solveAnnounced(ctx, n, fill, use)
	}
	p := make(schema.Point, len(s.spec.Params))
	for i := range n {
		fill(i, p)
		r, err := s.Solve(ctx, p)
		if err != nil || !use(i, p, r) {
			return err
		}
	}
	return nil
}

func (s *Solver) solveTogether(
	ctx context.Context, n int, fill func(i int, p schema.Point), use func(i int, p schema.Point, r *schema.Result) bool,
) error {
	q := s.queue
	defer q.Clear()
	for i := range n {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		for next := i + q.Len(); next < n && !q.Full(); next++ {
			q.Add(func(p schema.Point) error {
				fill(next, p)
				return s.resolve(p)
			})
		}
		entry, solve := q.First(ctx), s.solve
		if w := entry.Workspace(); w != nil {
			solve = w.Finish
		}
		r, err := s.conclude(ctx, entry.Point, entry.Err, solve)
		if err != nil || !use(i, entry.Point, r) {
			return err
		}
		q.Drop()
	}
	return nil
}

// resolve checks a point and fills it in.
func (s *Solver) resolve(p schema.Point) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v", cause)
		}
	}()
	if err := s.check(p); err != nil {
		return err
	}
	return s.model.Resolve(p)
}

// conclude solves a point, unless resolving it gave an error, and turns any failure into a result.
func (s *Solver) conclude(ctx context.Context, p schema.Point, err error, solve schema.SolveFunc) (*schema.Result, error) {
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if err == nil {
		err = s.attempt(ctx, p, solve)
	}
	if err != nil {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if errors.Is(err, ErrUnavailable) {
			return nil, err
		}
		s.reset(schema.Failed, err.Error())
	}
	return &s.result, nil
}

func (s *Solver) attempt(ctx context.Context, p schema.Point, solve schema.SolveFunc) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v", cause)
			s.solve = s.model.NewSolver() // the workspace may be in any state
			if s.queue != nil {
				s.queue.Disband()
			}
		}
	}()
	s.reset(schema.NotConverged, "the solver gave no certificate")
	if err := solve(ctx, p, &s.result); err != nil {
		return err
	}
	return s.checkFinite()
}

func (s *Solver) check(p schema.Point) error {
	if len(p) != len(s.spec.Params) {
		return fmt.Errorf("the point has %d values but model %s has %d parameters", len(p), s.spec.Name, len(s.spec.Params))
	}
	for i, v := range p {
		param := &s.spec.Params[i]
		if schema.IsNull(v) && schema.IsNull(param.Default) {
			continue
		}
		if err := param.Check(v); err != nil {
			return err
		}
	}
	return nil
}

// checkFinite keeps overflow out of the results: a list is undefined as a whole or not at all.
func (s *Solver) checkFinite() error {
	for i, v := range s.result.Scalars {
		if math.IsInf(v, 0) || !allFinite(s.result.Lists[i]) {
			return fmt.Errorf("%s is not finite: the parameters are too extreme for double precision", s.spec.Outputs[i].Name)
		}
	}
	return nil
}

func allFinite(list []float64) bool {
	const exponent = 0x7ff << 52 // is all ones in an infinity or a NaN
	for _, x := range list {
		if math.Float64bits(x)&exponent == exponent {
			return false
		}
	}
	return true
}

func (s *Solver) reset(status schema.Status, reason string) {
	r := &s.result
	r.Status, r.Error, r.Warning = status, reason, ""
	for i := range r.Scalars {
		r.Scalars[i], r.Lists[i] = schema.Null(), r.Lists[i][:0]
	}
}
