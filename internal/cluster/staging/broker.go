package staging

import (
	"cmp"
	"context"
	"errors"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
)

// ShardStream is the name of the JetStream stream that holds staged shards. A shard may be larger than a NATS message,
// so it is stored as pieces, each under the subject dielsweep.shards.KEY.OFFSET. NATS's own object store is not used
// because it would hash every byte twice more, and leave a marker behind for every deleted shard.
const ShardStream = "DIELSWEEP_SHARDS"

var stream = queue.Stream{Name: ShardStream, Prefix: "dielsweep.shards.", Bytes: 16 << 30, Share: 0.5}

const (
	// sizeHeader is the header of each piece that gives the size of the whole shard.
	sizeHeader = "Dielsweep-Size"
	// headerBytes is the part of a message's maximum size that is reserved for headers.
	headerBytes = 1 << 10

	// Large pieces are cheapest for the broker. On a slow uplink the pieces shrink towards minPieceBytes, so that each
	// is acknowledged before it times out, and so that the worker's heartbeats do not wait long behind them.
	maxPieceBytes = 1<<20 - headerBytes
	minPieceBytes = 8 << 10

	// maxPiecesInFlight limits the unacknowledged pieces of all of a process's uploads together.
	maxPiecesInFlight = 2
)

// brokerStore keeps shards on the broker itself, so that a worker needs no setting other than the NATS URL.
type brokerStore struct {
	conn     *queue.Conn
	inFlight *semaphore.Weighted // one unit for each unacknowledged piece
	capacity atomic.Int64        // the stream's limit in bytes, or negative if it has none
	halvings atomic.Int32        // how many times the size of a piece is halved from its maximum
}

func newBrokerStore(conn *queue.Conn) Store {
	return &brokerStore{conn: conn, inFlight: semaphore.NewWeighted(maxPiecesInFlight)}
}

func (*brokerStore) Kind() string   { return InBroker }
func (*brokerStore) String() string { return "the NATS server" }

func (s *brokerStore) Prepare(ctx context.Context, settings queue.Settings) error {
	info, err := s.conn.Ensure(ctx, stream, settings)
	if err == nil {
		s.capacity.Store(info.Config.MaxBytes)
	}
	return err
}

// Capacity implements [Limited].
func (s *brokerStore) Capacity() int64 { return max(s.capacity.Load(), 0) }

// pieceName returns the subject of a piece, without the stream's prefix.
func pieceName(key string, offset int) string { return key + "." + strconv.Itoa(offset) }

// Put publishes the shard in pieces, and adapts the size of later pieces to the uplink. A timeout divides the size by
// eight, and an upload that takes less than a second doubles it.
func (s *brokerStore) Put(ctx context.Context, key string, data []byte) error {
	halvings := s.halvings.Load()
	pieceBytes := int(max(min(s.conn.MaxPayload()-headerBytes, maxPieceBytes)>>halvings, minPieceBytes))
	start := time.Now()
	pieces, groupCtx := errgroup.WithContext(ctx)
	for offset := 0; offset < len(data) && s.inFlight.Acquire(groupCtx, 1) == nil; offset += pieceBytes {
		pieces.Go(func() error {
			defer s.inFlight.Release(1)
			return s.conn.Publish(ctx, &nats.Msg{
				Subject: stream.Prefix + pieceName(key, offset), Data: data[offset:min(offset+pieceBytes, len(data))],
				Header: nats.Header{sizeHeader: {strconv.Itoa(len(data))}},
			})
		})
	}
	err := cmp.Or(pieces.Wait(), ctx.Err())
	if errors.Is(err, context.DeadlineExceeded) {
		s.halvings.Store(min(halvings+3, 8))
	} else if err == nil && time.Since(start) < time.Second {
		s.halvings.Store(max(halvings-1, 0))
	}
	if err != nil {
		_ = s.Delete(ctx, key) // Free the pieces that did arrive. The first error is the one to report.
	}
	return err
}

// Get fetches the pieces in order. Each is named by its offset, so Get need not know what size of piece Put used.
func (s *brokerStore) Get(ctx context.Context, key string, data []byte) (int, error) {
	n := 0
	for size := len(data); n < min(size, len(data)); {
		piece, err := s.getPiece(ctx, pieceName(key, n))
		if err != nil {
			return n, err
		}
		n += copy(data[n:], piece.Data)
		// A malformed header ends the loop early, and the caller's checksum then detects the truncated shard.
		size, _ = strconv.Atoi(piece.Header.Get(sizeHeader))
	}
	return n, nil
}

// getPiece fetches one piece. An empty piece counts as missing, because Get would otherwise ask for it for ever.
func (s *brokerStore) getPiece(ctx context.Context, name string) (*jetstream.RawStreamMsg, error) {
	piece, err := s.conn.Get(ctx, stream, name)
	if errors.Is(err, jetstream.ErrMsgNotFound) || err == nil && len(piece.Data) == 0 {
		return nil, ErrNotFound
	}
	return piece, err
}

func (s *brokerStore) Delete(ctx context.Context, key string) error {
	return s.conn.Purge(ctx, stream, key+".*")
}

func (s *brokerStore) Clear(ctx context.Context, shouldDelete func(string, time.Time) bool) error {
	info, err := s.conn.Info(ctx, stream, ">")
	if err != nil {
		return err
	}
	seen := map[string]bool{}
	for subject := range info.State.Subjects {
		name := strings.TrimPrefix(subject, stream.Prefix)
		key := name[:max(strings.LastIndexByte(name, '.'), 0)]
		if !ValidKey(key) || seen[key] {
			continue
		}
		seen[key] = true
		// Every shard is given the time of the stream's latest message, which makes old shards look newer than they
		// are. That does no harm, because the stream expires old messages by itself.
		if shouldDelete(key, info.State.LastTime) {
			if err := s.Delete(ctx, key); err != nil {
				return err
			}
		}
	}
	return nil
}
