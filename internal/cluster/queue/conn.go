// Package queue carries designs, jobs, results and beats between coordinators and workers over NATS.
//
// Delivery is at least once, and the broker may lose anything: the coordinator finds what is
// missing with [Sweep.Outstanding] and the [Fleet], and sends it again.
package queue

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// An exchange with the broker gets leastPatience at first, and up to mostPatience on a slow link.
const (
	leastPatience = 5 * time.Second
	mostPatience  = 80 * time.Second
)

// leastPayload is the lowest max_payload that dielsweep is made for.
const leastPayload = 64 << 10

// Conn is a connection that reconnects for ever.
type Conn struct {
	JetStream jetstream.JetStream
	// Closed receives the cause if the server ends the connection for good.
	Closed chan error

	nats   *nats.Conn
	api    string // the prefix of JetStream's subjects
	domain bool   // JetStream is on another server, whose limits are unknown

	mu        sync.Mutex
	link      context.Context // ends at the next disconnection
	cut       context.CancelFunc
	timeout   time.Duration
	payload   int64 // a limit of another server on the way, if any
	refusal   error
	refusedAt time.Time
	handles   map[string]jetstream.Stream
}

// Connect logs in to a broker. It keeps trying, until ctx ends, while the broker is full, and for
// patience while nothing answers. A patience of 0 has no end.
func Connect(ctx context.Context, a Address, patience time.Duration, log *slog.Logger) (*Conn, error) {
	c := &Conn{Closed: make(chan error, 1), api: jetstream.DefaultAPIPrefix, timeout: leastPatience, handles: map[string]jetstream.Stream{}}
	c.newLink()
	options := append(a.options(), c.handlers(a, log)...)
	for attempt, answered := 0, time.Now(); ; attempt++ {
		var err error
		c.nats, err = nats.Connect(a.URL, options...)
		advice := "check the URL, and that the server is running"
		switch {
		case err == nil:
			return c, c.bind(a.Domain)
		case full(err):
			answered, advice = time.Now(), "ask its operator for more connections, or run fewer workers with more threads"
			err = fmt.Errorf("the server seems to be at its maximum connections (%w)", err)
		case !unanswered(err):
			return nil, fmt.Errorf("cannot log in to NATS at %s: %w; check the token, credentials file and TLS settings", a, err)
		}
		if attempt%120 == 0 {
			log.Warn("waiting for NATS", "server", a.String(), "cause", err)
		}
		if patience > 0 && time.Since(answered) > patience || !Sleep(ctx, 250*time.Millisecond) {
			return nil, fmt.Errorf("cannot reach NATS at %s: %w; %s", a, err, advice)
		}
	}
}

func (c *Conn) handlers(a Address, log *slog.Logger) []nats.Option {
	return []nats.Option{
		nats.NoCallbacksAfterClientClose(),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) {
			c.newLink()
			log.Warn("lost the connection to NATS; reconnecting", "server", a.String(), "cause", err)
		}),
		nats.ReconnectHandler(func(*nats.Conn) { log.Info("reconnected to NATS", "server", a.String()) }),
		nats.ClosedHandler(func(conn *nats.Conn) {
			c.Closed <- fmt.Errorf("NATS at %s ended the connection: %w", a, conn.LastError())
		}),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			if c.AsyncError() == nil {
				log.Warn("NATS reports an error", "cause", err)
			}
			c.refuse(err)
		}),
	}
}

func (c *Conn) bind(domain string) (err error) {
	if domain == "" {
		c.JetStream, err = jetstream.New(c.nats)
		return err
	}
	c.api, c.domain = "$JS."+domain+".API.", true
	c.JetStream, err = jetstream.NewWithDomain(c.nats, domain)
	return err
}

// full recognises the limits on a server's and on an account's connections. The client reports them
// only as text while it logs in, or as a failed write if the server has hung up by then.
func full(err error) bool {
	op, isOp := errors.AsType[*net.OpError](err)
	text := strings.ToLower(err.Error())
	return isOp && op.Op == "write" || strings.Contains(text, "maximum") && strings.Contains(text, "connections exceeded")
}

func unanswered(err error) bool {
	op, isOp := errors.AsType[*net.OpError](err)
	_, isDNS := errors.AsType[*net.DNSError](err)
	refusedByTLS := isOp && op.Op == "remote error"
	return isOp && !refusedByTLS || isDNS || errors.Is(err, nats.ErrNoServers) || errors.Is(err, io.EOF)
}

func (c *Conn) newLink() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.cut != nil {
		c.cut()
	}
	c.link, c.cut = context.WithCancel(context.Background())
}

func (c *Conn) currentLink() context.Context {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.link
}

func (c *Conn) patience() time.Duration {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.timeout
}

// Request makes one exchange with the broker. Its context ends as soon as the connection drops, since
// the reply then never comes, or after a time that follows how long exchanges have lately taken.
func (c *Conn) Request(ctx context.Context, exchange func(context.Context) error) error {
	start := time.Now()
	limited, cancel := context.WithTimeout(ctx, c.patience())
	defer cancel()
	defer context.AfterFunc(c.currentLink(), cancel)()
	err := exchange(limited)

	c.mu.Lock()
	c.timeout = min(max(2*time.Since(start), c.timeout*9/10, leastPatience), mostPatience)
	c.mu.Unlock()
	if refusal := c.AsyncError(); refusal != nil && errors.Is(err, context.DeadlineExceeded) {
		return refusal // as a denied permission is reported beside the request, not in reply to it
	}
	return err
}

func (c *Conn) refuse(err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.refusal, c.refusedAt = err, time.Now()
}

// AsyncError returns what the broker has lately refused without a call to return it from, or nil.
func (c *Conn) AsyncError() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if time.Since(c.refusedAt) > 2*c.timeout {
		return nil
	}
	return c.refusal
}

// MaxPayload returns the size of the largest message.
func (c *Conn) MaxPayload() int64 {
	own := c.nats.MaxPayload()
	if c.domain {
		own = min(own, leastPayload)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.payload > 0 {
		return min(own, c.payload)
	}
	return own
}

// LimitPayload keeps messages within what another server allows. Beyond a leaf link, a larger one
// would be accepted and then break the link.
func (c *Conn) LimitPayload(bytes int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.payload = bytes
}

// Connected reports whether the broker can be reached now.
func (c *Conn) Connected() bool { return c.nats.IsConnected() }

// Flush hands what has been published to the system, where it survives this process. It waits only
// briefly for the broker to confirm that.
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
