package queue

import (
	"context"
	"iter"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// pullWait is how long a request for messages stays open. It is short because a stopping worker
// waits it out, and because a frozen worker's open request swallows a job for an acknowledgement wait.
const pullWait = 500 * time.Millisecond

// puller fetches from a consumer that may not exist yet, or may vanish and come back.
type puller struct {
	conn         *Conn
	stream, name string
	consumer     jetstream.Consumer
}

// pull yields up to n messages as they arrive, and pauses after a failure. Unless abandon is set
// it waits for the request to expire even if ctx ends, so that no message is dropped in flight.
func (p *puller) pull(ctx context.Context, n int, abandon bool) iter.Seq[jetstream.Msg] {
	return func(yield func(jetstream.Msg) bool) {
		batch, err := p.request(ctx, n)
		if err != nil {
			p.pause(ctx)
			return
		}
		var abandoned <-chan struct{}
		if abandon {
			abandoned = ctx.Done()
		}
		for {
			select {
			case <-abandoned:
				return
			case msg, open := <-batch.Messages():
				if !open && batch.Error() != nil {
					p.pause(ctx)
				}
				if !open || !yield(msg) {
					return
				}
			}
		}
	}
}

// pause waits before another try, but no longer than until a coordinator has set the queue up.
func (p *puller) pause(ctx context.Context) {
	select {
	case <-ctx.Done():
	case <-p.conn.called:
	case <-time.After(pullWait / 2):
	}
}

func (p *puller) request(ctx context.Context, n int) (jetstream.MessageBatch, error) {
	if p.consumer == nil {
		ctx, cancel := p.conn.Limit(ctx, requestTimeout)
		defer cancel()
		consumer, err := p.conn.JetStream.Consumer(ctx, p.stream, p.name)
		if err != nil {
			return nil, err
		}
		p.consumer = consumer
	}
	return p.consumer.Fetch(n, jetstream.FetchMaxWait(pullWait))
}
