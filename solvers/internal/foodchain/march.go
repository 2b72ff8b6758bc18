package foodchain

import (
	"errors"
	"math"

	"github.com/dielsweep/dielsweep/schema"
)

const (
	// trajectoryIntervals bounds a trajectory at this many records after the first.
	trajectoryIntervals = 200
	// remnant is the least concentration in a march. The equations never bring a population to 0,
	// and one that rounding had brought there could not recover.
	minConcentration = 1e-200
	// lastOfItsKind is the mean concentration below which a march ends with a species extinct. It is
	// less than one animal in the world's oceans.
	extinctBelow = 1e-20

	// A step of dt is split into parts, at most maxParts of them, so that no rate that couples the
	// levels exceeds maxChange in one part. Prey that grow by e³ before their food can answer would
	// otherwise bloom many times too high.
	maxChange   = 0.1
	maxSubsteps = 10_000
)

var errTooFast = errors.New("the populations change too fast for dt; lower it, or set days to 0 for the steady state")

// nextPart returns how much to take of the time left in a step of dt, at the given rate of change.
func nextSubstep(left, dt, rate float64) (float64, error) {
	switch {
	case rate*left <= maxChange:
		return left, nil
	case rate*dt <= maxChange*maxSubsteps:
		return left / math.Ceil(rate*left/maxChange), nil
	}
	return 0, errTooFast
}

// famine is the pace that grazing calls for, where it lowers the prey's growth rate by this much per
// day. Grazing on food that no longer feeds them can be as fast as it likes.
func depletionRate(growthDecline float64) float64 { return 3 * math.Sqrt(growthDecline) }

// clock counts the equal steps of a march.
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

// logistic solves dx/dt = x(growth − crowding·x/x0) exactly over the time dt, from x0. It stays
// positive however fast the decline; growth·dt must not be far above 1.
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
