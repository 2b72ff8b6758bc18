package continuous

import (
	"context"
	"fmt"

	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/schema"
)

// reportFixed gives the dashed curves of the paper's Fig. 5: the rates of animals that keep the
// distributions of the equilibrium at P_bar_fixed, among P_bar predators. It returns the residual
// of that equilibrium, or 0 if none is asked for.
func (s *solver) reportFixed(ctx context.Context, p schema.Point, station *water.Station, r *schema.Result) (float64, error) {
	if schema.IsNull(p[inFixedPredators]) {
		return 0, nil
	}
	s.reference = append(s.reference[:0], p...)
	s.reference[inPredators] = p[inFixedPredators]
	residual, err := s.certified(ctx, s.reference, station)
	if err != nil {
		return 0, fmt.Errorf("at P_bar_fixed: %w", err)
	}
	_, growth, exposure := s.dailyMeans()
	r.Scalars[outFixedGrowth] = growth
	r.Scalars[outFixedPredation], r.Scalars[outFixedUptake] = p[inPredators]*exposure, p[inPrey]*exposure
	return residual, nil
}
