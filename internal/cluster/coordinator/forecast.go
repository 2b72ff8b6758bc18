package coordinator

import (
	"math/rand/v2"
	"time"

	"github.com/dielsweep/dielsweep/internal/design/points"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/schema"
)

const (
	// rowOverhead is about how long a worker takes to expand a point and encode its row, whatever the model. It is
	// added to every forecast, so no forecast is 0.
	rowOverhead = 2 * time.Microsecond
	// maxForecast caps the forecast for one point, so that a sum of forecasts does not overflow.
	maxForecast = 48 * time.Hour
)

// forecastCost resolves p, and returns the model's forecast of its cost. An invalid point costs only rowOverhead.
func forecastCost(s *sweep.Sweep, p schema.Point) schema.Cost {
	var cost schema.Cost
	if s.Resolve(p) == nil {
		cost = s.Model.Cost(p, s.Want)
	}
	cost.Time = min(max(cost.Time, 0), maxForecast) + rowOverhead
	return cost
}

// meanCost estimates the mean forecast of the points that are not done, from a random sample with a fixed seed.
// A nil done means that no point is done.
func meanCost(s *sweep.Sweep, design sweep.Design, done points.Bits) schema.Cost {
	const sampleSize, maxDraws = 500, 100_000
	random, p := rand.New(rand.NewPCG(1, 1)), s.NewPoint()
	var sum schema.Cost
	n := 0
	for draw := 0; n < sampleSize && draw < maxDraws; draw++ {
		// The first draw always counts, so that the sample is not empty even if nearly all points are done.
		if i := random.IntN(design.Len()); done == nil || !done.Has(i) || draw == 0 {
			design.Point(i, p)
			cost := forecastCost(s, p)
			sum.Time += cost.Time
			sum.Values += cost.Values
			n++
		}
	}
	return schema.Cost{Time: sum.Time / time.Duration(n), Values: sum.Values / n}
}

// calibration converts the model's forecasts into times on the actual workers, by the ratio of measured to
// forecast time in the recent shards. The main goroutine owns it.
type calibration struct {
	forecast, measured float64 // exponentially weighted sums over the shards, in seconds
	points             int     // how many have been measured in all
}

// observe records that n points, with the given total forecast, took the measured number of seconds.
func (c *calibration) observe(n int, forecast, measured float64) {
	const decay = 0.9
	c.forecast = decay*c.forecast + forecast
	c.measured = decay*c.measured + measured
	c.points += n
}

// hasData reports whether any time has been measured.
func (c *calibration) hasData() bool { return c.forecast > 0 && c.measured > 0 }

// correct returns the expected time for a forecast, both in seconds. Without data, that is the forecast itself.
func (c *calibration) correct(forecast float64) float64 {
	if !c.hasData() {
		return forecast
	}
	return forecast * c.measured / c.forecast
}

// toDuration converts seconds to a Duration. It caps them at about 32 years, so that the result cannot overflow.
func toDuration(seconds float64) time.Duration {
	return time.Duration(min(seconds, 1e9) * float64(time.Second))
}
