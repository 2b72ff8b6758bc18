package queue

import (
	"context"
	"encoding/json"
	"strconv"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
)

// Consumer is a worker's end of the queue.
type Consumer struct{ source puller }

// NewConsumer returns the end of the queue that all workers share.
func NewConsumer(conn *Conn) *Consumer {
	return &Consumer{source: puller{conn: conn, stream: JobStream, name: jobConsumer, idleWait: idlePullWait}}
}

// Next fetches one job, or returns nil after a wait. Call it only with a thread free, or about to
// be: a prefetched job is one that no other worker can take.
func (q *Consumer) Next(ctx context.Context) (*Delivery, error) {
	msg, err := q.source.next(ctx, 1)
	if msg == nil {
		return nil, err
	}
	return &Delivery{q.source.conn, msg}, nil
}

// Close stops fetching, and returns the jobs that were on their way, to be put back.
func (q *Consumer) Close() (late []*Delivery) {
	for _, msg := range q.source.close() {
		late = append(late, &Delivery{q.source.conn, msg})
	}
	return late
}

// Delivery is a job as it reached a worker. Unless it is removed or put back, the broker delivers it
// again after a while, which says nothing about the job.
type Delivery struct {
	conn *Conn
	msg  *nats.Msg
}

// Name identifies the job among all sweeps; see [ParseName].
func (d *Delivery) Name() string { return strings.TrimPrefix(d.msg.Subject, jobPrefix) }

// Protocol returns the version of the job's form, or nothing if it is not a job at all.
func (d *Delivery) Protocol() string { return d.msg.Header.Get(protocolHeader) }

// Job decodes the job, and returns its sweep's channel.
func (d *Delivery) Job() (job *Job, channel string, err error) {
	if channel, _, err = ParseName(d.Name()); err != nil {
		return nil, "", err
	}
	job, err = ParseJob(d.msg.Data)
	return job, channel, err
}

// Ack takes the job out of the queue. From then on, only the worker's beats keep its coordinator
// from sending it again.
func (d *Delivery) Ack() { ack(d.msg) }

// SendOutcome sends the coordinator an outcome.
func (d *Delivery) SendOutcome(ctx context.Context, o Outcome) error {
	data, err := json.Marshal(o)
	if err != nil {
		return err
	}
	return d.conn.Publish(ctx, &nats.Msg{Subject: resultPrefix + d.Name(), Data: data})
}

// Requeue returns a job that was not begun to the end of the queue.
func (d *Delivery) Requeue(ctx context.Context) error {
	// Copies would keep an abandoned job young for ever. A live sweep sends an old one again.
	expires, err := strconv.ParseInt(d.msg.Header.Get(expiresHeader), 10, 64)
	if err == nil && time.Now().Unix() <= expires {
		if err := d.conn.Publish(ctx, &nats.Msg{Subject: d.msg.Subject, Data: d.msg.Data, Header: d.msg.Header}); err != nil {
			return err
		}
	}
	d.Ack()
	return nil
}
