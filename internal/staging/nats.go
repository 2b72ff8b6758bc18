package staging

import (
	"bytes"
	"context"
	"encoding/base64"
	"errors"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/dielsweep/dielsweep/internal/queue"
)

// The object store's bucket, and the stream and subjects that NATS keeps it in (its ADR-20).
const (
	objectBucket = "dielsweep"
	ObjectStream = "OBJ_" + objectBucket
	chunkPrefix  = "$O." + objectBucket + ".C."
	metaPrefix   = "$O." + objectBucket + ".M."
)

// chunkBytes keeps the round trips for a shard few, and each message well below the limit of 1 MiB.
const chunkBytes = 512 << 10

// objectStore is the broker's own object store, so that a worker needs nothing but a NATS URL.
type objectStore struct {
	conn *queue.Conn

	mu      sync.Mutex
	objects jetstream.ObjectStore
	stream  jetstream.Stream
}

func (*objectStore) Kind() string   { return InBroker }
func (*objectStore) String() string { return "the NATS object store" }

func (s *objectStore) Prepare(ctx context.Context, settings queue.Settings) error {
	ctx, cancel := s.conn.Limit(ctx, transferTime(0))
	defer cancel()
	return s.conn.EnsureStream(ctx, ObjectStream, settings, func() error {
		_, err := s.conn.JetStream.CreateObjectStore(ctx, jetstream.ObjectStoreConfig{
			Bucket: objectBucket, TTL: settings.Expiry, Storage: settings.Storage(), Replicas: settings.Replicas,
		})
		return err
	})
}

// bind finds the bucket once. The handles are only names, so they outlive a broker's restart.
func (s *objectStore) bind(ctx context.Context) (err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.objects != nil {
		return nil
	}
	if s.stream, err = s.conn.JetStream.Stream(ctx, ObjectStream); err != nil {
		return err
	}
	s.objects, err = s.conn.JetStream.ObjectStore(ctx, objectBucket)
	return err
}

func (s *objectStore) Put(ctx context.Context, key string, data []byte) error {
	ctx, cancel := s.conn.Limit(ctx, transferTime(len(data)))
	defer cancel()
	if err := s.bind(ctx); err != nil {
		return err
	}
	chunks := &jetstream.ObjectMetaOptions{ChunkSize: uint32(min(len(data), chunkBytes))} // the client allocates one
	_, err := s.objects.Put(ctx, jetstream.ObjectMeta{Name: key, Opts: chunks}, bytes.NewReader(data))
	return err
}

// Get fetches the chunks one by one. The client's Get makes a consumer, cannot be cancelled while
// it waits, and hashes everything a second time, although the shard has its own checksum.
func (s *objectStore) Get(ctx context.Context, key string, data []byte) (int, error) {
	ctx, cancel := s.conn.Limit(ctx, transferTime(len(data)))
	defer cancel()
	info, err := s.find(ctx, key)
	if err != nil {
		return 0, err
	}
	n, next := 0, uint64(1)
	for range info.Chunks {
		chunk, err := s.stream.GetMsg(ctx, next, jetstream.WithGetMsgSubject(chunkPrefix+info.NUID))
		if errors.Is(err, jetstream.ErrMsgNotFound) {
			return n, ErrNotFound
		}
		if err != nil {
			return n, err
		}
		n, next = n+copy(data[n:], chunk.Data), chunk.Sequence+1
	}
	return n, nil
}

func (s *objectStore) find(ctx context.Context, key string) (*jetstream.ObjectInfo, error) {
	if err := s.bind(ctx); err != nil {
		return nil, err
	}
	info, err := s.objects.GetInfo(ctx, key)
	if errors.Is(err, jetstream.ErrObjectNotFound) {
		return nil, ErrNotFound
	}
	return info, err
}

// Delete purges the object's messages, because the client's Delete leaves a marker for every key.
func (s *objectStore) Delete(ctx context.Context, key string) error {
	ctx, cancel := s.conn.Limit(ctx, transferTime(0))
	defer cancel()
	info, err := s.find(ctx, key)
	if errors.Is(err, ErrNotFound) {
		return nil
	}
	if err != nil {
		return err
	}
	if err := s.stream.Purge(ctx, jetstream.WithPurgeSubject(chunkPrefix+info.NUID)); err != nil {
		return err
	}
	return s.stream.Purge(ctx, jetstream.WithPurgeSubject(metaPrefix+base64.URLEncoding.EncodeToString([]byte(key))))
}

func (s *objectStore) Clear(ctx context.Context, doomed func(string, time.Time) bool) error {
	ctx, cancel := s.conn.Limit(ctx, transferTime(0))
	defer cancel()
	if err := s.bind(ctx); err != nil {
		return err
	}
	before, err := s.stream.Info(ctx, jetstream.WithSubjectFilter(metaPrefix+">"))
	if err != nil {
		return err
	}
	kept := false
	for subject := range before.State.Subjects {
		key, _ := base64.URLEncoding.DecodeString(subject[len(metaPrefix):]) // anything else is no valid key
		info, err := s.find(ctx, string(key))
		if err == nil && ValidKey(info.Name) && doomed(info.Name, info.ModTime) {
			err = s.Delete(ctx, info.Name)
		} else if err == nil {
			kept = true
		}
		if err != nil && !errors.Is(err, ErrNotFound) {
			return err
		}
	}
	if kept || before.State.Msgs == 0 || !doomed("", before.State.LastTime) {
		return nil
	}
	return s.stream.Purge(ctx, jetstream.WithPurgeSequence(before.State.LastSeq+1))
}
