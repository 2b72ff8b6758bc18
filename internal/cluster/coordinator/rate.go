package coordinator

import "time"

// rate measures progress over the recent past, so that it follows workers coming and going.
type rate struct {
	marks []mark // one for each change, oldest first
	now   time.Duration
}

type mark struct {
	at       time.Duration
	points   int
	forecast float64 // seconds of forecast work
}

// The recent past is this long, and has at least this many marks, since slow points come seldom.
const (
	rateSpan  = 30 * time.Second
	rateMarks = 20
)

// observe records the totals and returns points per second.
func (r *rate) observe(at time.Duration, points int, forecast float64) float64 {
	r.now = at
	if points != r.marks[len(r.marks)-1].points {
		r.marks = append(r.marks, mark{at, points, forecast})
	}
	for len(r.marks) > rateMarks && at-r.marks[1].at > rateSpan {
		r.marks = r.marks[1:]
	}
	return float64(points-r.marks[0].points) / (at - r.marks[0].at).Seconds()
}

// speed returns the forecast work done per second.
func (r *rate) speed() float64 {
	return (r.marks[len(r.marks)-1].forecast - r.marks[0].forecast) / (r.now - r.marks[0].at).Seconds()
}
