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
	remnant = 1e-200
	// runaway is a concentration that only an unstable march reaches.
	runaway = 1e40
)

var errRunaway = errors.New("the march ran away: dt is too long for these growth rates; lower it, or set days to 0 for the steady state")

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

func (c *clock) due(step int64) bool { return step%c.stride == 0 || step == c.steps }

func (c *clock) time(step int64) float64 {
	if step == c.steps {
		return c.days
	}
	return c.days * float64(step) / float64(c.steps)
}

// record adds the community to the trajectory.
func (w *workspace) record(p schema.Point, r *schema.Result, time float64) {
	if !r.Want.Has(schema.Profiles) {
		return
	}
	add := func(id schema.OutputID, v float64) { r.Lists[id] = append(r.Lists[id], v) }
	add(outputs.time, time)
	add(outputs.resourceSeries, w.mixedLayerResource(p))
	add(outputs.preySeries, w.community.Prey)
	add(outputs.predatorSeries, w.community.Predators)
}

// logistic solves dx/dt = x(growth − crowding·x/x0) exactly over the time dt, from x0. Unlike an
// Euler step it stays positive for any dt.
func logistic(x0, growth, crowding, dt float64) float64 {
	exponent := max(-700, min(700, -growth*dt))
	if crowding == 0 {
		return max(x0*math.Exp(-exponent), remnant)
	}
	span := dt // the integral of e^(−growth·t) over the step
	if exponent != 0 {
		span *= math.Expm1(exponent) / exponent
	}
	return max(x0/(math.Exp(exponent)+crowding*span), remnant)
}

// regrow advances the resource of one layer under constant grazing.
func regrow(resource, capacity, renewal, grazingRate, dt float64) float64 {
	if capacity <= remnant {
		return capacity
	}
	return logistic(resource, renewal-grazingRate, renewal*resource/capacity, dt)
}
