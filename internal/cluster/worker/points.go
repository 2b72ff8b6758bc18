package worker

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/design/modelfile"
	"github.com/dielsweep/dielsweep/internal/design/points"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

// jobPoints expands and solves the points of one job. It does not change, so threads can share it.
//
// A point has a number and an index. The number is its place in the design, and is what messages use. The index
// is its place in the job, counted from 0. A block is a range of indexes.
type jobPoints struct {
	sweep     *sweep.Sweep
	message   *queue.Job
	numbers   []int            // by index
	midpoints *sweep.Midpoints // the points by index, if the job is part of a refinement; otherwise nil
}

// newJobPoints returns an error if the job asks for points that the sweep does not have.
func newJobPoints(s *sweep.Sweep, message *queue.Job) (*jobPoints, error) {
	numbers := slices.AppendSeq(make([]int, 0, message.Points.Len()), message.Points.All())
	jp := &jobPoints{sweep: s, message: message, numbers: numbers}
	if len(message.Lines) == 0 {
		if message.Points.Span().To > s.Len() {
			return nil, errors.New("it has points beyond its design")
		}
		return jp, nil
	}
	if s.Refine == nil || slices.Min(message.Lines) < 0 || slices.Max(message.Lines) >= s.Len() {
		return nil, errors.New("it refines what its design does not have")
	}
	// Each value must fit the type of the refined parameter's column, or no row could be written for it. A finite
	// float that is only outside the parameter's range does fit, and becomes a failed row.
	refined := &s.Spec().Params[s.RefinedParam()]
	for _, v := range message.Values {
		if err := refined.Check(v); err != nil && (refined.Kind != schema.Float || math.IsInf(v, 0)) {
			return nil, err
		}
	}
	jp.midpoints = &sweep.Midpoints{Sweep: s, Lines: message.Lines, Values: message.Values}
	return jp, nil
}

func (jp *jobPoints) len() int { return len(jp.numbers) }

// point writes the point with the given index to p, unresolved, and returns its labels. See [sweep.Design].
func (jp *jobPoints) point(index int, p schema.Point) []string {
	if jp.midpoints != nil {
		return jp.midpoints.Point(index, p)
	}
	return jp.sweep.Point(jp.numbers[index], p)
}

// resolvedPoint is like point, but also resolves p as a solver would. It serves to make the row of a point whose
// result did not come from a solver in this process.
func (jp *jobPoints) resolvedPoint(index int, p schema.Point) []string {
	labels := jp.point(index, p)
	_ = jp.sweep.Resolve(p) // the solver met the same error, and its result records it
	return labels
}

// rowFunc takes what is needed for the row of the point with the given index. It reports whether to go on to the
// next point. The arguments are valid only until it returns.
type rowFunc func(index int, resolved schema.Point, labels []string, r *schema.Result) bool

// solve calls onRow for each point of a block, in order. Its errors are those of [solvers.Solver.Solve].
func (jp *jobPoints) solve(ctx context.Context, solver *solvers.Solver, block points.Range, onRow rowFunc) error {
	if jp.message.PointTimeout > 0 {
		return jp.solveSerially(ctx, solver, block, onRow)
	}
	labels := make([][]string, block.Len())
	return solver.SolveEach(ctx, block.Len(),
		func(i int, p schema.Point) { labels[i] = jp.point(block.From+i, p) },
		func(i int, p schema.Point, r *schema.Result) bool { return onRow(block.From+i, p, labels[i], r) })
}

// solveSerially is like solve, but gives the solver only one point at a time. That is slower for a model that can
// solve several together, but a timeout or a crash is then known to belong to one point.
func (jp *jobPoints) solveSerially(
	ctx context.Context, solver *solvers.Solver, block points.Range, onRow rowFunc,
) error {
	p, timeout := jp.sweep.NewPoint(), jp.message.PointTimeout
	for index := block.From; index < block.To; index++ {
		labels := jp.point(index, p)
		pointCtx, cancel := ctx, context.CancelFunc(func() {})
		if timeout > 0 {
			pointCtx, cancel = modelfile.WithPointTimeout(ctx, timeout)
		}
		r, err := solver.Solve(pointCtx, p)
		cancel()
		if timedOut := errors.Is(err, context.Canceled) && ctx.Err() == nil; timedOut {
			jp.resolvedPoint(index, p)
			r, err = rows.Failure(jp.sweep.Spec(), fmt.Sprintf("it took longer than --point-timeout %v", timeout)), nil
		}
		if err != nil || !onRow(index, p, labels, r) {
			return err
		}
	}
	return nil
}
