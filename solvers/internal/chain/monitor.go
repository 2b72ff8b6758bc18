package chain

import (
	"context"
	"math"

	"github.com/dielsweep/dielsweep/solvers/internal/interior"
)

const (
	maxIterations = 300
	// maxStepNorm is the largest step norm at which the animals count as having stopped moving.
	maxStepNorm = 1e-6
	// maxIterationsWithinTolerance is how many more iterations the animals get to stop moving, once an iterate has met
	// the tolerance. They never stop where layers differ in fitness by less than rounding error.
	maxIterationsWithinTolerance = 25
	// Computing the gap of an iterate takes time, so it is skipped while the estimated gap is above assessBelowGap.
	assessBelowGap = 1e-7
	// From iteration alwaysAssessFrom on, the gap of every iterate is computed all the same. A solve that stalls at a
	// large gap then has a best iterate to return.
	alwaysAssessFrom = 60
	// The solve is given up once the estimated gap is below giveUpBelowGap. If the true gap is still too large by
	// then, that is due to rounding, which further steps cannot remove.
	giveUpBelowGap = 1e-40
)

// TargetGap returns the gap that the exact method aims for. It is a tenth of the tolerance, so that the result still
// meets the tolerance when someone checks it with arithmetic that rounds differently.
func TargetGap(tolerance float64) float64 { return tolerance / 10 }

// problem is an interior-point problem that gives a [monitor] what it needs.
type problem interface {
	interior.Problem
	// summarizeStep describes the last step of the scalar solver. It sets every field but advanced.
	summarizeStep(*stepSummary)
	// estimateGap returns roughly the gap that the mean product x·z implies.
	estimateGap(*stepSummary) float64
	// stepNorm returns the largest share of a population that the step's predictor would have moved.
	stepNorm(*stepSummary) float64
	// setResult makes the iterate x the solver's result, and returns its gap.
	setResult(x []float64) (gap float64)
}

// stepSummary is what a [monitor] knows about a step, whether a kernel or the scalar solver took it.
type stepSummary struct {
	advanced    bool    // false if rounding errors have stalled the method
	meanProduct float64 // the mean of x·z
	fitness     pair    // V
	total       pair    // Σx
	moved       pair    // the sum of the predictor's |Δx| and |Δy| over the layers
}

// movedShare returns the share of each species that the predictor would have moved, averaged over night and day.
func (s *stepSummary) movedShare() pair {
	return pair{s.moved.prey / (2 * s.total.prey), s.moved.predator / (2 * s.total.predator)}
}

// iterate gives the unknowns after a step. Each list is valid until the next call.
type iterate interface {
	Point() []float64
	// Limit is Point with exact zeros for the unknowns that are vanishing; see [interior.Limit].
	Limit() []float64
}

// monitor decides when a solve ends, and keeps its best iterate. A solve has converged when the gap is at most the
// [TargetGap] and the animals have stopped moving. A small gap alone is not enough, because prey that hide in the dark
// choose between layers whose fitness differs by far less than any usual tolerance.
type monitor struct {
	tolerance float64
	// assessMovingBelowGap takes the place of assessBelowGap for iterates whose animals are still moving.
	assessMovingBelowGap float64

	step           stepSummary // the last step
	iterations     int
	iterationLimit int
	best           []float64 // the best iterate so far; empty if there is none
	gap            float64   // the gap of best, and after the solve that of the result
}

// reset prepares for a new solve.
func (m *monitor) reset(tolerance, assessMovingBelowGap float64) {
	*m = monitor{
		tolerance: tolerance, assessMovingBelowGap: assessMovingBelowGap,
		iterationLimit: maxIterations, best: m.best[:0], gap: math.Inf(1),
	}
}

// solveScalar solves p, whose path holds the starting point, without a kernel. Unless ctx ends first, it leaves the
// best iterate as the problem's result.
func (m *monitor) solveScalar(
	ctx context.Context, p problem, path *interior.Path, tolerance float64,
) (iterations int, err error) {
	path.Start()
	m.reset(tolerance, assessBelowGap)
	m.best = append(m.best, path.X...) // so that there is a result even if the first step stalls
	for {
		if m.iterations%16 == 0 && ctx.Err() != nil {
			return m.iterations, ctx.Err()
		}
		m.step.advanced = path.Step(p)
		p.summarizeStep(&m.step)
		if m.doneAfterStep(p, path) {
			return m.iterations, nil
		}
	}
}

// doneAfterStep counts the step that m.step describes, and reports whether the solve is over. If it is, the problem's
// result is the iterate that converged, or else the best one, if there is any.
func (m *monitor) doneAfterStep(p problem, current iterate) bool {
	m.iterations++
	if m.step.advanced {
		estimatedGap := p.estimateGap(&m.step)
		if m.converged(p, estimatedGap, current) {
			return true
		}
		if giveUp := estimatedGap < giveUpBelowGap; !giveUp && m.iterations < m.iterationLimit {
			return false
		}
	}
	if len(m.best) > 0 {
		p.setResult(m.best)
	}
	return true
}

// converged reports whether the solve has converged, in which case it has set the problem's result. It prefers the
// iterate's limit, in which the empty layers hold exactly 0. It also keeps the best iterate and the iteration limit
// up to date. Among iterates that meet the target gap, the latest counts as the best.
func (m *monitor) converged(p problem, estimatedGap float64, current iterate) bool {
	maySkip := m.iterations < alwaysAssessFrom
	if maySkip && estimatedGap > assessBelowGap {
		return false
	}
	stopped := p.stepNorm(&m.step) <= maxStepNorm
	if maySkip && estimatedGap > m.assessMovingBelowGap && !stopped {
		return false
	}
	target := TargetGap(m.tolerance)
	if stopped {
		if gap := p.setResult(current.Limit()); gap <= target {
			m.gap = gap
			return true
		}
	}
	point := current.Point()
	gap := p.setResult(point)
	if gap <= m.tolerance {
		m.iterationLimit = min(m.iterationLimit, m.iterations+maxIterationsWithinTolerance)
	}
	if gap <= max(target, m.gap) {
		m.gap = gap
		m.best = append(m.best[:0], point...)
	}
	return stopped && gap <= target
}
