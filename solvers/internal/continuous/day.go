package continuous

import (
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers/internal/sky"
)

// step is a stretch of the day with constant light.
type step struct {
	share float64 // of the 24 hours
	light int     // position in day.lights

	fitness      float64 // V, mean over the step
	fitnessAtEnd float64
	habitat
}

// repeats reports whether a step poses the same game as another.
func (s *step) repeats(other *step) bool { return s.light == other.light && s.fitness == other.fitness }

// day divides the 24 hours into steps. With n = time_steps, there is a tick at each of the times
// k/n from midnight, and a step around each tick.
type day struct {
	steps  []step
	lights []float64 // lx at the surface
	ticks  []int     // the step that holds each tick
	noon   int       // the step that holds noon
}

func (d *day) reset(p schema.Point) {
	d.steps, d.lights, d.ticks = d.steps[:0], d.lights[:0], d.ticks[:0]
	if underSky(p) {
		d.followSky(p)
	} else {
		d.followDayLength(p)
	}
}

// add appends a step and returns its position. Steps share a light with their near predecessors
// where they can: the two levels of a given day length, or a moonless night.
func (d *day) add(share, lux float64) int {
	recent := max(0, len(d.lights)-2)
	light := recent + slices.Index(d.lights[recent:], lux)
	if light < recent {
		light, d.lights = len(d.lights), append(d.lights, lux)
	}
	d.steps = append(d.steps, step{share: share, light: light})
	return len(d.steps) - 1
}

func (d *day) followSky(p schema.Point) {
	place := sky.Place{Latitude: p[inLatitude], Longitude: p[inLongitude]}
	midnight := p[inDate] - place.Longitude/360
	lux := func(time float64) float64 { return place.View(midnight+time).Lux() / p[inCloud] }
	n := int(p[inTimeSteps])
	for k := range n {
		d.ticks = append(d.ticks, d.add(1/float64(n), lux(float64(k)/float64(n))))
		switch n - 2*k {
		case 0:
			d.noon = d.ticks[k]
		case 1:
			d.noon = d.add(0, lux(0.5)) // noon falls between two steps
		}
	}
}

// followDayLength cuts steps at dawn and dusk, so that daylight has exactly its share whatever the
// number of ticks. Times here count from noon.
func (d *day) followDayLength(p schema.Point) {
	n, dusk := p[inTimeSteps], p[inDayShare]/2
	phases := [...]struct{ from, to, lux float64 }{
		{math.Inf(-1), dusk - 1, p[inDayLux]}, // the first step begins before midnight
		{dusk - 1, -dusk, p[inNightLux]},
		{-dusk, dusk, p[inDayLux]},
		{dusk, math.Inf(1), p[inNightLux]},
	}
	for k := range int(n) {
		centre := float64(k) - n/2
		for _, phase := range phases {
			from, to := max((centre-0.5)/n, phase.from), min((centre+0.5)/n, phase.to)
			if from >= to {
				continue
			}
			i := d.add(to-from, phase.lux)
			if tick := centre / n; from <= tick && tick < to {
				d.ticks = append(d.ticks, i)
			}
			if from <= 0 && 0 < to {
				d.noon = i
			}
		}
	}
}

// extremes returns the steps with the least and the most light. A tie goes to midnight and noon.
func (d *day) extremes() (darkest, brightest *step) {
	darkest, brightest = &d.steps[d.ticks[0]], &d.steps[d.noon]
	for i := range d.steps {
		s := &d.steps[i]
		if d.lights[s.light] < d.lights[darkest.light] {
			darkest = s
		}
		if d.lights[s.light] > d.lights[brightest.light] {
			brightest = s
		}
	}
	return darkest, brightest
}
