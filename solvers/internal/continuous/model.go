package continuous

import (
	"context"
	"time"

	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/schema"
)

// Model is the `continuous` model. The zero value uses idealised water, and [Model.InWater] binds it to casts.
type Model struct{ water *water.Binding }

// Spec declares the parameters and outputs.
func (m Model) Spec() *schema.Spec { return m.water.Spec(&spec) }

// Resolve only checks the point's cast, because no parameter follows from another. It accepts a combination that
// has no equilibrium, so that such a point becomes a failed row and does not stop a sweep.
func (m Model) Resolve(p schema.Point) error {
	_, err := m.water.Resolve(p)
	return err
}

// Cost forecasts the work and the output of a point.
func (m Model) Cost(p schema.Point, want schema.Groups) schema.Cost {
	const series = 13 // the number of outputs in the group Profiles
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
	if m.measuredStation(p) != nil {
		perStep *= 8
	}
	return schema.Cost{Time: 50*time.Microsecond + time.Duration(steps)*perStep, Values: values}
}

// NewSolver returns a solver for one goroutine.
func (m Model) NewSolver() schema.SolveFunc {
	var s solver
	return func(ctx context.Context, p schema.Point, r *schema.Result) error {
		fixedResidual, err := s.reportFixed(ctx, p, m.measuredStation(p), r)
		if err != nil {
			return err
		}
		residual, err := s.solveAndCertify(ctx, p, m.measuredStation(p))
		if err != nil {
			return err
		}
		residual = max(residual, fixedResidual)
		r.Scalars[outResidual] = residual
		r.Certify(spec.Certificate, residual, p[inTolerance])
		s.reportScalars(p, r)
		if s.station != nil {
			s.warnOfMeasuredWater(p, r)
		}
		if r.Want.Has(schema.Profiles) {
			s.reportSeries(p, r)
		}
		if r.Want.Has(schema.Fields) {
			s.reportFields(p, r)
		}
		return nil
	}
}

// solver is the workspace of one goroutine.
type solver struct {
	game
	certifier   certifier
	fixedParams schema.Point // the point with P_bar replaced by P_bar_fixed
}

// solveAndCertify solves the game of a point and returns its residual.
func (s *solver) solveAndCertify(ctx context.Context, p schema.Point, station *water.Station) (float64, error) {
	if err := s.reset(p, station); err != nil {
		return 0, err
	}
	if err := s.solve(ctx, p[inMethod]); err != nil {
		return 0, err
	}
	return s.certifier.residual(ctx, &s.game, p[inMethod])
}
