package coordinator

import (
	"math"
	"math/rand/v2"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/design/points"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/schema"
)

const (
	// In a design of up to smallDesignPoints, the partitioner asks for the forecast of every point. In a larger
	// one it samples about samplesPerJob points of each job, so its work does not grow with the job's size.
	smallDesignPoints = 20_000
	samplesPerJob     = 24
	// busyThreadSeconds is how much work a job must have for each thread that it counts as keeping busy.
	busyThreadSeconds = 0.1
	// maxJobSpan bounds the range that a job's points are taken from, and so the search for points that are not
	// done.
	maxJobSpan = 4 * queue.MaxJobPoints
)

// partitioner chooses the points of each job, so that the job takes about the planned time and its rows fit in a
// shard. The main goroutine owns it.
type partitioner struct {
	sweep       *sweep.Sweep
	design      sweep.Design
	calibration *calibration

	meanCost  schema.Cost // of the points that were not done at the start of the round
	rowBytes  int         // the size of a row in memory, without its list outputs
	maxBytes  int         // for the rows of one job
	maxPoints int         // in one job

	point  schema.Point // a buffer for the sampled points
	random *rand.Rand
}

func newPartitioner(s *sweep.Sweep, design sweep.Design, done points.Bits, c *calibration, maxBytes int) *partitioner {
	p := &partitioner{
		sweep: s, design: design, calibration: c, meanCost: meanCost(s, design, done),
		rowBytes: 8*len(s.Layout().Fields()) + 64, maxBytes: maxBytes, maxPoints: queue.MaxJobPoints,
		point: s.NewPoint(), random: rand.New(rand.NewPCG(3, 3)),
	}
	if asMidpoints(design) != nil {
		p.maxPoints = queue.MaxMidpoints
	}
	return p
}

// meanForecast returns the mean forecast for one point, in seconds.
func (p *partitioner) meanForecast() float64 { return p.meanCost.Time.Seconds() }

// modelForecasts reports whether the model gives forecasts of time at all.
func (p *partitioner) modelForecasts() bool { return p.meanCost.Time > rowOverhead }

// partition is the points that were chosen for one job.
type partition struct {
	points   points.Set
	forecast float64 // for all the points together, in seconds
	threads  int     // how many they can keep busy
}

// next chooses a job's points from the start of a range, and skips those that are done. The job is meant for the
// given number of threads, with budget seconds of work for each. The range's first point must not be done, and
// the job always gets at least that one.
func (p *partitioner) next(from points.Range, done points.Bits, threads int, budget float64) partition {
	totalBudget := budget * float64(threads)
	available := resources{points: p.maxPoints, bytes: float64(p.maxBytes), seconds: totalBudget}
	if !p.modelForecasts() {
		// Only measurements tell how slow the points are. So jobs start with one point for each thread, and grow
		// with the number of points that have been measured.
		available.points = min(available.points, max(threads, 4*p.calibration.points))
	}
	stride := 1 // the mean distance between samples
	if p.design.Len() > smallDesignPoints {
		stride = max(1, available.fits(p.pointNeeds(p.meanCost, budget))/samplesPerJob)
	}
	from.To = min(from.To, from.From+maxJobSpan)

	var part partition
	var cost schema.Cost // of the latest sample
	untilSample := 0     // how many more points are assumed to have that cost
ranges:
	for r := range done.Unmarked(from) {
		for r.Len() > 0 {
			if untilSample == 0 {
				p.design.Point(r.From, p.point)
				// The distance is random, because a fixed one could be a multiple of the length of a grid's axis.
				// Every sample would then have the same value on that axis.
				cost, untilSample = forecastCost(p.sweep, p.point), 1+p.random.IntN(2*stride-1)
			}
			needs := p.pointNeeds(cost, budget)
			n := min(untilSample, r.Len(), available.fits(needs))
			if len(part.points) == 0 {
				n = max(n, 1)
			}
			if n == 0 || len(part.points) == queue.MaxJobRanges {
				break ranges
			}
			part.points = part.points.Append(points.Range{From: r.From, To: r.From + n})
			part.forecast += float64(n) * cost.Time.Seconds()
			available.subtract(n, needs)
			r.From += n
			untilSample -= n
		}
	}
	used := totalBudget - available.seconds
	part.threads = max(1, min(int(math.Ceil(used/min(busyThreadSeconds, budget))), threads, part.points.Len()))
	return part
}

// pointNeeds returns the resources that a point of the given cost takes from its job. A point runs on one thread,
// so however slow it is, it takes no more than one thread's budget.
func (p *partitioner) pointNeeds(cost schema.Cost, budget float64) resources {
	return resources{
		points:  1,
		bytes:   float64(p.rowBytes + 8*max(cost.Values, 0)),
		seconds: min(p.calibration.correct(cost.Time.Seconds()), budget),
	}
}

// resources is an amount of each of the three things that limit a job.
type resources struct {
	points  int
	bytes   float64 // of rows in memory
	seconds float64 // of work, summed over the threads
}

// fits returns how many points with the given needs fit in r.
func (r *resources) fits(needs resources) int {
	const tolerance = 1e-6 // keeps a rounding error from turning an exact fit into one point fewer
	return int(max(0, min(float64(r.points), r.bytes/needs.bytes, r.seconds/needs.seconds+tolerance)))
}

// subtract takes the needs of n points from r.
func (r *resources) subtract(n int, needs resources) {
	r.points -= n
	r.bytes -= float64(n) * needs.bytes
	r.seconds -= float64(n) * needs.seconds
}
