package queue

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Names on the broker. All sweeps share the streams, and all workers the one consumer.
const (
	JobStream    = "DIELSWEEP_JOBS"
	ResultStream = "DIELSWEEP_RESULTS"
	DesignStream = "DIELSWEEP_DESIGNS"
	jobConsumer  = "workers"
	jobPrefix    = "dielsweep.jobs."    // then the sweep's channel and the job's key
	resultPrefix = "dielsweep.results." // likewise

	protocolHeader = "Dielsweep-Protocol"
	expiresHeader  = "Dielsweep-Expires" // Unix time after which the job is not put back
)

var (
	jobs    = Stream{Name: JobStream, Prefix: jobPrefix, Queue: true, Bytes: 64 << 20, Share: 0.05}
	results = Stream{Name: ResultStream, Prefix: resultPrefix, Queue: true, Bytes: 64 << 20, Share: 0.05}
	designs = Stream{Name: DesignStream, Prefix: "dielsweep.designs.", Bytes: 256 << 20, Share: 0.1}
)

// Redelivery is how long the broker waits for a delivered message to be acknowledged. Workers do
// that on receipt, so it matters only for a message that is lost on its way.
func (s Settings) Redelivery() time.Duration { return min(s.AckWait, 10*time.Second) }

// Sweep is a coordinator's end of the queue.
type Sweep struct {
	conn     *Conn
	channel  string
	settings Settings
	design   *Design
	batch    atomic.Int64 // results to ask for at a time

	// As of the last Prepare: how many jobs of all sweeps the broker had delivered, and whether it
	// knew of this sweep already.
	Deliveries uint64
	Known      bool
}

// NewSweep returns the end for a channel: 16 hexadecimal digits that no other sweep uses.
func NewSweep(conn *Conn, channel string, settings Settings, design *Design) *Sweep {
	return &Sweep{conn: conn, channel: channel, settings: settings, design: design}
}

func (s *Sweep) resultConsumer() string { return "sweep-" + s.channel }

// Prepare creates whatever the broker lacks, the design included. With fresh set, results that were
// delivered to an earlier coordinator but not acknowledged are delivered again at once.
func (s *Sweep) Prepare(ctx context.Context, fresh bool) (err error) {
	for _, stream := range []Stream{designs, results, jobs} {
		if _, err := s.conn.Ensure(ctx, stream, s.settings); err != nil {
			return err
		}
	}
	if s.Known, err = s.publishDesign(ctx); err != nil {
		return err
	}
	if fresh {
		if err := s.Close(ctx); err != nil && !errors.Is(err, jetstream.ErrConsumerNotFound) {
			return fmt.Errorf("replace the consumer of results: %w", err)
		}
	}
	own, _, err := s.ensureConsumer(ctx, ResultStream, jetstream.ConsumerConfig{
		Durable: s.resultConsumer(), FilterSubject: resultPrefix + s.channel + ".>", InactiveThreshold: s.settings.Expiry,
	})
	if err != nil {
		return err
	}
	const batch = 256
	s.batch.Store(int64(min(cmp.Or(own.Config.MaxRequestBatch, batch), batch)))
	shared, created, err := s.ensureConsumer(ctx, JobStream, jetstream.ConsumerConfig{Durable: jobConsumer, MaxWaiting: 1 << 16})
	if err != nil {
		return err
	}
	s.Deliveries = shared.Delivered.Consumer
	if created {
		s.conn.callRoll() // workers that found no queue try again at once
	}
	return nil
}

// ensureConsumer leaves deliveries unlimited: a message past MaxDeliver would stay in the stream unseen.
func (s *Sweep) ensureConsumer(ctx context.Context, stream string, config jetstream.ConsumerConfig) (info *jetstream.ConsumerInfo, created bool, err error) {
	config.AckPolicy, config.AckWait = jetstream.AckExplicitPolicy, s.settings.Redelivery()
	err = s.conn.Request(ctx, func(ctx context.Context) error {
		consumer, err := s.conn.JetStream.Consumer(ctx, stream, config.Durable)
		if created = errors.Is(err, jetstream.ErrConsumerNotFound); created {
			consumer, err = s.conn.JetStream.CreateOrUpdateConsumer(ctx, stream, config)
		}
		if err != nil {
			return fmt.Errorf("consumer %s: %w", config.Durable, err)
		}
		info = consumer.CachedInfo()
		return nil
	})
	return info, created, err
}

