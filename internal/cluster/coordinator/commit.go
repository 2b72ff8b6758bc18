package coordinator

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/cluster/staging"
	"github.com/dielsweep/dielsweep/internal/design/points"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/store/parquet"
	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/internal/store/shard"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

const (
	// maxBadShards is how many shards in a row may be unusable before the run gives up. That many
	// is a wrong setting, not bad luck.
	maxBadShards = 20
	// A shard that is not there is looked for a few times, since a replica or a network file system may be behind.
	looks = 5
	// maxMoving bounds the bytes being fetched and written at once. Many small shards go side by
	// side, which hides the latency of the store and of the disk.
	maxMoving = 64 << 20
)

// committer moves shards from staging into the directory, each in a goroutine of its own.
type committer struct {
	*link
	design sweep.Design
	moving *semaphore.Weighted
	done   chan commit
	// stalled is why staging cannot be read, or nil.
	stalled atomic.Pointer[error]

	// These belong to the dispatch's goroutine.
	shards map[string]bool // under way
	blamed int             // likewise, of the coordinator's own making
	bad    int             // in a row
}

func newCommitter(l *link, design sweep.Design) *committer {
	return &committer{link: l, design: design, moving: semaphore.NewWeighted(maxMoving), done: make(chan commit), shards: map[string]bool{}}
}

func (m *committer) busy() bool { return len(m.shards) > 0 || m.blamed > 0 }

// commit is an answer on its way into the directory.
type commit struct {
	result queue.Result
	fresh  points.Set // those of its points that had no row
	each   float64    // the forecast for one
	blamed bool       // it is the coordinator's own failed row, and no worker's answer

	failed int
	// At most one of these is set, and then no row was written.
	unusable error // the shard is missing or damaged
	fatal    error // the directory cannot be written
}

// close takes a commit off the books, and returns an error if the run cannot go on.
func (m *committer) close(c commit) error {
	if c.blamed {
		m.blamed--
	} else {
		delete(m.shards, c.result.Shard)
	}
	if c.unusable == nil {
		m.bad = 0
		return c.fatal
	}
	m.notice("shard %.60q from worker %.60q cannot be used (%v); its points will be computed again", c.result.Shard, c.result.Worker, c.unusable)
	// A broker may lose any number of shards, and it cannot be the wrong one.
	if m.store.Kind() != staging.InBroker || !errors.Is(c.unusable, staging.ErrNotFound) {
		m.bad++
	}
	if m.bad >= maxBadShards {
		return fmt.Errorf("%d shards in a row were missing or damaged in staging (%s); make sure that the workers' --staging is the same place, then run again", m.bad, m.store)
	}
	return nil
}

func (m *committer) report(ctx context.Context, c commit) {
	select {
	case m.done <- c:
	case <-ctx.Done():
	}
}

func (m *committer) isStaged(key string) bool {
	return staging.ValidKey(key) && strings.HasPrefix(key, m.channel)
}

// discard removes an answer and its shard, even while the round is ending. What it cannot remove
// is cleared at the end, or expires.
func (m *committer) discard(ctx context.Context, r queue.Result) {
	r.Ack()
	if m.isStaged(r.Shard) {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 5*time.Second)
		defer cancel()
		_ = m.store.Delete(ctx, r.Shard)
	}
}

// commit sees an answer through. Only what a shard holds, or its absence, makes it unusable: a store
// that does not answer is asked again for as long as it takes.
func (m *committer) commit(ctx context.Context, c commit) {
	for missed := 0; ; {
		err := m.try(ctx, &c)
		if ctx.Err() != nil && (err != nil || c.fatal != nil) {
			return // the answer stays with the broker, for the next run
		}
		if errors.Is(err, fs.ErrNotExist) {
			err = staging.ErrNotFound
		}
		if errors.Is(err, staging.ErrNotFound) {
			missed++
		}
		if err == nil || missed == looks || dataset.IsDamage(err) || errors.Is(err, errForeign) {
			c.unusable = err
			break
		}
		if !errors.Is(err, staging.ErrNotFound) {
			m.stalled.Store(&err)
		}
		queue.Sleep(ctx, time.Second)
	}
	m.stalled.Store(nil)
	if c.fatal == nil {
		m.discard(ctx, c.result)
	}
	m.report(ctx, c)
}

var (
	errForeign = errors.New("it is not a shard of these points")
	buffers    = sync.Pool{New: func() any { return new([]byte) }}
)

