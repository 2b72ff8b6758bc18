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

// Settings says how the broker is to keep messages.
type Settings struct {
	Replicas int
	InMemory bool
	AckWait  time.Duration // a job goes to another worker after this long without a sign of life
	Expiry   time.Duration // anything older is dropped
}

// Stream describes one of dielsweep's streams.
type Stream struct {
	Name, Prefix string
	Queue        bool // a message goes once it is acknowledged; otherwise a subject keeps its last one

	// Where an account demands a limit, the stream gets Bytes, or Share of the account's storage if that is less.
	Bytes int64
	Share float64
}

// JetStream's codes for a stream without a limit where one is demanded, and for a limit that is too high.
const (
	needsMaxBytes    jetstream.ErrorCode = 10113
	maxBytesTooHigh  jetstream.ErrorCode = 10122
	outOfStorage     jetstream.ErrorCode = 10047
	outOfResources   jetstream.ErrorCode = 10023
	leastStreamBytes                     = 256 << 10
)

func hasCode(err error, codes ...jetstream.ErrorCode) bool {
	api, ok := errors.AsType[*jetstream.APIError](err)
	return ok && slices.Contains(codes, api.ErrorCode)
}

// ErrReplicas is returned when a single server is asked for replicas.
var ErrReplicas = errors.New("the server is not part of a cluster, and so cannot keep replicas")

// Ensure creates a stream if it is missing, and otherwise brings it up to these settings. Another
// sweep may count on the present ones, so replicas are never lowered, and the expiry only while the
// stream is empty.
func (c *Conn) Ensure(ctx context.Context, stream Stream, s Settings) (*jetstream.StreamInfo, error) {
	info, err := c.Info(ctx, stream, "")
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		info, err = c.create(ctx, stream, s)
	}
	if err != nil {
		return nil, fmt.Errorf("stream %s: %w", stream.Name, err)
	}
	// A single server refuses to create a stream with replicas, but lets one be changed to claim them.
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
	config.Replicas, config.MaxAge, config.Duplicates = max(config.Replicas, s.Replicas), expiry, 0
	return info, c.Request(ctx, func(ctx context.Context) error {
		_, err := c.JetStream.UpdateStream(ctx, config)
		return err
	})
}

func (c *Conn) create(ctx context.Context, stream Stream, s Settings) (info *jetstream.StreamInfo, err error) {
	// A full stream must refuse new messages, where by default it would drop old ones in silence.
	config := jetstream.StreamConfig{
		Name: stream.Name, Subjects: []string{stream.Prefix + ">"}, Replicas: s.Replicas, MaxAge: s.Expiry, Discard: jetstream.DiscardNew,
	}
	if stream.Queue {
		config.Retention = jetstream.WorkQueuePolicy
	} else {
		config.MaxMsgsPerSubject, config.AllowDirect = 1, true
	}
	if s.InMemory {
		config.Storage = jetstream.MemoryStorage
	}
	try := func(ctx context.Context) error {
		created, err := c.JetStream.CreateStream(ctx, config)
		if err == nil {
			info = created.CachedInfo()
		}
		return err
	}
	if err = c.Request(ctx, try); !hasCode(err, needsMaxBytes) {
		return info, err
	}
	for config.MaxBytes = c.allowance(ctx, stream, s.Replicas); ; config.MaxBytes /= 2 {
		if err = c.Request(ctx, try); !hasCode(err, maxBytesTooHigh, outOfStorage, outOfResources) || config.MaxBytes <= leastStreamBytes {
			return info, err
		}
	}
}

// allowance returns the limit to ask for first.
func (c *Conn) allowance(ctx context.Context, stream Stream, replicas int) int64 {
	bytes := stream.Bytes
	_ = c.Request(ctx, func(ctx context.Context) error { // without an answer, halving finds a limit too
		account, err := c.JetStream.AccountInfo(ctx)
		if err == nil && account.Limits.MaxStore > 0 {
			bytes = min(bytes, int64(stream.Share*float64(account.Limits.MaxStore))/int64(replicas))
		}
		return err
	})
	return max(bytes, 1)
}

// handle returns the client's handle on a stream. It is only a name, so it outlives a broker's restart.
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

// Info describes a stream, and lists those of its subjects that continue its prefix as pattern does.
func (c *Conn) Info(ctx context.Context, stream Stream, pattern string) (info *jetstream.StreamInfo, err error) {
	err = c.Request(ctx, func(ctx context.Context) error {
		// A handle keeps what it last heard, so a shared one must not be asked.
		own, err := c.JetStream.Stream(ctx, stream.Name)
		if err != nil {
			return err
		}
		if info = own.CachedInfo(); pattern != "" && info.State.Msgs > 0 {
			info, err = own.Info(ctx, jetstream.WithSubjectFilter(stream.Prefix+pattern))
		}
		return err
	})
	return info, err
}

// Get returns the message that a stream keeps under a name, or [jetstream.ErrMsgNotFound].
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

// Purge removes the messages whose subjects continue a stream's prefix as pattern does.
func (c *Conn) Purge(ctx context.Context, stream Stream, pattern string) error {
	return c.Request(ctx, func(ctx context.Context) error {
		handle, err := c.handle(ctx, stream)
		if err != nil {
			return err
		}
		return handle.Purge(ctx, jetstream.WithPurgeSubject(stream.Prefix+pattern))
	})
}

// Publish returns once a stream has stored a message. It has no message ID, because JetStream would
// then drop a resubmission.
func (c *Conn) Publish(ctx context.Context, m *nats.Msg) error {
	return c.Request(ctx, func(ctx context.Context) error {
		_, err := c.JetStream.PublishMsg(ctx, m)
		return err
	})
}
