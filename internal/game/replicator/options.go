package replicator

import "fmt"

// Options sets how a run starts, steps and stops.
type Options struct {
	Lambda       float64 // λ, the largest relative change of a frequency in one step; above 0 and below 1
	Floor        float64 // no frequency falls below this; 0 stands for the smallest positive float64
	Tolerance    float64 // stop at the first check where the Nash gap is at most this; 0 runs every step
	MaxSteps     int64
	Mean         bool   // report the Δτ-weighted mean over the latter half of the steps, not the last state
	Random       bool   // start from random frequencies, not uniform ones
	Seed         uint64 // of the random start
	ProfilesOnly bool   // leave out the matrices of [Estimate], which is faster and changes nothing else
	Trace        bool   // record [Estimate.Trace], which changes nothing else
}

func (o Options) validate() error {
	switch {
	case !(o.Lambda > 0 && o.Lambda < 1):
		return fmt.Errorf("lambda is %g: want above 0 and below 1, which keeps frequencies positive", o.Lambda)
	case !(o.Floor >= 0 && o.Floor < 1):
		return fmt.Errorf("floor is %g: want at least 0 and below 1", o.Floor)
	case !(o.Tolerance >= 0):
		return fmt.Errorf("tolerance is %g: want 0 or more", o.Tolerance)
	case o.MaxSteps < 1:
		return fmt.Errorf("max_steps is %d: want 1 or more", o.MaxSteps)
	}
	return nil
}

// checkInterval is the number of steps between checks of the last state, and the fewest steps before a check of the
// mean. A check takes as long as a few dozen steps, so it adds only a few per cent.
const checkInterval = 1000

// nextWindow returns the steps that make up the next estimate, once done steps have been taken: those after from,
// up to and including to. An estimate by the last state has from = to.
//
// The mean is checked after MaxSteps/2^k steps, rounded down. The latter half of the steps then begins exactly at
// the previous check. The windows never overlap, so one set of integrals is enough.
func (o Options) nextWindow(done int64) (from, to int64) {
	to = o.MaxSteps
	if !o.Mean {
		if o.Tolerance > 0 {
			to = done + min(checkInterval, to-done)
		}
		return to, to
	}
	for o.Tolerance > 0 && to/2 > done && to/2 >= checkInterval {
		to /= 2
	}
	return to / 2, to
}
