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

// Names on the broker. All sweeps share the streams, and all workers share the one consumer of jobs.
const (
	JobStream     = "DIELSWEEP_JOBS"
	OutcomeStream = "DIELSWEEP_RESULTS"
	DesignStream  = "DIELSWEEP_DESIGNS"
	jobConsumer   = "workers"
	jobPrefix     = "dielsweep.jobs."    // followed by the job's name
	outcomePrefix = "dielsweep.results." // followed by the job's name

	protocolHeader = "Dielsweep-Protocol" // a job's [Protocol] version
	expiresHeader  = "Dielsweep-Expires"  // the Unix time after which a job is not requeued
)

var (
	jobStream     = Stream{Name: JobStream, Prefix: jobPrefix, Queue: true, Bytes: 64 << 20, Share: 0.05}
	outcomeStream = Stream{Name: OutcomeStream, Prefix: outcomePrefix, Queue: true, Bytes: 64 << 20, Share: 0.05}
	designStream  = Stream{Name: DesignStream, Prefix: "dielsweep.designs.", Bytes: 256 << 20, Share: 0.1}
)

const (
	// maxOutcomeBatch is how many outcomes a coordinator asks for at a time, unless the server allows fewer.
	maxOutcomeBatch = 256
	// maxWaitingPulls is how many workers can wait for a job at once. JetStream's default is only 512.
	maxWaitingPulls = 1 << 16
	// receiveRetryDelay is the pause after a failure to pull outcomes.
	receiveRetryDelay = 250 * time.Millisecond
)

// Sweep is a coordinator's end of the queue. [Sweep.Receive] runs in a goroutine of its own. All other methods,
// and the exported fields, belong to one other goroutine.
type Sweep struct {
	conn         *Conn
	sweepID      string
	settings     Settings
	design       *Design
	outcomeBatch atomic.Int64 // how many outcomes to ask for at a time

	// Deliveries is how many jobs, of all sweeps, the broker had delivered at the last [Sweep.Prepare].
	Deliveries uint64
	// FoundDesign reports whether the last [Sweep.Prepare] found a design under this sweep ID on the broker. If
	// the first call sets it, an earlier coordinator did not finish, and may have left jobs behind.
	FoundDesign bool
}

// NewSweep returns the coordinator's end of the queue for a sweep ID, which must be 16 hexadecimal digits that
// no other sweep uses. Call [Sweep.Prepare] before any other method.
func NewSweep(conn *Conn, sweepID string, settings Settings, design *Design) *Sweep {
	return &Sweep{conn: conn, sweepID: sweepID, settings: settings, design: design}
}

func (s *Sweep) outcomeConsumer() string { return "sweep-" + s.sweepID }

// jobName is the inverse of [ParseName].
func (s *Sweep) jobName(key JobKey) string { return s.sweepID + "." + key.String() }

// subjectPattern matches all of the sweep's subjects in a stream, after the stream's prefix.
func (s *Sweep) subjectPattern() string { return s.sweepID + ".>" }

// Prepare creates whichever of the streams, the consumers and the design the broker lacks. With redeliver set,
// it also replaces the sweep's consumer of outcomes. The outcomes that were delivered but not acknowledged, as
// to an earlier coordinator, are then delivered again at once.
func (s *Sweep) Prepare(ctx context.Context, redeliver bool) (err error) {
	for _, stream := range []Stream{designStream, outcomeStream, jobStream} {
		if _, err := s.conn.Ensure(ctx, stream, s.settings); err != nil {
			return err
		}
	}
	if s.FoundDesign, err = s.publishDesign(ctx); err != nil {
		return err
	}
	if redeliver {
		if err := s.Close(ctx); err != nil && !errors.Is(err, jetstream.ErrConsumerNotFound) {
			return fmt.Errorf("replace the consumer of outcomes: %w", err)
		}
	}
	outcomes, _, err := s.ensureConsumer(ctx, OutcomeStream, jetstream.ConsumerConfig{
		Durable: s.outcomeConsumer(), FilterSubject: outcomePrefix + s.subjectPattern(),
		InactiveThreshold: s.settings.Expiry,
	})
	if err != nil {
		return err
	}
	s.outcomeBatch.Store(int64(min(cmp.Or(outcomes.Config.MaxRequestBatch, maxOutcomeBatch), maxOutcomeBatch)))
	jobs, created, err := s.ensureConsumer(ctx, JobStream, jetstream.ConsumerConfig{
		Durable: jobConsumer, MaxWaiting: maxWaitingPulls,
	})
	if err != nil {
		return err
	}
	s.Deliveries = jobs.Delivered.Consumer
	if created {
		s.conn.sendRollCall() // makes the workers that found no queue try again at once
	}
	return nil
}

