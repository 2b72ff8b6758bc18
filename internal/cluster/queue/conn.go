package queue

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// The timeout of [Conn.Request] starts at the minimum, and grows towards the maximum on a slow network.
const (
	minRequestTimeout = 5 * time.Second
	maxRequestTimeout = 80 * time.Second
)

// minPayloadLimit is the lowest max_payload setting of a server that dielsweep supports, in bytes.
const minPayloadLimit = 64 << 10

// Conn is a connection to the broker that reconnects for ever. It is safe for concurrent use.
type Conn struct {
	// JetStream is the client for the broker's streams. Call it within [Conn.Request].
	JetStream jetstream.JetStream
	// Closed receives the cause if the server ends the connection for good.
	Closed chan error

	nats      *nats.Conn
	apiPrefix string // of the subjects of JetStream's API
	hasDomain bool   // JetStream is on another server, whose limits are unknown

	mu             sync.Mutex      // guards the fields below
	epoch          context.Context // ends at the next disconnection
	endEpoch       context.CancelFunc
	requestTimeout time.Duration
	payloadLimit   int64 // from [Conn.LimitPayload], or 0
	asyncErr       error // see [Conn.AsyncError]
	asyncErrAt     time.Time
	handles        map[string]jetstream.Stream // by the stream's name
}

// startEpoch ends the current epoch and starts the next. An epoch is the time between two disconnections. A
// reply never arrives in a later epoch than its request, so whoever waits for one stops when the epoch ends.
func (c *Conn) startEpoch() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.endEpoch != nil {
		c.endEpoch()
	}
	c.epoch, c.endEpoch = context.WithCancel(context.Background())
}

func (c *Conn) currentEpoch() context.Context {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.epoch
}

func (c *Conn) currentTimeout() time.Duration {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.requestTimeout
}

// Request calls exchange, which sends a request to the broker and waits for the reply. The context given to
// exchange ends when the connection drops, or after a timeout.
//
// The timeout adapts to the network. After each request it becomes twice the time that the request took, but
// it falls by no more than a tenth at a time. A request that times out therefore doubles it.
func (c *Conn) Request(ctx context.Context, exchange func(context.Context) error) error {
	start := time.Now()
	requestCtx, cancel := context.WithTimeout(ctx, c.currentTimeout())
	defer cancel()
	defer context.AfterFunc(c.currentEpoch(), cancel)()
	err := exchange(requestCtx)

	c.mu.Lock()
	c.requestTimeout = min(max(2*time.Since(start), c.requestTimeout*9/10, minRequestTimeout), maxRequestTimeout)
	c.mu.Unlock()
	// The broker does not reply to a request for which it denies permission. It reports the denial separately,
	// and that error tells the user more than the timeout does.
	if asyncErr := c.AsyncError(); asyncErr != nil && errors.Is(err, context.DeadlineExceeded) {
		return asyncErr
	}
	return err
}

func (c *Conn) setAsyncError(err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.asyncErr, c.asyncErrAt = err, time.Now()
}

// AsyncError returns the latest error that arose outside any call, such as a denied permission. It returns nil
// if there has been none within two request timeouts.
func (c *Conn) AsyncError() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if time.Since(c.asyncErrAt) > 2*c.requestTimeout {
		return nil
	}
	return c.asyncErr
}

// MaxPayload returns the size in bytes of the largest message that may be sent.
func (c *Conn) MaxPayload() int64 {
	limit := c.nats.MaxPayload()
	if c.hasDomain {
		limit = min(limit, minPayloadLimit)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.payloadLimit > 0 {
		return min(limit, c.payloadLimit)
	}
	return limit
}

// LimitPayload lowers [Conn.MaxPayload] to the limit of another server that the messages must reach. A leaf
// node accepts a message that is too large for its hub, and the hub then drops the connection between them.
func (c *Conn) LimitPayload(bytes int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.payloadLimit = bytes
}

// Connected reports whether the connection is up at this moment.
func (c *Conn) Connected() bool { return c.nats.IsConnected() }

// Flush writes all published messages to the socket, so that they are sent even if this process then crashes.
// The write is what matters, so Flush waits only briefly for the broker to confirm it.
func (c *Conn) Flush() { _ = c.nats.FlushTimeout(20 * time.Millisecond) }

// Close sends what is still buffered and disconnects.
func (c *Conn) Close() {
	_ = c.nats.FlushTimeout(time.Second) // the broker may be gone
	c.nats.Close()
}

// Sleep waits for d, and reports false if ctx ended first.
func Sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}
