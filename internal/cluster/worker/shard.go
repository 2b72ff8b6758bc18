package worker

import (
	"time"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/design/points"
	"github.com/dielsweep/dielsweep/internal/store/parquet"
	"github.com/dielsweep/dielsweep/internal/store/shard"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

const (
	// batchBytes is how many bytes of rows are encoded at a time. That many are still in the processor's cache.
	batchBytes = 600 << 10
	// smallBatchBytes is the size below which a batch is not encoded by itself. Its Parquet pages would be too
	// small to be worth their headers, so the shard collects such batches and encodes them together.
	smallBatchBytes = batchBytes / 8
	// maxPooledBuilders allows for one shard that is being filled, one that is being sent, and one for a job that
	// was prefetched.
	maxPooledBuilders = 3
)

// batch is the rows that a thread has finished, and not yet added to its job's shard. It belongs to that thread.
type batch struct {
	rows      *table.Table
	points    points.Set      // the numbers of the rows' points
	failures  []queue.Failure // the first [queue.MaxFailures] of the failed ones
	solveTime time.Duration

	// prepare sets these.
	tally   *shard.Tally
	bytes   int              // that the rows took in memory
	encoder *parquet.Encoder // has the rows in place of the table, unless the batch is small
}

// recordPoint notes the number of the point whose row was just appended, and its reason if it failed.
func (b *batch) recordPoint(number int, r *schema.Result) {
	b.points = b.points.Append(points.Range{From: number, To: number + 1})
	if r.Status == schema.Failed && len(b.failures) < queue.MaxFailures {
		b.failures = append(b.failures, queue.Failure{Point: number, Reason: queue.ShortReason(r.Error)})
	}
}

func (b *batch) isSmall() bool { return b.bytes < smallBatchBytes }

// prepare tallies the rows, and encodes them unless the batch is small. This is the costly part of adding a batch
// to a shard. It is apart from [shardBuilder.add] so that threads can do it in parallel, without the job's lock.
func (b *batch) prepare(d *design) (err error) {
	b.tally, b.bytes = shard.NewTally(), b.rows.Bytes()
	b.tally.Add(b.rows, shard.TallyColumnsOf(d.Layout()), nil)
	if b.isSmall() {
		return nil
	}
	if b.encoder == nil {
		if b.encoder, err = parquet.NewEncoder(b.rows.Fields()); err != nil {
			return err
		}
	}
	b.encoder.Add(b.rows)
	b.rows.Reset()
	return nil
}

// reset empties the batch, and keeps its memory.
func (b *batch) reset() {
	b.rows.Reset()
	b.points, b.failures = b.points[:0], nil
}

// shardBuilder collects the batches of a job's threads, in the order in which they arrive, and encodes them as one
// shard. While the job holds it, the job's lock guards it.
type shardBuilder struct {
	design    *design
	encoder   *parquet.Encoder
	unencoded *table.Table // the rows of small batches, until they add up to batchBytes
	file      []byte       // the shard, once finish has been called

	encodedPoints, unencodedPoints points.Sequence // in the order of the rows

	// These are the totals of the batches.
	failures  []queue.Failure
	tally     *shard.Tally
	solveTime time.Duration
	bytes     int
}

// add takes the rows of a batch, on which [batch.prepare] must have been called.
func (s *shardBuilder) add(b *batch) {
	if b.isSmall() {
		for row := range b.rows.Len() {
			s.unencoded.AppendFrom(b.rows, row)
		}
		s.unencodedPoints = s.unencodedPoints.Append(b.points)
		if s.unencoded.Bytes() > batchBytes {
			s.encodeSmallBatches()
		}
	} else {
		s.encoder.MoveFrom(b.encoder)
		s.encodedPoints = s.encodedPoints.Append(b.points)
	}
	s.failures = append(s.failures, b.failures[:min(len(b.failures), queue.MaxFailures-len(s.failures))]...)
	s.tally.Join(b.tally)
	s.solveTime += b.solveTime
	s.bytes += b.bytes
}

func (s *shardBuilder) encodeSmallBatches() {
	s.encoder.Add(s.unencoded)
	s.unencoded.Reset()
	s.encodedPoints, s.unencodedPoints = s.encodedPoints.Append(s.unencodedPoints...), nil
}

// finish encodes the shard into s.file, and returns an outcome that describes it but has no staging key yet.
//
// The shard's metadata names the design and the points, unless designID is empty. It must be empty for the rows of
// a refinement, whose points' numbers mean something only within one round. The coordinator checks this.
func (s *shardBuilder) finish(designID string) (o queue.Outcome, err error) {
	s.encodeSmallBatches()
	o = queue.Outcome{Points: points.Join(s.encodedPoints.Ranges()), Time: s.solveTime, Failures: s.failures}
	metadata := shard.Metadata{Tally: s.tally}
	if designID != "" {
		metadata.Design, metadata.Points, metadata.Order = designID, o.Points, s.encodedPoints
	}
	s.encoder.SetMetadata(metadata.String())
	s.file, err = s.encoder.Finish(s.file)
	o.Size, o.Checksum = len(s.file), shard.Checksum(s.file)
	return o, err
}

// builderPool holds builders whose shards have been sent, so that later jobs can reuse their large buffers. A
// [sync.Pool] would keep a builder for each processor, and would lose them at garbage collections.
type builderPool chan *shardBuilder

// put adds a builder to the pool, unless the pool is full.
func (pool builderPool) put(s *shardBuilder) {
	select {
	case pool <- s:
	default:
	}
}

// get returns an empty builder for rows of a design. It reuses the buffers of the next builder in the pool, if that
// was made for the same design.
func (pool builderPool) get(d *design) (*shardBuilder, error) {
	s := &shardBuilder{design: d, tally: shard.NewTally()}
	select {
	case old := <-pool:
		if old.design == d {
			s.encoder, s.unencoded, s.file = old.encoder, old.unencoded, old.file
			return s, nil
		}
	default:
	}
	fields := d.Layout().Fields()
	encoder, err := parquet.NewEncoder(fields)
	if err != nil {
		return nil, err
	}
	s.encoder, s.unencoded = encoder, table.New(fields)
	return s, nil
}
