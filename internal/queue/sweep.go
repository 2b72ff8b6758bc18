package queue

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Names on the broker. All sweeps share the two streams and all workers the one consumer.
const (
	JobStream    = "DIELSWEEP_JOBS"
	ResultStream = "DIELSWEEP_RESULTS"
	jobConsumer  = "workers"
	jobPrefix    = "dielsweep.jobs."    // then the sweep's channel and the job's key
	resultPrefix = "dielsweep.results." // likewise

	protocolHeader = "Dielsweep-Protocol"
	lossesHeader   = "Dielsweep-Losses"  // workers that vanished with earlier copies of the job
	expiresHeader  = "Dielsweep-Expires" // Unix time after which the job is not put back
)

// requestTimeout bounds one exchange with the broker.
const requestTimeout = 5 * time.Second

// Settings says how the broker is to keep messages.
type Settings struct {
	Replicas int
	InMemory bool
	AckWait  time.Duration // a job goes to another worker after this long without a sign of life
	Expiry   time.Duration // anything older is dropped
}

// Storage returns the kind of JetStream storage to use.
func (s Settings) Storage() jetstream.StorageType {
	if s.InMemory {
		return jetstream.MemoryStorage
	}
	return jetstream.FileStorage
}

// EnsureStream creates a stream with create if it is missing, and otherwise brings it up to these
// settings. Another sweep may count on the present ones, so replicas are never lowered, and the
// expiry only while the stream is empty.
func (c *Conn) EnsureStream(ctx context.Context, name string, s Settings, create func() error) error {
	stream, err := c.JetStream.Stream(ctx, name)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		return create()
	}
	if err != nil {
		return err
	}
	config, expiry := stream.CachedInfo().Config, s.Expiry
	if stream.CachedInfo().State.Msgs > 0 {
		expiry = max(expiry, config.MaxAge)
	}
	if config.Replicas < s.Replicas || config.MaxAge != expiry {
		config.Replicas, config.MaxAge, config.Duplicates = max(config.Replicas, s.Replicas), expiry, 0
		_, err = c.JetStream.UpdateStream(ctx, config)
	}
	return err
}

// Sweep is a coordinator's end of the queue.
type Sweep struct {
	conn     *Conn
	channel  string
	settings Settings

	// Deliveries counts the jobs of all sweeps that the broker had delivered at the last Prepare.
	Deliveries uint64
}

// NewSweep returns the end for a channel: 16 hexadecimal digits that no other sweep uses.
func NewSweep(conn *Conn, channel string, settings Settings) *Sweep {
	return &Sweep{conn: conn, channel: channel, settings: settings}
}

func (s *Sweep) resultConsumer() string { return "sweep-" + s.channel }

// Prepare creates whatever the broker lacks. With fresh set, results that were delivered to an
// earlier coordinator but not acknowledged are delivered again at once.
func (s *Sweep) Prepare(ctx context.Context, fresh bool) error {
	ctx, cancel := s.conn.Limit(ctx, 2*requestTimeout)
	defer cancel()
	js := s.conn.JetStream
	for name, prefix := range map[string]string{JobStream: jobPrefix, ResultStream: resultPrefix} {
		err := s.conn.EnsureStream(ctx, name, s.settings, func() error {
			_, err := js.CreateStream(ctx, jetstream.StreamConfig{
				Name: name, Subjects: []string{prefix + ">"}, Retention: jetstream.WorkQueuePolicy,
				Storage: s.settings.Storage(), Replicas: s.settings.Replicas, MaxAge: s.settings.Expiry,
			})
			return err
		})
		if err != nil {
			return fmt.Errorf("create stream %s: %w", name, err)
		}
	}
	if fresh {
		if err := js.DeleteConsumer(ctx, ResultStream, s.resultConsumer()); err != nil && !errors.Is(err, jetstream.ErrConsumerNotFound) {
			return fmt.Errorf("replace the consumer of results: %w", err)
		}
	}
	// Deliveries are unlimited: a message past MaxDeliver would stay in the stream unseen.
	for stream, config := range map[string]jetstream.ConsumerConfig{
		JobStream:    {Durable: jobConsumer, MaxWaiting: 1 << 16},
		ResultStream: {Durable: s.resultConsumer(), FilterSubject: resultPrefix + s.channel + ".>", InactiveThreshold: s.settings.Expiry},
	} {
		config.AckPolicy, config.AckWait, config.MaxAckPending = jetstream.AckExplicitPolicy, s.settings.AckWait, -1
		existing, err := js.Consumer(ctx, stream, config.Durable)
		if err == nil && stream == JobStream {
			s.Deliveries = existing.CachedInfo().Delivered.Consumer
		}
		if err == nil && existing.CachedInfo().NumAckPending > 0 {
			// Workers pace their signs of life by the wait that their job came with.
			config.AckWait = max(config.AckWait, existing.CachedInfo().Config.AckWait)
		}
		if err == nil && existing.CachedInfo().Config.AckWait != config.AckWait || errors.Is(err, jetstream.ErrConsumerNotFound) {
			_, err = js.CreateOrUpdateConsumer(ctx, stream, config)
		}
		if err != nil {
			return fmt.Errorf("create consumer %s: %w", config.Durable, err)
		}
	}
	return nil
}

