// Package continuous solves the game of Thygesen & Patterson (2019) between predators and prey that
// choose their depth freely at every instant. Equation numbers are the paper's.
//
// A day is a list of steps, each with a column of water under its light. The columns share one mesh
// of depth panels. A line search in a column gives the habitat for a trial fitness, and the game
// iterates the fitness until it agrees with the habitats. In measured water, strata and banded
// columns take the place of the mesh and the columns.
package continuous

import (
	"context"
	"time"

	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/schema"
)

// Model is the `continuous` model.
type Model struct{ water *water.Binding }

// Spec declares the parameters and outputs.
func (m Model) Spec() *schema.Spec { return m.water.Spec(&spec) }

// Resolve only checks the cast: no value follows from another, and a combination that has no
// equilibrium becomes a failed row rather than stopping a sweep.
func (m Model) Resolve(p schema.Point) error {
	_, err := m.water.Resolve(p)
	return err
}

// Cost forecasts the work and the output of a point.
func (m Model) Cost(p schema.Point, want schema.Groups) schema.Cost {
	const series = 13
	steps := int(p[inTimeSteps])
	perStep, perSeries := 150*time.Nanosecond, 20*time.Nanosecond
	switch {
	case underSky(p) && p[inMethod] == periodic:
		perStep, perSeries = 5*time.Microsecond, 2*time.Microsecond
	case underSky(p):
		perStep, perSeries = 4*time.Microsecond, 2*time.Microsecond
	case p[inMethod] == periodic:
		perStep, perSeries = 2*time.Microsecond, 2*time.Microsecond
	}
	var values int
	if want.Has(schema.Profiles) {
		perStep += perSeries
		values += series * steps
	}
	if want.Has(schema.Fields) {
		perStep += 8 * time.Microsecond
		values += steps + fieldCells + 2*steps*fieldCells
	}
	if !schema.IsNull(p[inFixedPredators]) {
		perStep *= 2
	}
	if m.measured(p) != nil {
		perStep *= 8
	}
	return schema.Cost{Time: 50*time.Microsecond + time.Duration(steps)*perStep, Values: values}
}

// NewSolver returns a solver for one goroutine.
func (m Model) NewSolver() schema.SolveFunc {
	var g solver
	return func(ctx context.Context, p schema.Point, r *schema.Result) error {
		fixedResidual, err := g.reportFixed(ctx, p, m.measured(p), r)
		if err != nil {
			return err
		}
		residual, err := g.certified(ctx, p, m.measured(p))
		if err != nil {
			return err
		}
		residual = max(residual, fixedResidual)
		r.Scalars[outResidual] = residual
		r.Certify(spec.Certificate, residual, p[inTolerance])
		g.reportScalars(p, r)
		if g.station != nil {
			g.warnOfWater(p, r)
		}
		if r.Want.Has(schema.Profiles) {
			g.reportSeries(p, r)
		}
		if r.Want.Has(schema.Fields) {
			g.reportFields(p, r)
		}
		return nil
	}
}

// solver is the workspace of one goroutine.
type solver struct {
	game
	certifier certifier
	reference schema.Point
}

// certified solves the game of a point and returns its residual.
func (s *solver) certified(ctx context.Context, p schema.Point, station *water.Station) (float64, error) {
	if err := s.reset(p, station); err != nil {
		return 0, err
	}
	if err := s.solve(ctx, p[inMethod]); err != nil {
		return 0, err
	}
	return s.certifier.residual(ctx, &s.game, p[inMethod])
}
