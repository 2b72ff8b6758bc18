package queue

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	connectRetryDelay = 250 * time.Millisecond
	// attemptsPerWarning makes [Connect] log that it is waiting about every 30 seconds.
	attemptsPerWarning = 120
)

// Connect logs in to a broker. If the broker is unreachable, Connect retries until timeout has passed, or
// without end if timeout is 0. If the broker is at its connection limit, the timeout starts again, because a
// connection will become free. Any other failure, such as a wrong token, is returned at once. Connect also
// gives up when ctx ends.
func Connect(ctx context.Context, a Address, timeout time.Duration, log *slog.Logger) (*Conn, error) {
	c := &Conn{
		Closed:         make(chan error, 1),
		apiPrefix:      jetstream.DefaultAPIPrefix,
		requestTimeout: minRequestTimeout,
		handles:        map[string]jetstream.Stream{},
	}
	c.startEpoch()
	options := append(a.options(), c.eventHandlers(a, log)...)
	for attempt, waitingSince := 0, time.Now(); ; attempt++ {
		var err error
		c.nats, err = nats.Connect(a.URL, options...)
		advice := "check the URL, and that the server is running"
		switch {
		case err == nil:
			return c, c.openJetStream(a.Domain)
		case isConnectionLimit(err):
			waitingSince = time.Now()
			advice = "ask its operator for more connections, or run fewer workers with more threads"
			err = fmt.Errorf("the server seems to be at its maximum connections (%w)", err)
		case !isUnreachable(err):
			return nil, fmt.Errorf("cannot log in to NATS at %s: %w; "+
				"check the token, credentials file and TLS settings", a, err)
		}
		if attempt%attemptsPerWarning == 0 {
			log.Warn("waiting for NATS", "server", a.String(), "cause", err)
		}
		if timeout > 0 && time.Since(waitingSince) > timeout || !Sleep(ctx, connectRetryDelay) {
			return nil, fmt.Errorf("cannot reach NATS at %s: %w; %s", a, err, advice)
		}
	}
}

// eventHandlers returns the options through which the NATS client reports changes of the connection to c.
func (c *Conn) eventHandlers(a Address, log *slog.Logger) []nats.Option {
	return []nats.Option{
		nats.NoCallbacksAfterClientClose(),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) {
			c.startEpoch()
			log.Warn("lost the connection to NATS; reconnecting", "server", a.String(), "cause", err)
		}),
		nats.ReconnectHandler(func(*nats.Conn) { log.Info("reconnected to NATS", "server", a.String()) }),
		nats.ClosedHandler(func(conn *nats.Conn) {
			c.Closed <- fmt.Errorf("NATS at %s ended the connection: %w", a, conn.LastError())
		}),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			if c.AsyncError() == nil { // log only the first of a series
				log.Warn("NATS reports an error", "cause", err)
			}
			c.setAsyncError(err)
		}),
	}
}

// openJetStream creates the JetStream client, for the given domain unless that is empty.
func (c *Conn) openJetStream(domain string) (err error) {
	if domain == "" {
		c.JetStream, err = jetstream.New(c.nats)
		return err
	}
	c.apiPrefix, c.hasDomain = "$JS."+domain+".API.", true
	c.JetStream, err = jetstream.NewWithDomain(c.nats, domain)
	return err
}

// isConnectionLimit reports whether a login failed because the server or the account allows no more connections.
func isConnectionLimit(err error) bool {
	if errors.Is(err, nats.ErrMaxAccountConnectionsExceeded) || errors.Is(err, nats.ErrMaxConnectionsExceeded) {
		return true
	}
	// A server at its limit hangs up straight after saying so, and the client may fail to write its login
	// before it has read the reason.
	if op, ok := errors.AsType[*net.OpError](err); ok && op.Op == "write" {
		return true
	}
	// The limit of the whole server has to be recognised by its text. During a login, nats.go returns the
	// server's words in an unexported type that matches a typed error only if the two texts are equal, and
	// ErrMaxConnectionsExceeded has a word ("server") that the server does not send.
	return strings.Contains(strings.ToLower(err.Error()), nats.MAX_CONNECTIONS_ERR)
}

// isUnreachable reports whether a login failed because no server replied, as opposed to one refusing it.
func isUnreachable(err error) bool {
	op, isNetwork := errors.AsType[*net.OpError](err)
	_, isDNS := errors.AsType[*net.DNSError](err)
	// A TLS alert from the server, such as a rejected certificate, is a refusal. Package crypto/tls does not
	// export the alert's type, so the name of the operation is the only way to tell it from a network failure.
	isTLSAlert := isNetwork && op.Op == "remote error"
	return isNetwork && !isTLSAlert || isDNS || errors.Is(err, nats.ErrNoServers) || errors.Is(err, io.EOF)
}
