package queue

import (
	"context"
	"encoding/json"
	"maps"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Jobs is a worker's end of the queue.
type Jobs struct {
	source puller
	// Private says that the broker stops with this worker, so that a job dropped in flight is no loss.
	Private bool
}

// NewJobs returns the end of the queue that all workers share.
func NewJobs(conn *Conn) *Jobs {
	return &Jobs{source: puller{conn: conn, stream: JobStream, name: jobConsumer}}
}

// Next fetches one job, or returns nil after a short wait. Call it only with a thread free: a
// prefetched job is one that no other worker can take. It may return a job after ctx has ended,
// which the caller must put back.
func (q *Jobs) Next(ctx context.Context) *Delivery {
	for msg := range q.source.pull(ctx, 1, q.Private) {
		return &Delivery{conn: q.source.conn, msg: msg}
	}
	return nil
}

// Delivery is a job in a worker's hands. Unless it is answered, put back or discarded, or kept
// with InProgress, it goes to another worker after the acknowledgement wait.
type Delivery struct {
	conn *Conn
	msg  jetstream.Msg
}

// Subject identifies the job among all sweeps.
func (d *Delivery) Subject() string { return d.msg.Subject() }

// Protocol returns the version of the job's form, or nothing if it is not a job at all.
func (d *Delivery) Protocol() string { return d.msg.Headers().Get(protocolHeader) }

// Job decodes the job, and returns its sweep's channel.
func (d *Delivery) Job() (job *Job, channel string, err error) {
	if channel, _, err = parseSubject(d.Subject()); err != nil {
		return nil, "", err
	}
	job, err = ParseJob(d.msg.Data())
	return job, channel, err
}

// Losses counts the workers that held the job and vanished without a word.
func (d *Delivery) Losses() int {
	losses, _ := strconv.Atoi(d.msg.Headers().Get(lossesHeader)) // none if absent
	if meta, err := d.msg.Metadata(); err == nil {
		losses += int(meta.NumDelivered) - 1
	}
	return losses
}

// InProgress restarts the acknowledgement wait. If it is lost, the job is at worst solved twice.
func (d *Delivery) InProgress() { _ = d.msg.InProgress() }

// Discard removes the job from the queue. If that fails, it is delivered again.
func (d *Delivery) Discard() { _ = d.msg.Ack() }

// Answer sends the coordinator an outcome, and then removes the job from the queue.
func (d *Delivery) Answer(ctx context.Context, o Outcome) error {
	data, err := json.Marshal(o)
	if err != nil {
		return err
	}
	return d.replaceBy(ctx, &nats.Msg{Subject: resultPrefix + d.Subject()[len(jobPrefix):], Data: data})
}

// PutBack returns the job to the end of the queue. It queues a copy, because a Nak would count as
// a delivery and make a preempted worker look like a crashed one.
func (d *Delivery) PutBack(ctx context.Context) error {
	expires, err := strconv.ParseInt(d.msg.Headers().Get(expiresHeader), 10, 64)
	if err != nil || time.Now().Unix() > expires {
		d.Discard() // copies would keep an abandoned job young for ever; a live sweep sends it again
		return nil
	}
	header := maps.Clone(d.msg.Headers())
	header.Set(lossesHeader, strconv.Itoa(d.Losses()))
	return d.replaceBy(ctx, &nats.Msg{Subject: d.Subject(), Data: d.msg.Data(), Header: header})
}

func (d *Delivery) replaceBy(ctx context.Context, m *nats.Msg) error {
	if err := d.conn.publish(ctx, m); err != nil {
		return err
	}
	d.Discard()
	return nil
}
