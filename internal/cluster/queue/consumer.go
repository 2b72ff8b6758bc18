package queue

import (
	"context"
	"encoding/json"
	"strconv"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
)

// Consumer is a worker's end of the queue. It belongs to one goroutine.
type Consumer struct{ source puller }

// NewConsumer returns a Consumer of the jobs of all sweeps on the broker.
func NewConsumer(conn *Conn) *Consumer {
	return &Consumer{source: puller{conn: conn, stream: JobStream, consumer: jobConsumer, idleWait: idlePullWait}}
}

// Next fetches one job, or returns nil if none arrives within a while. Call it only when a thread is free or
// about to be, because no other worker can take a job that this one has fetched.
func (c *Consumer) Next(ctx context.Context) (*Delivery, error) {
	msg, err := c.source.next(ctx, 1)
	if msg == nil {
		return nil, err
	}
	return &Delivery{c.source.conn, msg}, nil
}

// Close stops fetching. It returns the jobs that the broker had already sent, for the caller to requeue.
func (c *Consumer) Close() (unread []*Delivery) {
	for _, msg := range c.source.close() {
		unread = append(unread, &Delivery{c.source.conn, msg})
	}
	return unread
}

// Delivery is a job's message as a worker received it. Unless the worker acknowledges or requeues it, the broker
// delivers it again after [Settings.Redelivery]. A redelivery does not count as a failed attempt at the job.
type Delivery struct {
	conn *Conn
	msg  *nats.Msg
}

// Name identifies the job among all sweeps; see [ParseName].
func (d *Delivery) Name() string { return strings.TrimPrefix(d.msg.Subject, jobPrefix) }

// Protocol returns the [Protocol] version of the message, or "" if it has none and so is not a job.
func (d *Delivery) Protocol() string { return d.msg.Header.Get(protocolHeader) }

// Job decodes the job, and returns it with its sweep ID.
func (d *Delivery) Job() (job *Job, sweepID string, err error) {
	if sweepID, _, err = ParseName(d.Name()); err != nil {
		return nil, "", err
	}
	job, err = ParseJob(d.msg.Data)
	return job, sweepID, err
}

// Ack removes the job from the queue. From then on the worker must list the job in its heartbeats, or the
// coordinator treats it as lost and queues its points again.
func (d *Delivery) Ack() { ack(d.msg) }

// SendOutcome sends an outcome of the job to its coordinator, and returns once the broker has stored it.
func (d *Delivery) SendOutcome(ctx context.Context, o Outcome) error {
	data, err := json.Marshal(o)
	if err != nil {
		return err
	}
	return d.conn.Publish(ctx, &nats.Msg{Subject: outcomePrefix + d.Name(), Data: data})
}

// Requeue moves a job that was not started to the back of the queue, by publishing a copy and acknowledging
// the original.
func (d *Delivery) Requeue(ctx context.Context) error {
	// The broker counts a copy's age from zero, so a job that every worker declines would never expire. A job
	// past its original expiry is therefore dropped. If its coordinator is still running, that replaces it.
	expires, err := strconv.ParseInt(d.msg.Header.Get(expiresHeader), 10, 64)
	if err == nil && time.Now().Unix() <= expires {
		requeued := &nats.Msg{Subject: d.msg.Subject, Data: d.msg.Data, Header: d.msg.Header}
		if err := d.conn.Publish(ctx, requeued); err != nil {
			return err
		}
	}
	d.Ack()
	return nil
}