// ensureConsumer creates a consumer if it is missing. It sets no limit on deliveries, because a message that
// reached the limit would stay in the stream, where it would look queued but never be delivered.
func (s *Sweep) ensureConsumer(
	ctx context.Context, stream string, config jetstream.ConsumerConfig,
) (info *jetstream.ConsumerInfo, created bool, err error) {
	config.AckPolicy, config.AckWait = jetstream.AckExplicitPolicy, s.settings.AckWait()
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

// Submit fills in a job's design ID and payload limit, and queues the job.
func (s *Sweep) Submit(ctx context.Context, key JobKey, job *Job) error {
	job.Design, job.MaxPayload = s.design.id, s.conn.MaxPayload()
	data, err := json.Marshal(job)
	if err != nil {
		return err
	}
	return s.conn.Publish(ctx, &nats.Msg{Subject: jobPrefix + s.jobName(key), Data: data, Header: nats.Header{
		protocolHeader: {Protocol},
		expiresHeader:  {strconv.FormatInt(time.Now().Add(s.settings.Expiry).Unix(), 10)},
	}})
}

// Outstanding returns the keys of the sweep's jobs that are queued, or that have an outcome which is not yet
// acknowledged. It omits the jobs that workers are solving, which are listed in their heartbeats.
func (s *Sweep) Outstanding(ctx context.Context) (map[JobKey]bool, error) {
	keys := map[JobKey]bool{}
	for _, stream := range []Stream{jobStream, outcomeStream} {
		info, err := s.conn.Info(ctx, stream, s.subjectPattern())
		if err != nil {
			return nil, err
		}
		for subject := range info.State.Subjects {
			if _, key, err := ParseName(strings.TrimPrefix(subject, stream.Prefix)); err == nil {
				keys[key] = true
			}
		}
	}
	return keys, nil
}

// Purge removes the sweep's jobs, outcomes and design from the broker.
func (s *Sweep) Purge(ctx context.Context) error {
	for _, stream := range []Stream{jobStream, outcomeStream, designStream} {
		if err := s.conn.Purge(ctx, stream, s.subjectPattern()); err != nil {
			return err
		}
	}
	return nil
}

// Reset recovers from a broker that stores jobs but does not deliver them. It purges the sweep's messages,
// replaces both consumers and publishes the design again. The caller must then queue new jobs.
func (s *Sweep) Reset(ctx context.Context) error {
	if err := s.Purge(ctx); err != nil {
		return err
	}
	err := s.conn.Request(ctx, func(ctx context.Context) error {
		return s.conn.JetStream.DeleteConsumer(ctx, JobStream, jobConsumer)
	})
	if err != nil {
		return err
	}
	return s.Prepare(ctx, true)
}

// Close deletes the sweep's consumer of outcomes. If it is never called, the consumer expires by itself.
func (s *Sweep) Close(ctx context.Context) error {
	return s.conn.Request(ctx, func(ctx context.Context) error {
		return s.conn.JetStream.DeleteConsumer(ctx, OutcomeStream, s.outcomeConsumer())
	})
}

// ReceivedOutcome is an outcome as the coordinator received it, with the key of its job.
type ReceivedOutcome struct {
	Key JobKey
	Outcome
	Malformed error // why the message is invalid; if it is set, the other fields must not be used
	msg       *nats.Msg
}

// Ack removes the outcome from the broker. If the acknowledgement is lost, the outcome is delivered again.
func (r ReceivedOutcome) Ack() { ack(r.msg) }

// Receive sends the sweep's outcomes to out until ctx ends. It retries after every error. If the broker refuses
// to deliver, the reason is available from [Conn.AsyncError].
func (s *Sweep) Receive(ctx context.Context, out chan<- ReceivedOutcome) {
	source := puller{conn: s.conn, stream: OutcomeStream, consumer: s.outcomeConsumer()}
	for ctx.Err() == nil {
		msg, err := source.next(ctx, int(s.outcomeBatch.Load()))
		if err != nil {
			// A missing consumer is not reported, because the next Prepare recreates it or returns the reason.
			if s.conn.Connected() && !errors.Is(err, ErrNoQueue) {
				s.conn.setAsyncError(err)
			}
			Sleep(ctx, receiveRetryDelay)
		}
		if msg == nil {
			continue
		}
		r := ReceivedOutcome{msg: msg}
		if _, r.Key, r.Malformed = ParseName(strings.TrimPrefix(msg.Subject, outcomePrefix)); r.Malformed == nil {
			r.Outcome, r.Malformed = ParseOutcome(msg.Data, r.Key)
		}
		select {
		case out <- r:
		case <-ctx.Done():
		}
	}
}
