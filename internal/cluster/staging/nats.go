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

// ShardStream keeps each shard as pieces, under its key and their offsets. NATS's object store would
// hash every byte twice more, and leave a marker for every shard that is deleted.
const ShardStream = "DIELSWEEP_SHARDS"

var stream = queue.Stream{Name: ShardStream, Prefix: "dielsweep.shards.", Bytes: 16 << 30, Share: 0.5}

const (
	sizeHeader  = "Dielsweep-Size" // of the whole shard
	headerBytes = 1 << 10          // in a message, for headers

	// Large pieces cost the broker least. On a slow uplink they shrink, so that each is confirmed in
	// time, and the worker's beats never queue behind much.
	maxPieceBytes     = 1<<20 - headerBytes
	minPieceBytes     = 8 << 10
	maxPiecesInFlight = 2 // pieces
)

// brokerStore stages on the broker itself, so that a worker needs nothing but a NATS URL.
type brokerStore struct {
	conn     *queue.Conn
	inFlight *semaphore.Weighted
	capacity atomic.Int64
	halvings atomic.Int32 // of the size of a piece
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

func pieceName(key string, offset int) string { return key + "." + strconv.Itoa(offset) }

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
		_ = s.Delete(ctx, key) // give the space back; the first error is the one to report
	}
	return err
}

func (s *brokerStore) Get(ctx context.Context, key string, data []byte) (int, error) {
	n := 0
	for size := len(data); n < min(size, len(data)); {
		piece, err := s.getPiece(ctx, pieceName(key, n))
		if err != nil {
			return n, err
		}
		n += copy(data[n:], piece.Data)
		size, _ = strconv.Atoi(piece.Header.Get(sizeHeader)) // a short shard is for the checksum to catch
	}
	return n, nil
}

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

func (s *brokerStore) Clear(ctx context.Context, doomed func(string, time.Time) bool) error {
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
		// The stream drops what is old by itself, so its latest time will do for every shard.
		if doomed(key, info.State.LastTime) {
			if err := s.Delete(ctx, key); err != nil {
				return err
			}
		}
	}
	return nil
}
