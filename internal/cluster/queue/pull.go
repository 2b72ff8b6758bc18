package queue

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
)

// How long a request for messages stays open, at first and after a wait for nothing. A longer one is
// quieter, but a request can be lost without a word when a cluster's leader dies.
const (
	pullWait     = 5 * time.Second
	idlePullWait = 30 * time.Second
)

// ErrNoQueue is returned while no broker answers for the queue.
var ErrNoQueue = errors.New("cannot find the queue")

// puller fetches from a consumer that may not exist yet, or may vanish and come back.
//
// It speaks JetStream's pull protocol itself, over one lasting subscription. The client's Fetch
// drops a message that arrives a second late, and subscribes anew for each request.
type puller struct {
	conn         *Conn
	stream, name string
	idleWait     time.Duration

	inbox   *nats.Subscription
	arrived chan *nats.Msg
	awaited int // messages that the open request may still bring
	expires time.Time
	link    context.Context
	idle    bool // the last request brought nothing
	found   bool // the last request was answered
}

// next returns a message, or nil after a wait for nothing. It asks for up to batch at a time.
func (p *puller) next(ctx context.Context, batch int) (*nats.Msg, error) {
	if len(p.arrived) == 0 && (p.awaited <= 0 || p.link.Err() != nil || time.Now().After(p.expires)) {
		if err := p.request(ctx, batch); err != nil {
			return nil, err
		}
	}
	select {
	case <-ctx.Done():
	case <-p.link.Done():
		p.found = false
	case <-time.After(time.Until(p.expires)):
		p.found = false
	case msg := <-p.arrived:
		if msg.Reply != "" {
			p.awaited--
			p.idle = false
			return msg, nil
		}
		err := statusError(msg)
		p.awaited, p.found, p.idle = 0, err == nil, err == nil
		return nil, err
	}
	return nil, nil
}

// statusError reads the message with which the broker closes a request.
func statusError(msg *nats.Msg) error {
	switch text := msg.Header.Get("Description"); msg.Header.Get("Status") {
	case "404", "408":
		return nil
	case "503":
		return ErrNoQueue
	default:
		if text == "Consumer Deleted" || text == "Leadership Change" || text == "Server Shutdown" {
			return ErrNoQueue
		}
		return fmt.Errorf("the broker refuses to deliver: %s", text)
	}
}

// find looks the consumer up, since some servers meet a request to a missing one with silence.
func (p *puller) find(ctx context.Context) error {
	err := p.conn.Request(ctx, func(ctx context.Context) error {
		_, err := p.conn.JetStream.Consumer(ctx, p.stream, p.name)
		return err
	})
	p.found = err == nil
	if err != nil && p.conn.AsyncError() == nil {
		return fmt.Errorf("%w: %w", ErrNoQueue, err)
	}
	return err
}

func (p *puller) request(ctx context.Context, batch int) (err error) {
	if !p.found || p.link.Err() != nil {
		if err := p.find(ctx); err != nil {
			return err
		}
	}
	p.link = p.conn.currentLink()
	if p.inbox == nil {
		// Room for several requests, since one that was given up for lost may yet be served.
		arrived := make(chan *nats.Msg, 4*batch+16)
		p.arrived = arrived
		p.inbox, err = p.conn.nats.Subscribe(p.conn.nats.NewInbox(), func(msg *nats.Msg) {
			select {
			case arrived <- msg:
			default: // it will be delivered again
			}
		})
		if err != nil {
			return err
		}
	}
	p.awaited = batch
	wait := pullWait
	if p.idle {
		wait = max(wait, p.idleWait)
	}
	p.expires = time.Now().Add(wait + p.conn.patience()/2)
	subject := p.conn.api + "CONSUMER.MSG.NEXT." + p.stream + "." + p.name
	if err = p.conn.nats.PublishRequest(subject, p.inbox.Subject, fmt.Appendf(nil, `{"batch":%d,"expires":%d}`, batch, wait)); err != nil {
		p.awaited = 0
	}
	return err
}

// close withdraws the open request, and returns the messages that were already on their way.
func (p *puller) close() (late []*nats.Msg) {
	if p.inbox == nil {
		return nil
	}
	drained := make(chan struct{})
	p.inbox.SetClosedHandler(func(string) { close(drained) })
	if p.conn.Connected() && p.inbox.Drain() == nil {
		select {
		case <-drained:
		case <-time.After(2 * time.Second):
		}
	}
	for len(p.arrived) > 0 {
		if msg := <-p.arrived; msg.Reply != "" {
			late = append(late, msg)
		}
	}
	return late
}

// ack removes a message from its stream. If that is lost, the message is delivered again.
func ack(msg *nats.Msg) { _ = msg.Respond([]byte("+ACK")) }
