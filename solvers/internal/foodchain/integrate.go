package foodchain

import (
	"errors"
	"math"

	"github.com/dielsweep/dielsweep/schema"
)

const (
	// trajectoryIntervals is the most records that a trajectory has after its first.
	trajectoryIntervals = 200
	// minConcentration is the lowest concentration during a time integration. The equations never bring a population to
	// 0, and one that had underflowed to 0 could not recover.
	minConcentration = 1e-200
	// extinctBelow is the mean concentration, per m³, below which a species is reported as extinct at the end of a time
	// integration. It is less than one animal in the world's oceans.
	extinctBelow = 1e-20

	// A step of dt is split into at most maxSubsteps substeps, so that no rate that couples two trophic levels, times
	// the length of a substep, exceeds maxChange. If the prey could grow by e³ before their food responded, for
	// example, their bloom would be many times too high.
	maxChange   = 0.1
	maxSubsteps = 10_000
)

var errTooFast = errors.New("the populations change too fast for dt; lower it, or set days to 0 for the steady state")

// nextSubstep returns the length of the next substep, given the time that is left of a step of dt and the fastest rate.
// It returns errTooFast if that rate would need more than maxSubsteps for a whole step.
func nextSubstep(left, dt, rate float64) (float64, error) {
	switch {
	case rate*left <= maxChange:
		return left, nil
	case rate*dt <= maxChange*maxSubsteps:
		return left / math.Ceil(rate*left/maxChange), nil
	}
	return 0, errTooFast
}

// depletionRate returns the rate that limits a substep because of grazing. growthDecline is how fast grazing lowers the
// prey's growth rate, per day², so its square root is a rate. The grazing rate itself would be too strict a limit,
// because it stays high after the food has become too scarce to matter to the prey.
func depletionRate(growthDecline float64) float64 { return 3 * math.Sqrt(growthDecline) }

// clock divides a time integration into equal steps, and says which of them are recorded in the trajectory.
type clock struct {
	days, dt float64
	steps    int64
	stride   int64 // steps between records
}

func newClock(p schema.Point) clock {
	days, steps := p[params.days], timeSteps(p)
	return clock{days: days, dt: days / steps, steps: int64(steps), stride: int64(math.Ceil(steps / trajectoryIntervals))}
}

func (c *clock) isRecorded(step int64) bool { return step%c.stride == 0 || step == c.steps }

func (c *clock) time(step int64) float64 {
	if step == c.steps {
		return c.days
	}
	return c.days * float64(step) / float64(c.steps)
}

// record adds the community to the trajectory. At the last step it first removes what is extinct.
func (w *workspace) record(r *schema.Result, clock *clock, step int64) {
	for _, species := range [...]*float64{&w.community.Prey, &w.community.Predators} {
		if step == clock.steps && *species < extinctBelow {
			*species = 0
		}
	}
	if !r.Want.Has(schema.Profiles) {
		return
	}
	add := func(id schema.OutputID, v float64) { r.Lists[id] = append(r.Lists[id], v) }
	add(outputs.time, clock.time(step))
	add(outputs.resourceSeries, w.mixedLayerResource())
	add(outputs.preySeries, w.community.Prey)
	add(outputs.predatorSeries, w.community.Predators)
}

// logistic returns x after the time dt, where dx/dt = x(growth − crowding·x/x0) and x starts at x0. The solution is
// exact, and it stays positive however fast x declines. It is accurate only while growth·dt is not far above 1.
func logistic(x0, growth, crowding, dt float64) float64 {
	exponent := min(700, -growth*dt)
	change := math.Expm1(exponent)
	span := dt // the integral of e^(−growth·t) over the step
	if exponent != 0 {
		span *= change / exponent
	}
	return max(x0/(1+change+crowding*span), minConcentration)
}

// regrow advances the resource of one layer under constant grazing.
func regrow(resource, capacity, renewal, grazingRate, dt float64) float64 {
	if capacity <= minConcentration {
		return capacity
	}
	return logistic(resource, renewal-grazingRate, renewal*resource/capacity, dt)
}