// try returns the errors of staging, and leaves those of the directory in c.
func (m *committer) try(ctx context.Context, c *commit) error {
	o := &c.result.Outcome
	if !m.isStaged(o.Shard) {
		return errForeign
	}
	weight := min(max(int64(o.Size), maxMoving/32), maxMoving)
	if err := m.moving.Acquire(ctx, weight); err != nil {
		return err
	}
	defer m.moving.Release(weight)

	whole := c.fresh.Len() == o.Points.Len()
	if mounted, ok := m.store.(staging.Mounted); ok && whole && !m.apart.Load() {
		shard, err := m.out.CheckFile(mounted.Path(o.Shard), o.Points.Len(), o.Checksum)
		if err == nil {
			err = m.vet(shard.Metadata, o.Points)
		}
		if err != nil {
			return err
		}
		m.add(c, shard)
		if !errors.Is(c.fatal, dataset.ErrNotMoved) {
			return nil
		}
		c.fatal = nil
		m.apart.Store(true)
	}

	buffer := buffers.Get().(*[]byte)
	defer buffers.Put(buffer)
	*buffer = slices.Grow((*buffer)[:0], o.Size)[:o.Size]
	n, err := m.store.Get(ctx, o.Shard, *buffer)
	if err != nil {
		return err
	}
	data := (*buffer)[:n]
	shard, err := m.out.Check(data, o.Points.Len(), o.Checksum)
	if err == nil {
		err = m.vet(shard.Metadata, o.Points)
	}
	if err == nil && !whole {
		shard, err = m.keep(data, c.fresh)
	}
	if err == nil {
		m.add(c, shard)
	}
	return err
}

// vet holds a shard's own note to the points that its answer announced.
func (m *committer) vet(got shard.Metadata, announced points.Set) error {
	want := m.noteFor(announced)
	if got.Tally == nil || got.Design != want.Design || !slices.Equal(got.Points, want.Points) {
		return errForeign
	}
	return nil
}

func (m *committer) noteFor(set points.Set) shard.Metadata {
	if _, refines := m.design.(*sweep.Midpoints); refines {
		return shard.Metadata{}
	}
	return shard.Metadata{Design: m.designID, Points: set}
}

func (m *committer) add(c *commit, shard *dataset.Candidate) {
	c.failed = shard.Metadata.Tally.Count(schema.Failed)
	c.fatal = m.out.Commit(shard)
}

// keep makes a shard of some of another's rows. It is needed only when two workers have solved
// points that overlap in part.
func (m *committer) keep(data []byte, kept points.Set) (*dataset.Candidate, error) {
	wanted, p := map[string]bool{}, m.Sweep.NewPoint()
	for i := range kept.All() {
		wanted[m.Sweep.Identify(m.design, i, p).String()] = true
	}
	fields := m.Sweep.Layout().Fields()
	all, some := table.New(fields), table.New(fields)
	if r, err := parquet.NewReader(bytes.NewReader(data)); err != nil || r.Read(0, all) != nil {
		return nil, errForeign
	}
	for row, id := range all.Column(rows.PointID).Texts {
		if wanted[id] {
			some.AppendFrom(all, row)
		}
	}
	return m.encode(some, kept)
}

func (m *committer) encode(t *table.Table, set points.Set) (*dataset.Candidate, error) {
	note := m.noteFor(set)
	note.Tally = shard.NewTally()
	note.Tally.Add(t, shard.TallyColumnsOf(m.Sweep.Layout()), nil)
	encoder, err := parquet.NewEncoder(t.Fields())
	if err != nil {
		return nil, err
	}
	encoder.SetMetadata(note.String())
	data, err := encoder.Encode(nil, t)
	if err != nil {
		return nil, err
	}
	return m.out.Check(data, set.Len(), shard.Checksum(data))
}

// blame commits the failed row of a point that no worker survives.
func (m *committer) blame(ctx context.Context, c commit) {
	const reason = "every worker that took this point died; it may need more memory than they have"
	layout, p, point := m.Sweep.Layout(), m.Sweep.NewPoint(), c.fresh.Span().From
	labels := m.design.Point(point, p)
	_ = m.Sweep.Resolve(p) // the row is failed anyway
	t := table.New(layout.Fields())
	layout.Append(t, p, labels, rows.Failure(layout.Spec, reason))
	c.result.Failures = []queue.Failure{{Point: point, Reason: reason}}
	var shard *dataset.Candidate
	if shard, c.fatal = m.encode(t, c.fresh); c.fatal == nil {
		m.add(&c, shard)
	}
	m.report(ctx, c)
}
