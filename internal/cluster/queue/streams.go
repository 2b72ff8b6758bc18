package queue

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Settings configures the streams and consumers on the broker, and the lease on jobs.
type Settings struct {
	Replicas int           // copies of each stream in a cluster
	InMemory bool          // keep the streams in memory instead of in files
	Lease    time.Duration // set by --ack-wait; a worker loses its jobs after this long without a heartbeat
	Expiry   time.Duration // the broker drops messages that are older than this
}

// maxRedeliveryDelay keeps a long lease from delaying the replacement of a message that was lost in transit.
const maxRedeliveryDelay = 10 * time.Second

// AckWait returns how long the broker waits for a message to be acknowledged before it delivers it again.
// Workers acknowledge a job on receipt, so this does not limit how long a job may run.
func (s Settings) AckWait() time.Duration { return min(s.Lease, maxRedeliveryDelay) }

// Stream describes one of dielsweep's streams.
type Stream struct {
	Name   string
	Prefix string // of all its subjects, with the final dot
	// Queue makes the stream remove each message once it is acknowledged. Otherwise the stream is a key-value
	// store, which keeps the last message of each subject.
	Queue bool

	// Some accounts require every stream to have a size limit. The stream then asks for this many bytes, or
	// for this fraction of the account's storage if that is less.
	Bytes int64
	Share float64
}

// Error codes of JetStream's API for which nats.go has no constants.
const (
	codeMaxBytesRequired     jetstream.ErrorCode = 10113 // the account requires a size limit
	codeMaxBytesTooHigh      jetstream.ErrorCode = 10122 // the limit is above what the account allows a stream
	codeOutOfStorage         jetstream.ErrorCode = 10047 // the limit is above the storage that is left
	codeOutOfResources       jetstream.ErrorCode = 10023 // the server lacks the resources for the stream
	codeReplicasNotSupported jetstream.ErrorCode = 10074 // the server is not part of a cluster
)

// minStreamBytes is the size limit at which createStream stops trying smaller ones.
const minStreamBytes = 256 << 10

// hasCode reports whether err is an error of JetStream's API with one of the codes.
func hasCode(err error, codes ...jetstream.ErrorCode) bool {
	api, ok := errors.AsType[*jetstream.APIError](err)
	return ok && slices.Contains(codes, api.ErrorCode)
}

// ErrReplicas is returned when a single server is asked for replicas.
var ErrReplicas = errors.New("the server is not part of a cluster, and so cannot keep replicas")

// IsReplicasError reports whether [Conn.Ensure] failed because the broker cannot keep replicas. The error is
// the server's own if the stream had to be created, and [ErrReplicas] if it existed.
func IsReplicasError(err error) bool {
	return errors.Is(err, ErrReplicas) || hasCode(err, codeReplicasNotSupported)
}

// Ensure creates a stream if it is missing, and otherwise updates its replicas and expiry. Another sweep may
// rely on the stream's present settings, so Ensure never lowers the replicas, and it shortens the expiry only
// while the stream is empty.
func (c *Conn) Ensure(ctx context.Context, stream Stream, s Settings) (*jetstream.StreamInfo, error) {
	info, err := c.Info(ctx, stream, "")
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		info, err = c.createStream(ctx, stream, s)
	}
	if err != nil {
		return nil, fmt.Errorf("stream %s: %w", stream.Name, err)
	}
	// A single server refuses to create a stream with replicas, but it would accept the update below and
	// still keep only one copy.
	if s.Replicas > 1 && (info.Cluster == nil || info.Cluster.Name == "") {
		return nil, ErrReplicas
	}
	config, expiry := info.Config, s.Expiry
	if info.State.Msgs > 0 {
		expiry = max(expiry, config.MaxAge)
	}
	if config.Replicas >= s.Replicas && config.MaxAge == expiry {
		return info, nil
	}
	// The window for detecting duplicates may not exceed the expiry. Zero lets the server choose it again.
	config.Replicas, config.MaxAge, config.Duplicates = max(config.Replicas, s.Replicas), expiry, 0
	return info, c.Request(ctx, func(ctx context.Context) error {
		_, err := c.JetStream.UpdateStream(ctx, config)
		return err
	})
}

