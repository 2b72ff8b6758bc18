package solvers

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/dielsweep/dielsweep/internal/isa"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers/internal/batch"
)

// ErrUnavailable is wrapped by a [schema.SolveFunc] that can solve no point at all, as when a program that it needs
// is missing. Nothing is wrong with the point itself, so it gets no row.
var ErrUnavailable = errors.New("the model cannot be run")

// Solver solves points of one model. It is not safe for concurrent use.
type Solver struct {
	model    Model
	spec     *schema.Spec
	solve    schema.SolveFunc
	queue    *batch.Queue         // nil unless the model can solve points together
	announce func([]schema.Point) // nil unless the model is a [pipelinedModel]
	result   schema.Result
}

// The two callbacks of [Solver.SolveEach].
type (
	fillFunc = func(i int, p schema.Point)
	useFunc  = func(i int, p schema.Point, r *schema.Result) bool
)

// New returns a solver that computes the scalar outputs and the wanted groups.
//
// If the environment variable DIELSWEEP_KERNEL names a kernel that this processor cannot run, the solver solves
// nothing, and returns an error that wraps [ErrUnavailable].
func New(m Model, want schema.Groups) *Solver {
	spec := m.Spec()
	s := &Solver{model: m, spec: spec, result: schema.Result{
		Want:    want,
		Scalars: make([]float64, len(spec.Outputs)),
		Lists:   make([][]float64, len(spec.Outputs)),
	}}
	if _, err := isa.Selected(); err != nil {
		s.solve = func(context.Context, schema.Point, *schema.Result) error {
			return fmt.Errorf("%w: %w", ErrUnavailable, err)
		}
		return s
	}
	s.solve, s.announce = newSolveFunc(m)
	s.queue = batch.NewQueue(m, len(spec.Params))
	return s
}

// Solve resolves p in place and solves it. The result is valid until the next call.
//
// The only errors are the context's and [ErrUnavailable]. A point that is invalid, fails or panics
// gives a result whose status is [schema.Failed], with the reason.
func (s *Solver) Solve(ctx context.Context, p schema.Point) (*schema.Result, error) {
	return s.solveResolved(ctx, p, s.resolve(p), s.solve)
}

// SolveEach solves points 0 to n − 1, with the results that [Solver.Solve] would give, but several
// times as fast for the built-in models that can solve points together. It calls fill for each point
// in turn, up to 64 points ahead of use. It calls use in the same order, with the resolved point and
// its result, both valid until use returns, and stops once use returns false.
func (s *Solver) SolveEach(
	ctx context.Context, n int,
	fill func(i int, p schema.Point), use func(i int, p schema.Point, r *schema.Result) bool,
) error {
	if s.queue != nil {
		return s.solveBatched(ctx, n, fill, use)
	}
	if s.announce != nil {
		return s.solvePipelined(ctx, n, fill, use)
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

// solveBatched is [Solver.SolveEach] for a model that solves several points at once, one in each lane of a vector
// kernel. It keeps the queue full so that the lanes have work, and finishes the points in order.
func (s *Solver) solveBatched(ctx context.Context, n int, fill fillFunc, use useFunc) error {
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
		r, err := s.solveResolved(ctx, entry.Point, entry.Err, solve)
		if err != nil || !use(i, entry.Point, r) {
			return err
		}
		q.Drop()
	}
	return nil
}

// resolve validates a point and lets the model fill in the values that follow from others. It returns a panic of
// the model as an error.
func (s *Solver) resolve(p schema.Point) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v", cause)
		}
	}()
	if err := s.validate(p); err != nil {
		return err
	}
	return s.model.Resolve(p)
}

// solveResolved solves a point for which resolve returned err. If err is not nil, or if solving fails, it returns a
// failed result that gives the reason. Its own errors are those of [Solver.Solve].
func (s *Solver) solveResolved(
	ctx context.Context, p schema.Point, err error, solve schema.SolveFunc,
) (*schema.Result, error) {
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if err == nil {
		err = s.trySolve(ctx, p, solve)
	}
	if err != nil {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if errors.Is(err, ErrUnavailable) {
			return nil, err
		}
		s.resetResult(schema.Failed, err.Error())
	}
	return &s.result, nil
}

// trySolve fills in s.result, and returns a panic of solve as an error. A panic may leave the model's workspaces in
// any state, so they are then replaced.
func (s *Solver) trySolve(ctx context.Context, p schema.Point, solve schema.SolveFunc) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v", cause)
			s.solve = s.model.NewSolver()
			if s.queue != nil {
				s.queue.DiscardWorkspaces()
			}
		}
	}()
	s.resetResult(schema.NotConverged, "the solver gave no certificate")
	if err := solve(ctx, p, &s.result); err != nil {
		return err
	}
	return s.checkFinite()
}

// validate checks that p has a value for each parameter, within that parameter's range. A value may be null only if
// its default is null.
func (s *Solver) validate(p schema.Point) error {
	if len(p) != len(s.spec.Params) {
		return fmt.Errorf("the point has %d values but model %s has %d parameters",
			len(p), s.spec.Name, len(s.spec.Params))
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

// checkFinite returns an error if an output has overflowed. A scalar may be NaN, which stands for null. An element
// of a list may not, because a list is either null as a whole or fully defined.
func (s *Solver) checkFinite() error {
	for i, v := range s.result.Scalars {
		if math.IsInf(v, 0) || !allFinite(s.result.Lists[i]) {
			return fmt.Errorf("%s is not finite: the parameters are too extreme for double precision",
				s.spec.Outputs[i].Name)
		}
	}
	return nil
}

// allFinite reports whether list has no infinity and no NaN.
func allFinite(list []float64) bool {
	const exponent = 0x7ff << 52 // these bits are all set in an infinity or a NaN
	for _, x := range list {
		if math.Float64bits(x)&exponent == exponent {
			return false
		}
	}
	return true
}

// resetResult sets the status and makes every output null. The lists keep their memory for the next point.
func (s *Solver) resetResult(status schema.Status, reason string) {
	r := &s.result
	r.Status, r.Error, r.Warning = status, reason, ""
	for i := range r.Scalars {
		r.Scalars[i], r.Lists[i] = schema.Null(), r.Lists[i][:0]
	}
}
