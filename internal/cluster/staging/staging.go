// Package staging holds shards on their way from a worker to the coordinator.
package staging

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"strings"
	"time"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/store/durable"
)

// InBroker is the kind of the default store, a stream on the broker.
const InBroker = "nats"

// ErrNotFound is returned for a shard that is not, or no longer, there.
var ErrNotFound = errors.New("it is not in staging")

// Store is a place that workers write to and the coordinator reads from. It is safe for concurrent
// use. Keys come from [NewKey]; a key from a message must pass [ValidKey] first.
type Store interface {
	// Kind is nats, directory or s3.
	Kind() string
	// String names the place, without secrets.
	String() string
	// Prepare creates the place if it is missing and that can be done.
	Prepare(ctx context.Context, settings queue.Settings) error
	// Put stores data under a new key.
	Put(ctx context.Context, key string, data []byte) error
	// Get reads a shard into data and returns how much of data it filled.
	Get(ctx context.Context, key string, data []byte) (int, error)
	// Delete removes a shard, if it is there.
	Delete(ctx context.Context, key string) error
	// Clear deletes the shards for which doomed holds, and nothing that is not a shard.
	Clear(ctx context.Context, doomed func(key string, written time.Time) bool) error
}

// Mounted is a [Store] whose shards are files of this machine, flushed to disk by [Store.Put].
type Mounted interface {
	Path(key string) string
}

// Limited is a [Store] that may hold only so many bytes.
type Limited interface {
	// Capacity is known after [Store.Prepare]. It is 0 for no limit.
	Capacity() int64
}

var keyPattern = regexp.MustCompile(`^[0-9a-f]{16}-[A-Z2-7]{26}\.shard$`)

// NewKey returns an unused key that starts with a sweep's channel.
func NewKey(channel string) string { return channel + "-" + rand.Text()[:26] + ".shard" }

// ValidKey reports whether key could have come from [NewKey], and so names nothing else.
func ValidKey(key string) bool { return keyPattern.MatchString(key) }

// Opener makes a store, given the connection that staging on the broker would use.
type Opener func(*queue.Conn) Store

// Parse reads the --staging setting: nats (the default), a directory, or s3://BUCKET/PREFIX.
func Parse(setting string) (Opener, error) {
	if setting == "" || setting == InBroker || setting == "nats://" {
		return newBrokerStore, nil
	}
	var store Store = directoryStore(setting)
	if strings.Contains(setting, "://") {
		u, err := url.Parse(setting)
		switch {
		case err == nil && u.Scheme == "file" && u.Host == "" && u.Path != "":
			store = directoryStore(u.Path)
		case err == nil && u.Scheme == "s3" && u.Host != "" && u.User == nil:
			if store, err = newS3Store(u); err != nil {
				return nil, err
			}
		default: // not quoted, since it may hold a secret
			return nil, input.Errorf("--staging must be nats, a directory, or s3://BUCKET/PREFIX with its keys in AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY")
		}
	}
	return func(*queue.Conn) Store { return store }, nil
}

// Probe writes and deletes a small shard, so that a wrong setting shows before any work is done.
func Probe(ctx context.Context, s Store) error {
	ctx, cancel := context.WithTimeout(ctx, 15*time.Second)
	defer cancel()
	key := NewKey(strings.Repeat("0", 16))
	err := s.Put(ctx, key, []byte("probe"))
	if err == nil {
		err = s.Delete(ctx, key)
	}
	return WriteError(s, err)
}

// WriteError explains a failure to write to a store.
func WriteError(s Store, err error) error {
	if err == nil {
		return nil
	}
	advice := "check that it exists, has free space and can be written"
	if _, mounted := s.(Mounted); mounted {
		advice = durable.Remedy(err)
	}
	return fmt.Errorf("cannot write to staging (%s): %w; %s", s, err, advice)
}

// transferTimeout is how long a shard may take to move: a base, and its size at 500 kB/s.
func transferTimeout(size int) time.Duration {
	return 15*time.Second + time.Duration(size)*2*time.Microsecond
}
