package coordinator

import (
	"bytes"
	"context"
	"errors"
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
	// maxFetchAttempts is how many times a shard must be absent from staging before it counts as missing. A
	// replica of a stream, or a network file system, may show a new shard only after a delay.
	maxFetchAttempts = 5
	fetchRetryDelay  = time.Second
	// These bound the shards that are being read and written at once. Committing many small shards in parallel
	// hides the latency of the store and of the disk.
	maxBytesInFlight  = 64 << 20
	maxShardsInFlight = 32
	// deleteTimeout bounds the time spent on deleting one shard from staging.
	deleteTimeout = 5 * time.Second
)

// errWrongShard means that an outcome names something other than a shard with the points that it lists.
var errWrongShard = errors.New("it is not a shard of these points")

// shardBuffers holds the buffers into which shards are read, as *[]byte.
var shardBuffers = sync.Pool{New: func() any { return new([]byte) }}

// committer moves shards from staging into the result directory. No goroutine owns it: it is safe for concurrent
// use, and the dispatcher calls it from a new goroutine for each shard.
type committer struct {
	sweep    *sweep.Sweep
	designID string
	sweepID  string
	store    staging.Store
	writer   *dataset.Writer

	inFlight *semaphore.Weighted   // counts bytes; see maxBytesInFlight
	mustCopy atomic.Bool           // a rename from staging has failed, as it does between file systems
	readErr  atomic.Pointer[error] // why staging cannot be read at present, or nil
}

func newCommitter(s *sweep.Sweep, designID, sweepID string, store staging.Store, writer *dataset.Writer) *committer {
	return &committer{
		sweep: s, designID: designID, sweepID: sweepID, store: store, writer: writer,
		inFlight: semaphore.NewWeighted(maxBytesInFlight),
	}
}

// commitRequest describes rows that should be added to the directory.
type commitRequest struct {
	design        sweep.Design          // in which the points are numbered
	newPoints     points.Set            // the points whose rows to add; the shard may have others too
	outcome       queue.ReceivedOutcome // names the shard; zero for a poison point
	pointForecast float64               // the forecast for one of the points, in seconds; the committer does not use it
	poison        bool                  // the row is the one that the coordinator writes for a poison point
}

// commitResult says how a commit ended.
type commitResult struct {
	request    commitRequest
	failedRows int             // how many of the new rows are failed
	failures   []queue.Failure // the reasons for the first few failed rows of the shard

	// At most one of these is set, and then no row was added.
	shardErr error // the shard is missing or damaged, so its points must be solved again
	writeErr error // the directory cannot be written, which ends the run
}

// commitShard commits the new rows of a worker's shard, and then discards the shard and its outcome. Only damage
// or absence makes a shard unusable. If the store does not reply, commitShard retries for as long as it takes.
//
// It returns false if ctx ends before the rows are committed. The outcome then stays on the broker, and the shard
// in staging, for the next run.
func (c *committer) commitShard(ctx context.Context, request commitRequest) (commitResult, bool) {
	ended := commitResult{request: request, failures: request.outcome.Failures}
	for absences := 0; ; {
		err := c.tryCommit(ctx, &ended)
		if ctx.Err() != nil && (err != nil || ended.writeErr != nil) {
			return commitResult{}, false
		}
		if errors.Is(err, fs.ErrNotExist) {
			err = staging.ErrNotFound
		}
		absent := errors.Is(err, staging.ErrNotFound)
		if absent {
			absences++
		}
		if err == nil || absences == maxFetchAttempts || dataset.IsDamage(err) || errors.Is(err, errWrongShard) {
			ended.shardErr = err
			break
		}
		if !absent {
			c.readErr.Store(&err)
		}
		queue.Sleep(ctx, fetchRetryDelay)
	}
	c.readErr.Store(nil)
	if ended.writeErr == nil {
		c.discard(ctx, request.outcome)
	}
	return ended, true
}

// tryCommit makes one attempt at ended.request. It returns any error in reading or validating the shard, and puts
// an error in writing to the directory in ended.writeErr.
func (c *committer) tryCommit(ctx context.Context, ended *commitResult) error {
	request := &ended.request
	if !c.isOwnKey(request.outcome.Shard) {
		return errWrongShard
	}
	weight := min(max(int64(request.outcome.Size), maxBytesInFlight/maxShardsInFlight), maxBytesInFlight)
	if err := c.inFlight.Acquire(ctx, weight); err != nil {
		return err
	}
	defer c.inFlight.Release(weight)

	if mounted, ok := c.store.(staging.Mounted); ok && request.wantsWholeShard() && !c.mustCopy.Load() {
		err := c.commitByRename(mounted, ended)
		if !errors.Is(ended.writeErr, dataset.ErrNotMoved) {
			return err
		}
		ended.writeErr = nil
		c.mustCopy.Store(true)
	}
	return c.commitByCopy(ctx, ended)
}

// wantsWholeShard reports whether all the rows of the shard are to be added.
func (r *commitRequest) wantsWholeShard() bool { return r.newPoints.Len() == r.outcome.Points.Len() }

// commitByRename validates a shard that is a file on this machine, and renames it into the directory. It reports
// errors as tryCommit does.
func (c *committer) commitByRename(store staging.Mounted, ended *commitResult) error {
	outcome := &ended.request.outcome
	candidate, err := c.writer.CheckFile(store.Path(outcome.Shard), outcome.Points.Len(), outcome.Checksum)
	if err == nil {
		err = c.validateMetadata(candidate.Metadata, &ended.request)
	}
	if err == nil {
		c.write(candidate, ended)
	}
	return err
}

