package worker

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/solvers"
)

// maxCachedDesigns is how many fetched designs a worker keeps.
const maxCachedDesigns = 8

// design is a [queue.Design] after it has been parsed, with the ID by which jobs refer to it.
type design struct {
	*sweep.Sweep
	id    string
	ready bool // [Ready] has succeeded for its model
}

// designCache fetches designs from the broker, and keeps those that were used most recently. The fetch goroutine
// owns it, but any goroutine may read hostDesign, which does not change.
type designCache struct {
	conn       *queue.Conn
	models     solvers.Registry
	hostDesign *design   // that of [Config.Host], or nil
	recent     []*design // the most recently used first
}

func newDesignCache(c Config) *designCache {
	cache := &designCache{conn: c.Conn, models: c.Models}
	if c.Host != nil {
		cache.hostDesign = &design{Sweep: c.Host.Sweep, id: c.Host.DesignID, ready: true}
	}
	return cache
}

// get returns a job's design, or an error that says why this worker cannot solve the job.
func (c *designCache) get(ctx context.Context, sweepID string, job *queue.Job) (d *design, err error) {
	if c.hostDesign != nil && c.hostDesign.id == job.Design {
		return c.hostDesign, nil
	}
	if i := slices.IndexFunc(c.recent, func(d *design) bool { return d.id == job.Design }); i >= 0 {
		d = c.recent[i]
		c.recent = slices.Delete(c.recent, i, i+1)
	} else if d, err = c.fetch(ctx, sweepID, job); err != nil {
		return nil, err
	}
	c.recent = slices.Insert(c.recent[:min(len(c.recent), maxCachedDesigns-1)], 0, d)
	if !d.ready {
		err = Ready(ctx, d.Model)
		d.ready = err == nil
	}
	return d, err
}

// fetch downloads a job's design, and checks that this program would compute the same rows from it as the
// coordinator's. The design's ID depends on its columns and on some of its points, so the IDs differ if the two
// programs expand the same text differently.
func (c *designCache) fetch(ctx context.Context, sweepID string, job *queue.Job) (*design, error) {
	if m, ok := c.models.Find(job.Model); ok && m.Spec().Version != job.SolverVersion {
		return nil, fmt.Errorf("the job needs solver version %d of %s and this worker has %d; %s",
			job.SolverVersion, m.Spec().Name, m.Spec().Version, releaseAdvice)
	}
	text, err := c.conn.FetchDesign(ctx, sweepID, job.Design)
	if err != nil {
		return nil, err
	}
	s, err := sweep.Restore("the design", text, c.models)
	if err != nil {
		return nil, fmt.Errorf("%w; %s", err, releaseAdvice)
	}
	if s.DesignID() != job.Design {
		return nil, errors.New(
			"this worker expands the design into other points or columns than its coordinator does; " + releaseAdvice)
	}
	return &design{Sweep: s, id: job.Design}, nil
}

// Ready returns an error if a model needs an external program, as a model file does, and that program does not
// start on this machine.
func Ready(ctx context.Context, m solvers.Model) error {
	if external, ok := m.(interface{ Ready(context.Context) error }); ok {
		return external.Ready(ctx)
	}
	return nil
}
