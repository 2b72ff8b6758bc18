// Package staging holds shards on their way from a worker to the coordinator. Read staging.go first, for the [Store]
// interface, and then directory.go, which is its simplest implementation.
//
// A worker puts each shard (one Parquet file of rows) in a store under a new random key, and sends the key to the
// coordinator in the job's outcome. The coordinator gets the shard, verifies its checksum, commits it to the result
// directory, and deletes it from the store. A store may lose a shard, in which case its points are solved again.
//
// The --staging setting chooses among three stores: a stream on the NATS broker (broker.go), a directory that every
// machine has mounted (directory.go), and an S3 bucket (s3.go and the files named after it).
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

// InBroker is the [Store.Kind] of the default store, which is a stream on the broker.
const InBroker = "nats"

// ErrNotFound is returned by [Store.Get] for a shard that the store does not have.
var ErrNotFound = errors.New("it is not in staging")

// Store is a place that workers write shards to and the coordinator reads them from. It is safe for concurrent use.
//
// Keys come from [NewKey]. A store uses a key as part of a path or subject, so a key that arrives in a message must be
// checked with [ValidKey] first.
type Store interface {
	// Kind returns "nats", "directory" or "s3".
	Kind() string
	// String names the store for messages. It includes no secrets.
	String() string
	// Prepare creates the stream or directory if it is missing. An S3 bucket must already exist.
	Prepare(ctx context.Context, settings queue.Settings) error
	// Put stores data under a new key.
	Put(ctx context.Context, key string, data []byte) error
	// Get reads a shard into data, and returns the number of bytes read. It is not an error if the shard is shorter or
	// longer than data.
	Get(ctx context.Context, key string, data []byte) (int, error)
	// Delete removes a shard, if it is there.
	Delete(ctx context.Context, key string) error
	// Clear deletes the shards for which shouldDelete returns true. It never deletes anything whose name is not a key.
	Clear(ctx context.Context, shouldDelete func(key string, written time.Time) bool) error
}

// Mounted is implemented by a [Store] whose shards are files on this machine, which [Store.Put] has flushed to disk.
// The coordinator can commit such a shard by renaming it.
type Mounted interface {
	// Path returns the file that holds a shard.
	Path(key string) string
}

// Limited is implemented by a [Store] that may have a limit on its size.
type Limited interface {
	// Capacity returns the limit in bytes, or 0 if there is none. It is known only after [Store.Prepare].
	Capacity() int64
}

var keyPattern = regexp.MustCompile(`^[0-9a-f]{16}-[A-Z2-7]{26}\.shard$`)

// NewKey returns a new random key. It starts with the sweep ID, so that a coordinator can tell its own shards from
// those of other sweeps in the same store.
func NewKey(sweepID string) string { return sweepID + "-" + rand.Text()[:26] + ".shard" }

// ValidKey reports whether key has the form that [NewKey] returns. Such a key cannot name anything but a shard.
func ValidKey(key string) bool { return keyPattern.MatchString(key) }

// Opener returns a store. It is separate from [Parse] because the setting is checked before there is a connection to
// the broker, which the default store needs. The other stores ignore the connection.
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
		default: // The message does not quote the setting, which may hold a secret.
			return nil, input.Errorf("--staging must be nats, a directory, " +
				"or s3://BUCKET/PREFIX with its keys in AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY")
		}
	}
	return func(*queue.Conn) Store { return store }, nil
}

// Probe writes and deletes a small shard, so that a wrong setting is found before any work is done.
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

// WriteError adds the store's name and advice for the user to a failure to write. It returns nil if err is nil.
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

// transferTimeout returns how long one attempt to transfer size bytes may take: 15 seconds, plus the time that they
// take at 500 kB/s.
func transferTimeout(size int) time.Duration {
	return 15*time.Second + time.Duration(size)*2*time.Microsecond
}