// Submit queues a job.
func (s *Sweep) Submit(ctx context.Context, key JobKey, job *Job) error {
	job.Design, job.MaxPayload = s.design.id, s.conn.MaxPayload()
	data, err := json.Marshal(job)
	if err != nil {
		return err
	}
	return s.conn.Publish(ctx, &nats.Msg{Subject: jobPrefix + s.channel + "." + key.String(), Data: data, Header: nats.Header{
		protocolHeader: {Protocol},
		expiresHeader:  {strconv.FormatInt(time.Now().Add(s.settings.Expiry).Unix(), 10)},
	}})
}

// Outstanding returns the jobs that are queued, or answered and not yet acknowledged. In between, a job is
// in a worker's [Heartbeat].
func (s *Sweep) Outstanding(ctx context.Context) (map[JobKey]bool, error) {
	held := map[JobKey]bool{}
	for _, stream := range []Stream{jobs, results} {
		info, err := s.conn.Info(ctx, stream, s.channel+".>")
		if err != nil {
			return nil, err
		}
		for subject := range info.State.Subjects {
			if _, key, err := ParseName(strings.TrimPrefix(subject, stream.Prefix)); err == nil {
				held[key] = true
			}
		}
	}
	return held, nil
}

// Purge removes the sweep's jobs, results and design from the broker.
func (s *Sweep) Purge(ctx context.Context) error {
	for _, stream := range []Stream{jobs, results, designs} {
		if err := s.conn.Purge(ctx, stream, s.channel+".>"); err != nil {
			return err
		}
	}
	return nil
}

// Reset purges the sweep's jobs and replaces the consumers, for a broker that holds messages and
// does not deliver them.
func (s *Sweep) Reset(ctx context.Context) error {
	if err := s.Purge(ctx); err != nil {
		return err
	}
	err := s.conn.Request(ctx, func(ctx context.Context) error { return s.conn.JetStream.DeleteConsumer(ctx, JobStream, jobConsumer) })
	if err != nil {
		return err
	}
	return s.Prepare(ctx, true)
}

// Close removes the sweep's consumer. One that is left behind expires.
func (s *Sweep) Close(ctx context.Context) error {
	return s.conn.Request(ctx, func(ctx context.Context) error {
		return s.conn.JetStream.DeleteConsumer(ctx, ResultStream, s.resultConsumer())
	})
}

// Result is an outcome as it was delivered.
type Result struct {
	Key JobKey
	Outcome
	Malformed error // if set, nothing else is
	msg       *nats.Msg
}

// Ack removes the result from the broker. If that fails, it is delivered again and ignored.
func (r Result) Ack() { ack(r.msg) }

// Receive sends the sweep's results to out until ctx ends. A refusal shows in [Conn.AsyncError].
func (s *Sweep) Receive(ctx context.Context, out chan<- Result) {
	source := puller{conn: s.conn, stream: ResultStream, name: s.resultConsumer()}
	for ctx.Err() == nil {
		msg, err := source.next(ctx, int(s.batch.Load()))
		if err != nil {
			if s.conn.Connected() && !errors.Is(err, ErrNoQueue) { // the next Prepare mends that, or says why not
				s.conn.refuse(err)
			}
			Sleep(ctx, 250*time.Millisecond)
		}
		if msg == nil {
			continue
		}
		r := Result{msg: msg}
		if _, r.Key, r.Malformed = ParseName(strings.TrimPrefix(msg.Subject, resultPrefix)); r.Malformed == nil {
			r.Outcome, r.Malformed = ParseOutcome(msg.Data, r.Key)
		}
		select {
		case out <- r:
		case <-ctx.Done():
		}
	}
}
