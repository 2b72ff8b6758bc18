package continuous

import (
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers/internal/sky"
)

// timeStep is a part of the day in which the light is constant.
type timeStep struct {
	share float64 // its duration, as a share of the 24 hours
	light int     // the index of its surface light in day.lights

	fitness      float64 // the mean of V over the step
	fitnessAtEnd float64 // V at the end of the step
	habitat
}

// sameGameAs reports whether two steps have the same light and fitness, and therefore the same habitat.
func (s *timeStep) sameGameAs(other *timeStep) bool {
	return s.light == other.light && s.fitness == other.fitness
}

// day divides the 24 hours into steps. With n = time_steps, the series are reported at the n output times k/n of a
// day after midnight, and a step is centred on each of them. There may be more than n steps, because a step may be
// cut at dawn or dusk, and one may be added for noon.
type day struct {
	steps       []timeStep
	lights      []float64 // the surface lights that the steps use, in lx
	outputSteps []int     // the index of the step that holds each output time
	noon        int       // the index of the step that holds noon
}

func (d *day) reset(p schema.Point) {
	d.steps, d.lights, d.outputSteps = d.steps[:0], d.lights[:0], d.outputSteps[:0]
	if underSky(p) {
		d.addSkySteps(p)
	} else {
		d.addDayLengthSteps(p)
	}
}

// add appends a step and returns its index. If the light equals one of the last two in d.lights, the step shares
// that entry, and so shares its column. This covers the two levels of a given day length, and a moonless night.
func (d *day) add(share, lux float64) int {
	recent := max(0, len(d.lights)-2)
	light := recent + slices.Index(d.lights[recent:], lux)
	if light < recent {
		light, d.lights = len(d.lights), append(d.lights, lux)
	}
	d.steps = append(d.steps, timeStep{share: share, light: light})
	return len(d.steps) - 1
}

// skyAt returns the sky at a point's place and date. The time is in days after local mean midnight.
func skyAt(p schema.Point, time float64) sky.View {
	place := sky.Place{Latitude: p[inLatitude], Longitude: p[inLongitude]}
	midnight := p[inDate] - place.Longitude/360
	return place.View(midnight + time)
}

// addSkySteps adds one step for each output time, with the light of the sun and the moon at that time.
func (d *day) addSkySteps(p schema.Point) {
	lux := func(time float64) float64 { return skyAt(p, time).Lux() / p[inCloud] }
	n := int(p[inTimeSteps])
	for k := range n {
		d.outputSteps = append(d.outputSteps, d.add(1/float64(n), lux(float64(k)/float64(n))))
		switch n - 2*k {
		case 0:
			d.noon = d.outputSteps[k]
		case 1:
			// With an odd n, noon falls between two steps. It gets a step of no duration, for the outputs at noon.
			d.noon = d.add(0, lux(0.5))
		}
	}
}

// addDayLengthSteps adds the steps of a day with one light by day and another at night. It cuts the steps at dawn
// and dusk, so that daylight has exactly its share whatever time_steps is. Times here are in days after noon.
func (d *day) addDayLengthSteps(p schema.Point) {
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
			if outputTime := centre / n; from <= outputTime && outputTime < to {
				d.outputSteps = append(d.outputSteps, i)
			}
			if from <= 0 && 0 < to {
				d.noon = i
			}
		}
	}
}

// extremes returns the steps with the least and the most light. Among equals it prefers midnight and noon.
func (d *day) extremes() (darkest, brightest *timeStep) {
	darkest, brightest = &d.steps[d.outputSteps[0]], &d.steps[d.noon]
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