// commitByCopy reads a shard into memory, validates it, and writes its new rows to the directory. It reports
// errors as tryCommit does.
func (c *committer) commitByCopy(ctx context.Context, ended *commitResult) error {
	request, outcome := &ended.request, &ended.request.outcome
	buffer := shardBuffers.Get().(*[]byte)
	defer shardBuffers.Put(buffer)
	*buffer = slices.Grow((*buffer)[:0], outcome.Size)[:outcome.Size]
	n, err := c.store.Get(ctx, outcome.Shard, *buffer)
	if err != nil {
		return err
	}
	data := (*buffer)[:n]
	candidate, err := c.writer.Check(data, outcome.Points.Len(), outcome.Checksum)
	if err == nil {
		err = c.validateMetadata(candidate.Metadata, request)
	}
	if err == nil && !request.wantsWholeShard() {
		candidate, err = c.selectNewRows(data, request)
	}
	if err == nil {
		c.write(candidate, ended)
	}
	return err
}

// write adds a validated shard to the directory, and records in ended how that went.
func (c *committer) write(candidate *dataset.Candidate, ended *commitResult) {
	ended.failedRows = candidate.Metadata.Tally.Count(schema.Failed)
	ended.writeErr = c.writer.Commit(candidate)
}

// validateMetadata checks that a shard's metadata names the same design and points as its outcome. A later run
// relies on the metadata to tell which points have rows.
func (c *committer) validateMetadata(got shard.Metadata, request *commitRequest) error {
	want := c.metadataFor(request.design, request.outcome.Points)
	if got.Tally == nil || got.Design != want.Design || !slices.Equal(got.Points, want.Points) {
		return errWrongShard
	}
	return nil
}

// metadataFor returns the metadata, without the tally, of a shard that has the given points. The shards of a
// refinement name no points, because their numbers mean something only within one round.
func (c *committer) metadataFor(design sweep.Design, set points.Set) shard.Metadata {
	if asMidpoints(design) != nil {
		return shard.Metadata{}
	}
	return shard.Metadata{Design: c.designID, Points: set}
}

// selectNewRows decodes a shard, and makes another that has only the rows of request.newPoints. That is needed
// only when two workers have solved sets of points that overlap in part. A shard's rows are in no fixed order, so
// they are matched by point ID.
func (c *committer) selectNewRows(data []byte, request *commitRequest) (*dataset.Candidate, error) {
	wanted, p := map[string]bool{}, c.sweep.NewPoint()
	for i := range request.newPoints.All() {
		wanted[c.sweep.Identify(request.design, i, p).String()] = true
	}
	fields := c.sweep.Layout().Fields()
	all, selected := table.New(fields), table.New(fields)
	if r, err := parquet.NewReader(bytes.NewReader(data)); err != nil || r.Read(0, all) != nil {
		return nil, errWrongShard
	}
	for row, id := range all.Column(rows.PointID).Texts {
		if wanted[id] {
			selected.AppendFrom(all, row)
		}
	}
	return c.encodeShard(selected, request)
}

// encodeShard makes a shard from a table that has the rows of request.newPoints.
func (c *committer) encodeShard(t *table.Table, request *commitRequest) (*dataset.Candidate, error) {
	metadata := c.metadataFor(request.design, request.newPoints)
	metadata.Tally = shard.NewTally()
	metadata.Tally.Add(t, shard.TallyColumnsOf(c.sweep.Layout()), nil)
	encoder, err := parquet.NewEncoder(t.Fields())
	if err != nil {
		return nil, err
	}
	encoder.SetMetadata(metadata.String())
	data, err := encoder.Encode(nil, t)
	if err != nil {
		return nil, err
	}
	return c.writer.Check(data, request.newPoints.Len(), shard.Checksum(data))
}

// commitPoisonRow commits a failed row for the one point in request.newPoints, which no worker survives.
func (c *committer) commitPoisonRow(request commitRequest) commitResult {
	const reason = "every worker that took this point died; it may need more memory than they have"
	layout, p, point := c.sweep.Layout(), c.sweep.NewPoint(), request.newPoints.Span().From
	labels := request.design.Point(point, p)
	_ = c.sweep.Resolve(p) // the row is failed even if the point is invalid
	t := table.New(layout.Fields())
	layout.Append(t, p, labels, rows.Failure(layout.Spec, reason))

	ended := commitResult{request: request, failures: []queue.Failure{{Point: point, Reason: reason}}}
	var candidate *dataset.Candidate
	if candidate, ended.writeErr = c.encodeShard(t, &request); ended.writeErr == nil {
		c.write(candidate, &ended)
	}
	return ended
}

// discard removes an outcome from the broker and its shard from staging. It does so even if ctx has ended, as it
// does at the end of every round. A shard that cannot be deleted now is purged after the sweep, or expires.
func (c *committer) discard(ctx context.Context, outcome queue.ReceivedOutcome) {
	outcome.Ack()
	if c.isOwnKey(outcome.Shard) {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), deleteTimeout)
		defer cancel()
		_ = c.store.Delete(ctx, outcome.Shard)
	}
}

// isOwnKey reports whether a key names a shard of this sweep in staging. Keys come from messages, so this keeps a
// bad message from making the coordinator read or delete anything else.
func (c *committer) isOwnKey(key string) bool {
	return staging.ValidKey(key) && strings.HasPrefix(key, c.sweepID)
}
