package coordinator

import (
	"context"
	"time"

	"github.com/dielsweep/dielsweep/internal/queue"
	"github.com/dielsweep/dielsweep/internal/rows"
)

// job is a block of points that is out with the workers.
type job struct {
	points     []int // in the design
	ids        []rows.ID
	forecast   time.Duration
	losses     int
	committing bool // an answer is being verified and written
}

func (j *job) key() queue.Key { return queue.Key{First: j.ids[0], Points: len(j.ids)} }

// cut takes the next job from the points to do. If a predecessor left a job on the broker that
// starts with the same point, it cuts the same job and reports that it need not be sent.
func (d *dispatch) cut(window int) (j *job, inherited bool) {
	budget := d.pace.budget(d.meanForecast*float64(d.todo.left), d.census.Threads)
	limit, shardBytes, jobBytes := min(queue.MaxJobPoints, maxPointsOut/window), 0, 0
	j = &job{}
	for d.todo.left > 0 && len(j.points) < limit {
		i := d.todo.next()
		labels := d.design.Point(i, d.point)
		cost := forecast(d.Sweep, d.point)
		id := rows.Identify(d.Sweep.Spec(), d.point, labels)
		shardBytes, jobBytes = shardBytes+d.rowBytes+8*cost.Values, jobBytes+8*len(d.varying)
		for _, label := range labels {
			jobBytes += 6*len(label) + 3 // JSON may spend six bytes on one
		}
		if n := d.inherited[id]; len(j.points) == 0 && n > 0 {
			limit, inherited = n, true
			delete(d.inherited, id)
		} else if len(j.points) > 0 && !inherited &&
			(n > 0 || shardBytes > queue.MaxShardBytes || jobBytes > queue.MaxJobBytes || d.pace.actual((j.forecast+cost.Time).Seconds()) > budget) {
			break
		}
		d.todo.take()
		j.points, j.ids, j.forecast = append(j.points, i), append(j.ids, id), j.forecast+cost.Time
	}
	return j, inherited && len(j.points) == limit
}

// isolateAfter is how many coordinators in a row must have died before a point is suspected of
// killing them. One is commonly a kill -9 or a power cut.
const isolateAfter = 2

func (r *run) isolating() bool { return r.Threads > 0 && r.out.Crashes >= isolateAfter }

func (d *dispatch) submit(ctx context.Context, j *job) error {
	spec := d.Sweep.Spec()
	message := &queue.Job{
		Model: spec.Name, SolverVersion: spec.Version, Want: d.Sweep.Want, Staging: d.store.Kind(), AckWait: d.Queue.AckWait,
		Isolate: d.isolating(), TimeLimit: 5 * longestJob(d.census.Threads),
		Points: len(j.points), Base: queue.Floats{}.Append(d.Sweep.Base...), Varying: d.varying, LabelNames: d.Sweep.Cases.Labels,
		Values: make(queue.Floats, 0, 8*len(j.points)*len(d.varying)),
	}
	for _, i := range j.points {
		message.Labels = append(message.Labels, d.design.Point(i, d.point)...)
		for _, id := range d.varying {
			message.Values = message.Values.Append(d.point[id])
		}
	}
	return d.queue.Submit(ctx, j.key(), message, j.losses)
}

// part returns a job of some of j's points.
func (j *job) part(from, to int) *job {
	return &job{points: j.points[from:to], ids: j.ids[from:to], forecast: j.share(to - from)}
}

// share returns the forecast for n of the job's points.
func (j *job) share(n int) time.Duration {
	return time.Duration(float64(j.forecast) * float64(n) / float64(len(j.points)))
}

// narrow deals with a job that keeps killing workers although they isolate it, as happens where
// running out of memory ends a whole container. It is split until one point is left to blame.
func (d *dispatch) narrow(ctx context.Context, j *job) {
	const parts, chances = 8, 2
	delete(d.jobs, j.key())
	d.notice("%d points were in the hands of workers that died, again and again; splitting them to find the cause", len(j.points))
	size := (len(j.points) + parts - 1) / parts
	for from := 0; from < len(j.points); from += size {
		part := j.part(from, min(from+size, len(j.points)))
		part.losses = queue.MaxLosses - chances
		d.send(ctx, part)
	}
}
