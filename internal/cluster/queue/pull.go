package queue

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
)

const (
	// pullWait is how long the broker keeps a pull request open while it has no message to deliver. It is short
	// because a request can be lost without notice when a cluster's leader dies, and the puller finds that out
	// only when the request's time is up.
	pullWait = 5 * time.Second
	// idlePullWait replaces pullWait for a worker whose last request brought nothing, so that a large idle
	// fleet sends few requests.
	idlePullWait = 30 * time.Second
	// pullDrainTimeout is how long a closing puller waits for messages that are in transit.
	pullDrainTimeout = 2 * time.Second
)

// ErrNoQueue is returned while the consumer to pull from does not exist or cannot be reached.
var ErrNoQueue = errors.New("cannot find the queue")

// puller fetches messages from a JetStream consumer that may not exist yet, or may vanish and come back. It
// belongs to one goroutine.
//
// It speaks JetStream's pull protocol itself, over one long-lived subscription. The Fetch method of nats.go
// will not do, because it subscribes anew for each request and drops a message that arrives a second late.
type puller struct {
	conn             *Conn
	stream, consumer string
	idleWait         time.Duration // replaces pullWait, if it is longer, after a request that brought nothing

	inbox    *nats.Subscription
	received chan *nats.Msg // from the inbox: stored messages, and status messages that end a request

	// The latest pull request.
	remaining int             // how many more messages it may bring
	deadline  time.Time       // when it is presumed lost
	epoch     context.Context // of the connection when it was sent

	idle           bool // the latest request ended for want of messages, and none has arrived since
	consumerExists bool // as far as is known; if false, the next request looks the consumer up first
}

// next returns the next message, or nil if none arrives before the pull request or ctx ends. When no request
// is open, it sends one for up to batch messages.
func (p *puller) next(ctx context.Context, batch int) (*nats.Msg, error) {
	if len(p.received) == 0 && (p.remaining <= 0 || p.epoch.Err() != nil || time.Now().After(p.deadline)) {
		if err := p.request(ctx, batch); err != nil {
			return nil, err
		}
	}
	select {
	case <-ctx.Done():
	case <-p.epoch.Done():
		p.consumerExists = false
	case <-time.After(time.Until(p.deadline)):
		p.consumerExists = false
	case msg := <-p.received:
		if !isStatus(msg) {
			p.remaining--
			p.idle = false
			return msg, nil
		}
		err := statusError(msg)
		p.remaining, p.consumerExists, p.idle = 0, err == nil, err == nil
		return nil, err
	}
	return nil, nil
}

// isStatus tells a status message from a stored message, which has a reply subject for its acknowledgement.
func isStatus(msg *nats.Msg) bool { return msg.Reply == "" }

// statusError interprets the status message with which the broker ends a pull request. It returns nil if the
// broker simply had no more messages.
func statusError(msg *nats.Msg) error {
	switch description := msg.Header.Get("Description"); msg.Header.Get("Status") {
	case "404", "408": // no messages; the request's time is up
		return nil
	case "503": // no responders
		return ErrNoQueue
	default:
		// These share the status 409 with lasting refusals, such as an exceeded limit, so only the description
		// tells them apart. The typed errors that nats.go has for them come from the same comparison, in a
		// function that it does not export.
		if description == "Consumer Deleted" || description == "Leadership Change" || description == "Server Shutdown" {
			return ErrNoQueue
		}
		return fmt.Errorf("the broker refuses to deliver: %s", description)
	}
}

// lookUpConsumer checks that the consumer exists, because some servers do not reply to a pull request for a
// missing one. The error is [ErrNoQueue] unless the broker has reported a cause, such as a denied permission.
func (p *puller) lookUpConsumer(ctx context.Context) error {
	err := p.conn.Request(ctx, func(ctx context.Context) error {
		_, err := p.conn.JetStream.Consumer(ctx, p.stream, p.consumer)
		return err
	})
	p.consumerExists = err == nil
	if err != nil && p.conn.AsyncError() == nil {
		return fmt.Errorf("%w: %w", ErrNoQueue, err)
	}
	return err
}

// request sends a pull request for up to batch messages. The first call also subscribes to the inbox.
func (p *puller) request(ctx context.Context, batch int) (err error) {
	if !p.consumerExists || p.epoch.Err() != nil {
		if err := p.lookUpConsumer(ctx); err != nil {
			return err
		}
	}
	p.epoch = p.conn.currentEpoch()
	if p.inbox == nil {
		// The buffer holds several batches, because a request that was presumed lost may still be served.
		received := make(chan *nats.Msg, 4*batch+16)
		p.received = received
		p.inbox, err = p.conn.nats.Subscribe(p.conn.nats.NewInbox(), func(msg *nats.Msg) {
			select {
			case received <- msg:
			default: // the message is not acknowledged, so the broker delivers it again
			}
		})
		if err != nil {
			return err
		}
	}
	p.remaining = batch
	wait := pullWait
	if p.idle {
		wait = max(wait, p.idleWait)
	}
	p.deadline = time.Now().Add(wait + p.conn.currentTimeout()/2) // the margin is for the network's delay
	subject := p.conn.apiPrefix + "CONSUMER.MSG.NEXT." + p.stream + "." + p.consumer
	body := fmt.Appendf(nil, `{"batch":%d,"expires":%d}`, batch, wait)
	if err = p.conn.nats.PublishRequest(subject, p.inbox.Subject, body); err != nil {
		p.remaining = 0
	}
	return err
}

// close unsubscribes, which withdraws the open request. It returns the messages that the broker had already
// sent and that next has not returned.
func (p *puller) close() (unread []*nats.Msg) {
	if p.inbox == nil {
		return nil
	}
	drained := make(chan struct{})
	p.inbox.SetClosedHandler(func(string) { close(drained) })
	if p.conn.Connected() && p.inbox.Drain() == nil {
		select {
		case <-drained:
		case <-time.After(pullDrainTimeout):
		}
	}
	for len(p.received) > 0 {
		if msg := <-p.received; !isStatus(msg) {
			unread = append(unread, msg)
		}
	}
	return unread
}

// ack acknowledges a message, which removes it from its stream. It does not wait for a confirmation: if the
// acknowledgement is lost, the message is delivered again.
func ack(msg *nats.Msg) { _ = msg.Respond([]byte("+ACK")) }
