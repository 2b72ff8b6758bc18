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

// work is the points of a job, counted from 0.
type work struct {
	sweep     *sweep.Sweep
	job       *queue.Job
	numbers   []int // what the coordinator calls them
	midpoints *sweep.Midpoints
}

// newWork returns an error unless the job's points are the sweep's.
func newWork(s *sweep.Sweep, job *queue.Job) (*work, error) {
	w := &work{sweep: s, job: job, numbers: slices.AppendSeq(make([]int, 0, job.Points.Len()), job.Points.All())}
	if len(job.Lines) == 0 {
		if job.Points.Span().To > s.Len() {
			return nil, errors.New("it has points beyond its design")
		}
		return w, nil
	}
	if s.Refine == nil || slices.Min(job.Lines) < 0 || slices.Max(job.Lines) >= s.Len() {
		return nil, errors.New("it refines what its design does not have")
	}
	// A column must be able to hold the value. One that is merely out of range becomes a failed row.
	along := &s.Spec().Params[s.Grid[s.Refine.Axis].Param]
	for _, v := range job.Values {
		if err := along.Check(v); err != nil && (along.Kind != schema.Float || math.IsInf(v, 0)) {
			return nil, err
		}
	}
	w.midpoints = &sweep.Midpoints{Sweep: s, Lines: job.Lines, Values: job.Values}
	return w, nil
}

// point writes the kth point, unresolved, to p and returns its labels.
func (w *work) point(k int, p schema.Point) []string {
	if w.midpoints != nil {
		return w.midpoints.Point(k, p)
	}
	return w.sweep.Point(w.numbers[k], p)
}

// useRow takes the row of the kth point, and reports whether to go on.
type useRow func(k int, resolved schema.Point, labels []string, r *schema.Result) bool

// solve gives use the rows of a block, in order. Its errors are those of [solvers.Solver.Solve].
func (w *work) solve(ctx context.Context, solver *solvers.Solver, block points.Range, use useRow) error {
	if w.job.PointTimeout > 0 {
		return w.solveSingly(ctx, solver, block, use)
	}
	labels := make([][]string, block.Len())
	return solver.SolveEach(ctx, block.Len(),
		func(i int, p schema.Point) { labels[i] = w.point(block.From+i, p) },
		func(i int, p schema.Point, r *schema.Result) bool { return use(block.From+i, p, labels[i], r) })
}

// solveSingly has one point in work at a time, so that a delay or a crash is known to be that point's.
func (w *work) solveSingly(ctx context.Context, solver *solvers.Solver, block points.Range, use useRow) error {
	p := w.sweep.NewPoint()
	for k := block.From; k < block.To; k++ {
		labels := w.point(k, p)
		limited, cancel := ctx, context.CancelFunc(func() {})
		if w.job.PointTimeout > 0 {
			limited, cancel = modelfile.WithPointTimeout(ctx, w.job.PointTimeout)
		}
		r, err := solver.Solve(limited, p)
		cancel()
		if errors.Is(err, context.Canceled) && ctx.Err() == nil {
			w.resolve(k, p)
			r, err = rows.Failure(w.sweep.Spec(), fmt.Sprintf("it took longer than --point-timeout %v", w.job.PointTimeout)), nil
		}
		if err != nil || !use(k, p, labels, r) {
			return err
		}
	}
	return nil
}

// resolve leaves in p what a solver would, and returns the labels.
func (w *work) resolve(k int, p schema.Point) []string {
	labels := w.point(k, p)
	_ = w.sweep.Resolve(p) // a solver meets the same error, and records it
	return labels
}
