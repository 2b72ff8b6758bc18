// Package queue carries jobs, results and heartbeats between coordinators and workers over NATS.
//
// Delivery is at least once, and the broker may lose anything: the coordinator finds what is
// missing with [Sweep.Held] and sends it again.
package queue

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/dielsweep/dielsweep/internal/input"
)

// Address says where a broker is and how to log in.
type Address struct {
	URL         string // one or more, separated by commas
	Token       string
	Credentials string // path of a .creds file
	CA          string // path of the certificates to trust
	Cert, Key   string // paths of a client certificate and its key

	embedded nats.InProcessConnProvider
}

var userInfo = regexp.MustCompile(`((?:^|,) ?(?:\w+://)?)[^,]*@`)

// String names the broker without any password or token in its URL.
func (a Address) String() string {
	if a.URL == "" {
		return "the embedded server"
	}
	return userInfo.ReplaceAllString(a.URL, "$1")
}

// Check refuses a bad URL before [Connect] sees it: the client's own error would quote its password.
func (a Address) Check() error {
	for text := range strings.FieldsFuncSeq(a.URL, func(r rune) bool { return r == ',' }) {
		if text = strings.TrimSpace(text); !strings.Contains(text, "://") {
			text = "nats://" + text
		}
		u, err := url.Parse(text)
		if err != nil || u.Hostname() == "" || strings.Contains(u.Path+u.RawQuery+u.Fragment, "@") ||
			!slices.Contains([]string{"nats", "tls", "ws", "wss"}, u.Scheme) {
			return input.Errorf("--nats is not a NATS URL; write nats://HOST:4222, with any special characters in a password percent-encoded")
		}
	}
	if (a.Cert == "") != (a.Key == "") {
		return input.Errorf("--tls-cert and --tls-key go together; give both")
	}
	return nil
}

func (a Address) options() []nats.Option {
	options := []nats.Option{
		nats.Name("dielsweep"),
		// The default of 60 attempts would not outlast a two-minute outage.
		nats.MaxReconnects(-1), nats.ReconnectWait(500 * time.Millisecond), nats.IgnoreAuthErrorAbort(),
		// Notice a silently cut link in 15 s, not in the default 6 minutes.
		nats.PingInterval(5 * time.Second), nats.MaxPingsOutstanding(2), nats.FlusherTimeout(15 * time.Second),
		// Fail at once while disconnected: a buffered acknowledgement could reach a new, emptied broker.
		nats.ReconnectBufSize(-1),
	}
	if a.embedded != nil {
		options = append(options, nats.InProcessServer(a.embedded))
	}
	if a.Token != "" {
		options = append(options, nats.Token(a.Token))
	}
	if a.Credentials != "" {
		options = append(options, nats.UserCredentials(a.Credentials))
	}
	if a.CA != "" {
		options = append(options, nats.RootCAs(a.CA))
	}
	if a.Cert != "" {
		options = append(options, nats.ClientCert(a.Cert, a.Key))
	}
	return options
}

// Conn is a connection that reconnects for ever.
type Conn struct {
	JetStream jetstream.JetStream
	nats      *nats.Conn
	called    chan struct{} // receives on a roll call, while announcing

	mu   sync.Mutex
	link context.Context // ends at the next disconnection
	cut  context.CancelFunc
}

// Connect logs in to a broker. It keeps trying, until ctx ends, as long as nothing answers.
func Connect(ctx context.Context, a Address, log *slog.Logger) (*Conn, error) {
	c := &Conn{called: make(chan struct{}, 1)}
	c.newLink()
	options := append(a.options(),
		nats.NoCallbacksAfterClientClose(),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) {
			c.newLink()
			log.Warn("lost the connection to NATS; reconnecting", "server", a.String(), "cause", err)
		}),
		nats.ReconnectHandler(func(*nats.Conn) { log.Info("reconnected to NATS", "server", a.String()) }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { log.Warn("NATS reports an error", "cause", err) }),
	)
	for attempt := 0; ; attempt++ {
		var err error
		if c.nats, err = nats.Connect(a.URL, options...); err == nil {
			c.JetStream, err = jetstream.New(c.nats)
			return c, err
		}
		if !unanswered(err) {
			return nil, fmt.Errorf("cannot log in to NATS at %s: %w; check the token, credentials file and TLS settings", a, err)
		}
		if attempt%120 == 0 {
			log.Warn("waiting for NATS", "server", a.String(), "cause", err)
		}
		if !Sleep(ctx, 250*time.Millisecond) {
			return nil, fmt.Errorf("cannot reach NATS at %s: %w; check the URL, and that the server is running", a, err)
		}
	}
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

// Limit returns a context for one exchange with the broker. It ends after the timeout, or as soon
// as the connection drops, since the reply then never comes.
func (c *Conn) Limit(ctx context.Context, timeout time.Duration) (context.Context, context.CancelFunc) {
	c.mu.Lock()
	defer c.mu.Unlock()
	ctx, cancel := context.WithTimeout(ctx, timeout)
	stop := context.AfterFunc(c.link, cancel)
	return ctx, func() {
		stop()
		cancel()
	}
}

// Connected reports whether the broker can be reached now.
func (c *Conn) Connected() bool { return c.nats.IsConnected() }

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
