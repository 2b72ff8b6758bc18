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

// keptDesigns is how many sweeps a worker remembers.
const keptDesigns = 8

// design is a sweep that jobs name.
type design struct {
	*sweep.Sweep
	id    string
	ready bool
}

// designs fetches each design once. Only the fetching goroutine uses it.
type designs struct {
	conn   *queue.Conn
	models solvers.Registry
	own    *design   // the host's, or nil
	recent []*design // the latest first
}

func newDesigns(c Config) *designs {
	ds := &designs{conn: c.Conn, models: c.Models}
	if c.Host != nil {
		ds.own = &design{Sweep: c.Host.Sweep, id: c.Host.DesignID, ready: true}
	}
	return ds
}

// find returns a job's design, or why this worker cannot solve it.
func (ds *designs) find(ctx context.Context, channel string, job *queue.Job) (d *design, err error) {
	if ds.own != nil && ds.own.id == job.Design {
		return ds.own, nil
	}
	if i := slices.IndexFunc(ds.recent, func(d *design) bool { return d.id == job.Design }); i >= 0 {
		d = ds.recent[i]
		ds.recent = slices.Delete(ds.recent, i, i+1)
	} else if d, err = ds.load(ctx, channel, job); err != nil {
		return nil, err
	}
	ds.recent = slices.Insert(ds.recent[:min(len(ds.recent), keptDesigns-1)], 0, d)
	if !d.ready {
		err = Ready(ctx, d.Model)
		d.ready = err == nil
	}
	return d, err
}

const sameRelease = "run the coordinator's release of dielsweep"

func (ds *designs) load(ctx context.Context, channel string, job *queue.Job) (*design, error) {
	if m, ok := ds.models.Find(job.Model); ok && m.Spec().Version != job.SolverVersion {
		return nil, fmt.Errorf("the job needs solver version %d of %s and this worker has %d; %s", job.SolverVersion, m.Spec().Name, m.Spec().Version, sameRelease)
	}
	text, err := ds.conn.FetchDesign(ctx, channel, job.Design)
	if err != nil {
		return nil, err
	}
	s, err := sweep.Restore("the design", text, ds.models)
	if err != nil {
		return nil, fmt.Errorf("%w; %s", err, sameRelease)
	}
	if s.DesignID() != job.Design {
		return nil, errors.New("this worker expands the design into other points or columns than its coordinator does; " + sameRelease)
	}
	return &design{Sweep: s, id: job.Design}, nil
}

// Ready returns an error if a model needs a program that does not start here.
func Ready(ctx context.Context, m solvers.Model) error {
	if needy, ok := m.(interface{ Ready(context.Context) error }); ok {
		return needy.Ready(ctx)
	}
	return nil
}
