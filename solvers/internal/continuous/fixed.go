package continuous

import (
	"context"
	"fmt"

	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/schema"
)

// reportFixed reports the fixed_ outputs, which are the dashed curves of the paper's Fig. 5. They are the rates
// that the animals would have among P_bar predators if both species kept their distributions from the equilibrium
// at P_bar_fixed. It returns the residual of that equilibrium, or 0 if P_bar_fixed is not set.
//
// It overwrites the game, so it must be called before the point itself is solved.
func (s *solver) reportFixed(
	ctx context.Context, p schema.Point, station *water.Station, r *schema.Result,
) (float64, error) {
	if schema.IsNull(p[inFixedPredators]) {
		return 0, nil
	}
	s.fixedParams = append(s.fixedParams[:0], p...)
	s.fixedParams[inPredators] = p[inFixedPredators]
	residual, err := s.solveAndCertify(ctx, s.fixedParams, station)
	if err != nil {
		return 0, fmt.Errorf("at P_bar_fixed: %w", err)
	}
	_, growth, encounters := s.dailyMeans()
	r.Scalars[outFixedGrowth] = growth
	r.Scalars[outFixedPredation], r.Scalars[outFixedUptake] = p[inPredators]*encounters, p[inPrey]*encounters
	return residual, nil
}
