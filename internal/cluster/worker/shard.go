package worker

import (
	"strings"
	"time"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/design/points"
	"github.com/dielsweep/dielsweep/internal/store/parquet"
	"github.com/dielsweep/dielsweep/internal/store/shard"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

// looseBytes is the size below which a batch would make pages too small to be worth their headers.
const looseBytes = batchBytes / 8

// batch is rows on their way from a thread to a shard.
type batch struct {
	rows     *table.Table
	points   points.Set
	failures []queue.Failure
	time     time.Duration

	tally   *shard.Tally
	bytes   int
	encoder *parquet.Encoder // has the rows, once a large batch is packed
}

func (b *batch) count(point int, r *schema.Result) {
	b.points = b.points.Append(points.Range{From: point, To: point + 1})
	if r.Status == schema.Failed && len(b.failures) < queue.MaxFailures {
		reason := strings.ToValidUTF8(r.Error[:min(len(r.Error), queue.MaxReason)], "")
		b.failures = append(b.failures, queue.Failure{Point: point, Reason: reason})
	}
}

// pack does the part of [shard.add] that needs no lock.
func (b *batch) pack(d *design) (err error) {
	b.tally, b.bytes = shard.NewTally(), b.rows.Bytes()
	b.tally.Add(b.rows, shard.TallyColumnsOf(d.Layout()), nil)
	if b.bytes < looseBytes {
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

func (b *batch) reset() {
	b.rows.Reset()
	b.points, b.failures = b.points[:0], nil
}

// shard gathers the batches of many threads, in the order in which they come.
type shardFile struct {
	design  *design
	encoder *parquet.Encoder
	loose   *table.Table // small batches, until they add up to one
	data    []byte       // the file

	ranges   []points.Range
	failures []queue.Failure
	tally    *shard.Tally
	time     time.Duration
	bytes    int // in memory
}

// spares holds shards that have been sent, whose memory serves the next jobs. A [sync.Pool] would
// keep one for each processor, and lose them at collections.
type spares chan *shardFile

// keptShards covers one being filled, one being sent and one for a job that is fetched early.
const keptShards = 3

func (kept spares) keep(s *shardFile) {
	select {
	case kept <- s:
	default:
	}
}

func (kept spares) newShard(d *design) (*shardFile, error) {
	select {
	case s := <-kept:
		if s.design == d {
			return &shardFile{design: d, encoder: s.encoder, loose: s.loose, data: s.data, tally: shard.NewTally()}, nil
		}
	default:
	}
	fields := d.Layout().Fields()
	encoder, err := parquet.NewEncoder(fields)
	if err != nil {
		return nil, err
	}
	return &shardFile{design: d, encoder: encoder, loose: table.New(fields), tally: shard.NewTally()}, nil
}

func (s *shardFile) add(b *batch) {
	if b.bytes >= looseBytes {
		s.encoder.MoveFrom(b.encoder)
	}
	for row := range b.rows.Len() {
		s.loose.AppendFrom(b.rows, row)
	}
	if b.rows.Len() > 0 && s.loose.Bytes() > batchBytes {
		s.packLoose()
	}
	s.ranges = append(s.ranges, b.points...)
	s.failures = append(s.failures, b.failures[:min(len(b.failures), queue.MaxFailures-len(s.failures))]...)
	s.tally.Join(b.tally)
	s.time += b.time
	s.bytes += b.bytes
}

func (s *shardFile) packLoose() {
	s.encoder.Add(s.loose)
	s.loose.Reset()
}

// finish encodes the file into s.data. The design is empty for the rows of a refinement.
func (s *shardFile) finish(design string) (o queue.Outcome, err error) {
	o = queue.Outcome{Points: points.Join(s.ranges), Time: s.time, Failures: s.failures}
	note := shard.Metadata{Tally: s.tally}
	if design != "" {
		note.Design, note.Points = design, o.Points
	}
	s.packLoose()
	s.encoder.SetMetadata(note.String())
	s.data, err = s.encoder.Finish(s.data)
	o.Size, o.Checksum = len(s.data), shard.Checksum(s.data)
	return o, err
}