// createStream creates a stream without a size limit. If the account requires one, it starts from
// initialMaxBytes and halves the limit until the server accepts it.
func (c *Conn) createStream(ctx context.Context, stream Stream, s Settings) (info *jetstream.StreamInfo, err error) {
	// DiscardNew makes a full stream refuse new messages. By default it would drop old ones without notice.
	config := jetstream.StreamConfig{
		Name: stream.Name, Subjects: []string{stream.Prefix + ">"},
		Replicas: s.Replicas, MaxAge: s.Expiry, Discard: jetstream.DiscardNew,
	}
	if stream.Queue {
		config.Retention = jetstream.WorkQueuePolicy
	} else {
		config.MaxMsgsPerSubject, config.AllowDirect = 1, true
	}
	if s.InMemory {
		config.Storage = jetstream.MemoryStorage
	}
	create := func(ctx context.Context) error {
		created, err := c.JetStream.CreateStream(ctx, config)
		if err == nil {
			info = created.CachedInfo()
		}
		return err
	}
	if err = c.Request(ctx, create); !hasCode(err, codeMaxBytesRequired) {
		return info, err
	}
	for config.MaxBytes = c.initialMaxBytes(ctx, stream, s.Replicas); ; config.MaxBytes /= 2 {
		err = c.Request(ctx, create)
		tooLarge := hasCode(err, codeMaxBytesTooHigh, codeOutOfStorage, codeOutOfResources)
		if !tooLarge || config.MaxBytes <= minStreamBytes {
			return info, err
		}
	}
}

// initialMaxBytes returns the first size limit to try for a stream. Every replica counts against the account.
func (c *Conn) initialMaxBytes(ctx context.Context, stream Stream, replicas int) int64 {
	bytes := stream.Bytes
	_ = c.Request(ctx, func(ctx context.Context) error { // if this fails, halving still finds a limit
		account, err := c.JetStream.AccountInfo(ctx)
		if err == nil && account.Limits.MaxStore > 0 {
			bytes = min(bytes, int64(stream.Share*float64(account.Limits.MaxStore))/int64(replicas))
		}
		return err
	})
	return max(bytes, 1)
}

// handle returns a cached handle on a stream, which saves a request to look the stream up. A handle refers to
// its stream only by name, so it stays valid when the broker restarts.
func (c *Conn) handle(ctx context.Context, stream Stream) (jetstream.Stream, error) {
	c.mu.Lock()
	handle := c.handles[stream.Name]
	c.mu.Unlock()
	if handle != nil {
		return handle, nil
	}
	handle, err := c.JetStream.Stream(ctx, stream.Name)
	if err == nil {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.handles[stream.Name] = handle
	}
	return handle, err
}

// Info describes a stream. Unless pattern is empty, the description lists the subjects that hold messages and
// match the stream's prefix followed by pattern, which may have NATS wildcards.
func (c *Conn) Info(ctx context.Context, stream Stream, pattern string) (info *jetstream.StreamInfo, err error) {
	err = c.Request(ctx, func(ctx context.Context) error {
		// A handle's Info method stores the reply in the handle, so it is not safe to call on a shared one.
		handle, err := c.JetStream.Stream(ctx, stream.Name)
		if err != nil {
			return err
		}
		if info = handle.CachedInfo(); pattern != "" && info.State.Msgs > 0 {
			info, err = handle.Info(ctx, jetstream.WithSubjectFilter(stream.Prefix+pattern))
		}
		return err
	})
	return info, err
}

// Get returns the last message whose subject is the stream's prefix followed by name. If there is none, the
// error is [jetstream.ErrMsgNotFound].
func (c *Conn) Get(ctx context.Context, stream Stream, name string) (msg *jetstream.RawStreamMsg, err error) {
	err = c.Request(ctx, func(ctx context.Context) error {
		handle, err := c.handle(ctx, stream)
		if err == nil {
			msg, err = handle.GetLastMsgForSubject(ctx, stream.Prefix+name)
		}
		return err
	})
	return msg, err
}

// Purge removes the messages whose subjects match the stream's prefix followed by pattern.
func (c *Conn) Purge(ctx context.Context, stream Stream, pattern string) error {
	return c.Request(ctx, func(ctx context.Context) error {
		handle, err := c.handle(ctx, stream)
		if err != nil {
			return err
		}
		return handle.Purge(ctx, jetstream.WithPurgeSubject(stream.Prefix+pattern))
	})
}

// Publish sends a message and returns once a stream has stored it. It sets no message ID, because JetStream
// would then drop a message that is deliberately sent again, such as a requeued job, as a duplicate.
func (c *Conn) Publish(ctx context.Context, m *nats.Msg) error {
	return c.Request(ctx, func(ctx context.Context) error {
		_, err := c.JetStream.PublishMsg(ctx, m)
		return err
	})
}
