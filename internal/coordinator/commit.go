package coordinator

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/dielsweep/dielsweep/internal/dataset"
	"github.com/dielsweep/dielsweep/internal/queue"
	"github.com/dielsweep/dielsweep/internal/rows"
	"github.com/dielsweep/dielsweep/internal/staging"
	"github.com/dielsweep/dielsweep/internal/table"
	"github.com/dielsweep/dielsweep/schema"
)

const (
	// maxBadShards is how many shards in a row may be unusable before the run gives up. That many
	// is a wrong setting, not bad luck.
	maxBadShards = 20
	// shownFailures is how many failed points are spelled out as they come.
	shownFailures = 20
	// maxMoving bounds the bytes being fetched and written at once. Many small shards go side by
	// side, which hides the latency of the store and of the disk.
	maxMoving = 32 << 20
)

// commit is what became of an answer.
type commit struct {
	job      *job
	outcome  queue.Outcome
	failures []failure

	// At most one of these is set, and then no row was written.
	later    bool  // the answer will be delivered again
	unusable error // the shard is missing or damaged
	fatal    error // the directory cannot be written
}

type failure struct {
	row    int
	reason string
}

// receive starts to commit an answer, or throws it away if its points are not awaited.
func (d *dispatch) receive(ctx context.Context, r queue.Result) {
	d.lastBusy = time.Now()
	j := d.jobs[r.Key]
	switch {
	case r.Malformed != nil:
		d.Log.Warn("discarded a malformed result", "cause", r.Malformed)
		r.Ack()
	case j == nil && d.inherited[r.Key.First] == r.Key.Points && r.Later():
		// A predecessor's job that has not been taken up yet.
	case j == nil:
		d.helpers.Go(func() { d.discard(ctx, r) })
	case j.committing:
		r.Later() // it is needed only if the answer in hand proves bad
	case r.Lost && len(j.points) > 1:
		d.narrow(ctx, j)
		r.Ack()
	default:
		j.committing = true
		d.helpers.Go(func() {
			c := d.write(ctx, j, r)
			if !c.later && c.fatal == nil {
				d.discard(ctx, r)
			}
			select {
			case d.commits <- c:
			case <-ctx.Done():
			}
		})
	}
}

// discard removes an answer and its shard, even while the round is ending. What it cannot remove
// is cleared at the end, or expires.
func (d *dispatch) discard(ctx context.Context, r queue.Result) {
	if staging.ValidKey(r.Shard) && r.Shard[:len(d.channel)] == d.channel {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 2*time.Second)
		defer cancel()
		_ = d.store.Delete(ctx, r.Shard)
	}
	r.Ack()
}

var buffers = sync.Pool{New: func() any { return new([]byte) }}

// write fetches, verifies and commits a shard. It runs beside the loop and changes none of its state.
func (d *dispatch) write(ctx context.Context, j *job, r queue.Result) commit {
	c := commit{job: j, outcome: r.Outcome}
	weight := min(max(int64(r.Size), maxMoving/32), maxMoving)
	if c.later = d.moving.Acquire(ctx, weight) != nil; c.later {
		return c
	}
	defer d.moving.Release(weight)
	buffer := buffers.Get().(*[]byte)
	defer buffers.Put(buffer)

	var shard []byte
	switch {
	case r.Lost:
		shard, c.fatal = d.blame(j.points[0])
		c.outcome = queue.Outcome{Rows: 1, Checksum: dataset.Checksum(shard)}
	case !staging.ValidKey(r.Shard):
		c.unusable = errors.New("its name is not a shard's")
	default:
		*buffer = slices.Grow((*buffer)[:0], r.Size)[:r.Size]
		n, err := d.store.Get(ctx, r.Shard, *buffer)
		// A replica or a network file system may be behind, so a failure gets a few more tries.
		if c.later = err != nil && (ctx.Err() != nil || r.Later()); !c.later {
			shard, c.unusable = (*buffer)[:n], err
		}
	}
	if c.later || c.unusable != nil || c.fatal != nil {
		return c
	}
	if c.failures, c.unusable = d.verify(shard, c.outcome, j); c.unusable == nil {
		c.fatal = d.out.Commit(shard, c.outcome.Rows, c.outcome.Checksum)
	}
	return c
}

// blame makes the failed row of a point that no worker survives.
func (d *dispatch) blame(point int) ([]byte, error) {
	layout, p := d.Sweep.Layout(), d.Sweep.NewPoint()
	labels := d.design.Point(point, p)
	_ = d.Sweep.Resolve(p) // the row is failed anyway
	t := table.New(layout.Fields())
	layout.Append(t, p, labels, rows.Failure(layout.Spec, "every worker that took this point died or vanished; it may need more memory than they have"))
	return t.Parquet()
}

// verify makes sure that a shard is whole and holds the job's first points, in order.
func (d *dispatch) verify(shard []byte, o queue.Outcome, j *job) ([]failure, error) {
	if dataset.Checksum(shard) != o.Checksum {
		return nil, errors.New("its checksum is wrong")
	}
	fields := d.Sweep.Layout().Fields()
	r, err := dataset.OpenShard(bytes.NewReader(shard), o.Rows, fields)
	if err != nil {
		return nil, err
	}
	t := table.New(fields[:3]) // point_id, status and error
	if err := r.Read(0, t); err != nil {
		return nil, err
	}
	if t.Len() != o.Rows {
		return nil, errors.New("it has more than one row group")
	}
	var failures []failure
	for row, text := range t.Columns[0].Texts {
		if id, err := rows.ParseID(text); err != nil || id != j.ids[row] {
			return nil, errors.New("it holds other points than its job")
		}
		if rows.ParseStatus(t.Columns[1].Texts[row]) == schema.Failed {
			failures = append(failures, failure{row, t.Columns[2].Texts[row]})
		}
	}
	return failures, nil
}

// settle books a commit.
func (d *dispatch) settle(ctx context.Context, c commit) error {
	j, o := c.job, c.outcome
	j.committing = false
	switch {
	case c.later || c.fatal != nil:
		return c.fatal
	case c.unusable != nil:
		d.notice("shard %.60q from worker %.60q cannot be used (%v); its points will be computed again", o.Shard, o.Worker, c.unusable)
		if d.badShards++; d.badShards >= maxBadShards {
			return fmt.Errorf("%d shards in a row were missing or damaged in staging (%s); make sure that the workers' --staging is the same place, then run again", d.badShards, d.store)
		}
		d.send(ctx, j)
		return nil
	}
	delete(d.jobs, j.key())
	d.todo.putBack(j.points[o.Rows:])
	d.badShards, d.done, d.solved = 0, d.done+o.Rows, d.solved+o.Rows
	d.forecastDone += j.share(o.Rows).Seconds()
	if o.Time > 0 {
		d.pace.observe(j.share(o.Rows), o.Time)
	}
	for _, f := range c.failures {
		if d.failed++; d.failed <= shownFailures {
			d.notice("failed: %s: %s", d.Sweep.Describe(d.design, j.points[f.row]), f.reason)
		} else if d.failed == shownFailures+1 {
			d.notice("more points failed; they are counted here, and their reasons are in the `error` column")
		}
	}
	return nil
}
