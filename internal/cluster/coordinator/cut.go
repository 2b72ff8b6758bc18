package coordinator

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/design/points"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/schema"
)

// cutter makes jobs of about the right time and size. It looks at only a few points of each.
type cutter struct {
	sweep  *sweep.Sweep
	design sweep.Design
	pace   *pace

	mean      schema.Cost
	rowBytes  int // in memory, without the lists
	maxBytes  int
	maxPoints int

	point  schema.Point
	random *rand.Rand
}

func newCutter(s *sweep.Sweep, design sweep.Design, settled points.Bits, p *pace, maxBytes int) *cutter {
	c := &cutter{
		sweep: s, design: design, pace: p, mean: meanForecast(s, design, settled),
		rowBytes: 8*len(s.Layout().Fields()) + 64, maxBytes: maxBytes, maxPoints: queue.MaxJobPoints,
		point: s.NewPoint(), random: rand.New(rand.NewPCG(3, 3)),
	}
	if _, refines := design.(*sweep.Midpoints); refines {
		c.maxPoints = queue.MaxMidpoints
	}
	return c
}

// cut is the points of a job.
type cut struct {
	points   points.Set
	forecast float64 // seconds
	threads  int     // that it can keep busy
}

const (
	// A design of up to fewPoints has each point's cost looked up, and a larger one looksPerJob in a job.
	fewPoints   = 20_000
	looksPerJob = 24
	// threadTime is the work that it takes to be counted as keeping a thread busy.
	threadTime = 0.1
)

// cut takes a job from the start of a range, for width threads with budget seconds each.
func (c *cutter) cut(from points.Range, settled points.Bits, width int, budget float64) cut {
	room := room{points: c.maxPoints, bytes: float64(c.maxBytes), seconds: budget * float64(width)}
	if c.mean.Time <= rowTime { // the model does not say, so trust only what has been measured
		room.points = min(room.points, max(width, 4*c.pace.points))
	}
	stride := 1
	if c.design.Len() > fewPoints {
		stride = max(1, room.holds(c.weigh(c.mean, budget))/looksPerJob)
	}
	from.To = min(from.To, from.From+4*queue.MaxJobPoints) // which bounds the search for the end of a gap

	var job cut
	var cost schema.Cost
	covered := 0 // points for which that cost still stands
gaps:
	for gap := range settled.Unmarked(from) {
		for gap.Len() > 0 {
			if covered == 0 {
				c.design.Point(gap.From, c.point)
				// An uneven stride cannot fall in step with an axis.
				cost, covered = forecast(c.sweep, c.point), 1+c.random.IntN(2*stride-1)
			}
			weight := c.weigh(cost, budget)
			n := min(covered, gap.Len(), room.holds(weight))
			if len(job.points) == 0 {
				n = max(n, 1)
			}
			if n == 0 || len(job.points) == queue.MaxJobRanges {
				break gaps
			}
			job.points = job.points.Append(points.Range{From: gap.From, To: gap.From + n})
			job.forecast += float64(n) * cost.Time.Seconds()
			room.take(n, weight)
			gap.From += n
			covered -= n
		}
	}
	taken := budget*float64(width) - room.seconds
	job.threads = max(1, min(int(math.Ceil(taken/min(threadTime, budget))), width, job.points.Len()))
	return job
}

// weigh returns the room that one point takes. A slow point fills one thread, however slow it is.
func (c *cutter) weigh(cost schema.Cost, budget float64) room {
	return room{1, float64(c.rowBytes + 8*max(cost.Values, 0)), min(c.pace.actual(cost.Time.Seconds()), budget)}
}

// room is what a job may still take.
type room struct {
	points         int
	bytes, seconds float64
}

func (r *room) holds(point room) int {
	const rounding = 1e-6
	return int(max(0, min(float64(r.points), r.bytes/point.bytes, r.seconds/point.seconds+rounding)))
}

func (r *room) take(n int, point room) {
	r.points -= n
	r.bytes -= float64(n) * point.bytes
	r.seconds -= float64(n) * point.seconds
}

// rowTime is about what a row costs on its way through a worker, whatever the model.
const rowTime = 2 * time.Microsecond

// forecast resolves p and returns its cost.
func forecast(s *sweep.Sweep, p schema.Point) schema.Cost {
	var cost schema.Cost
	if s.Resolve(p) == nil {
		cost = s.Model.Cost(p, s.Want)
	}
	// The cap keeps sums of forecasts from overflowing.
	cost.Time = min(max(cost.Time, 0), 48*time.Hour) + rowTime
	return cost
}

// meanForecast averages the cost over a seeded selection of the points to do.
func meanForecast(s *sweep.Sweep, design sweep.Design, settled points.Bits) schema.Cost {
	random, p := rand.New(rand.NewPCG(1, 1)), s.NewPoint()
	var sum schema.Cost
	n := 0
	for try := 0; n < 500 && try < 100_000; try++ {
		if i := random.IntN(design.Len()); settled == nil || !settled.Has(i) || try == 0 {
			design.Point(i, p)
			cost := forecast(s, p)
			sum.Time += cost.Time
			sum.Values += cost.Values
			n++
		}
	}
	return schema.Cost{Time: sum.Time / time.Duration(n), Values: sum.Values / n}
}