// Submit queues a job. It has no message ID, because JetStream would then drop a resubmission.
func (s *Sweep) Submit(ctx context.Context, key Key, job *Job, losses int) error {
	data, err := json.Marshal(job)
	if err != nil {
		return err
	}
	return s.conn.publish(ctx, &nats.Msg{Subject: jobPrefix + s.channel + "." + key.String(), Data: data, Header: nats.Header{
		protocolHeader: {Protocol},
		lossesHeader:   {strconv.Itoa(losses)},
		expiresHeader:  {strconv.FormatInt(time.Now().Add(s.settings.Expiry).Unix(), 10)},
	}})
}

func (c *Conn) publish(ctx context.Context, m *nats.Msg) error {
	ctx, cancel := c.Limit(ctx, requestTimeout)
	defer cancel()
	_, err := c.JetStream.PublishMsg(ctx, m)
	return err
}

// Held returns the jobs that are queued, being solved, or answered and not yet acknowledged.
// A worker answers before it acknowledges, and jobs are listed before answers, so a live job
// cannot slip between the two lists.
func (s *Sweep) Held(ctx context.Context) (map[Key]bool, error) {
	ctx, cancel := s.conn.Limit(ctx, requestTimeout)
	defer cancel()
	held := map[Key]bool{}
	for _, in := range [][2]string{{JobStream, jobPrefix}, {ResultStream, resultPrefix}} {
		stream, err := s.conn.JetStream.Stream(ctx, in[0])
		if err != nil {
			return nil, err
		}
		info, err := stream.Info(ctx, jetstream.WithSubjectFilter(in[1]+s.channel+".>"))
		if err != nil {
			return nil, err
		}
		for subject := range info.State.Subjects {
			if _, key, err := parseSubject(subject); err == nil && key.Points <= MaxJobPoints {
				held[key] = true
			}
		}
	}
	return held, nil
}

// Purge removes the sweep's jobs and results from the broker, and reports whether that leaves it
// with none at all.
func (s *Sweep) Purge(ctx context.Context) (empty bool, err error) {
	ctx, cancel := s.conn.Limit(ctx, requestTimeout)
	defer cancel()
	empty = true
	for name, prefix := range map[string]string{JobStream: jobPrefix, ResultStream: resultPrefix} {
		stream, err := s.conn.JetStream.Stream(ctx, name)
		if err != nil {
			return false, err
		}
		if err := stream.Purge(ctx, jetstream.WithPurgeSubject(prefix+s.channel+".>")); err != nil {
			return false, err
		}
		info, err := stream.Info(ctx)
		if err != nil {
			return false, err
		}
		empty = empty && info.State.Msgs == 0
	}
	return empty, nil
}

// Reset purges the sweep's messages and replaces the consumers, for a broker that holds jobs and
// does not deliver them. Call it only while no worker has a job: they would all be delivered again.
func (s *Sweep) Reset(ctx context.Context) error {
	if _, err := s.Purge(ctx); err != nil {
		return err
	}
	limited, cancel := s.conn.Limit(ctx, requestTimeout)
	defer cancel()
	if err := s.conn.JetStream.DeleteConsumer(limited, JobStream, jobConsumer); err != nil {
		return err
	}
	return s.Prepare(ctx, true)
}

// Close removes the sweep's consumer. One that is left behind expires.
func (s *Sweep) Close(ctx context.Context) error {
	ctx, cancel := s.conn.Limit(ctx, requestTimeout)
	defer cancel()
	return s.conn.JetStream.DeleteConsumer(ctx, ResultStream, s.resultConsumer())
}

// Result is an outcome as it was delivered.
type Result struct {
	Key Key
	Outcome
	Malformed error // if set, nothing else is
	msg       jetstream.Msg
}

// Ack removes the result from the broker. If that fails, it is delivered again and ignored.
func (r Result) Ack() { _ = r.msg.Ack() }

// Later has the result delivered again in a second, and reports false once that has been tried enough.
func (r Result) Later() bool {
	if meta, err := r.msg.Metadata(); err != nil || meta.NumDelivered > 5 {
		return false
	}
	_ = r.msg.NakWithDelay(time.Second) // otherwise it comes back after the acknowledgement wait
	return true
}

// Receive sends the sweep's results to out until ctx ends.
func (s *Sweep) Receive(ctx context.Context, out chan<- Result) {
	source := puller{conn: s.conn, stream: ResultStream, name: s.resultConsumer()}
	for ctx.Err() == nil {
		for msg := range source.pull(ctx, 256, true) {
			r := Result{msg: msg}
			if _, r.Key, r.Malformed = parseSubject(msg.Subject()); r.Malformed == nil {
				r.Outcome, r.Malformed = ParseOutcome(msg.Data(), r.Key)
			}
			select {
			case out <- r:
			case <-ctx.Done():
			}
		}
	}
}
