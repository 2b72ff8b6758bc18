// Package embedded runs a NATS server inside the coordinator's process, so that a sweep needs no separate broker. It
// has one file; start with [Start].
//
// The worker program must not import this package, even indirectly. A program that links the NATS server wakes every
// second to measure its own load, and that would be most of what an idle fleet of workers costs. The coordinator's main
// package therefore passes Start down as a [queue.Embedder].
package embedded

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"os"
	"strconv"
	"sync"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
)

// broker is a running server. It implements [queue.Embedded].
type broker struct {
	server *server.Server
	token  string
}

// Start starts a server that keeps its streams in storeDir, and returns when it is ready. If listen is empty, the
// server opens no socket, and only this process can reach it. If token is not empty, clients must present it.
func Start(storeDir, listen, token string) (queue.Embedded, error) {
	options := &server.Options{
		JetStream: true, StoreDir: storeDir, NoSigs: true, DontListen: listen == "", Authorization: token,
		DisableJetStreamBanner: true,
	}
	if listen != "" {
		host, port, err := queue.ParseListen(listen, token)
		if err != nil {
			return nil, err
		}
		options.Host, options.Port = host, cmp.Or(port, server.RANDOM_PORT)
	}
	s, err := server.NewServer(options)
	if err != nil {
		return nil, fmt.Errorf("cannot start the embedded NATS server: %w", err)
	}
	log := &fatalLog{}
	s.SetLogger(log, false, false)
	s.Start()
	if err = log.failure(); err == nil && !s.ReadyForConnections(10*time.Second) {
		err = errors.New("it did not become ready")
	}
	if err != nil {
		s.Shutdown()
		return nil, fmt.Errorf("cannot start the embedded NATS server: %w; "+
			"if the address is taken, give --listen another port", err)
	}
	return &broker{server: s, token: token}, nil
}

func (b *broker) Address() queue.Address { return queue.Address{InProcess: b.server, Token: b.token} }

// URL returns the address for workers to connect to, or the empty string if the server opened no socket. If the server
// listens on all interfaces, the URL has this machine's host name.
func (b *broker) URL() string {
	addr, ok := b.server.Addr().(*net.TCPAddr)
	if !ok {
		return ""
	}
	host := addr.IP.String()
	if name, err := os.Hostname(); err == nil && addr.IP.IsUnspecified() {
		host = name
	}
	return "nats://" + net.JoinHostPort(host, strconv.Itoa(addr.Port))
}

func (b *broker) Close() {
	b.server.Shutdown()
	b.server.WaitForShutdown()
}

// fatalLog is a logger for the server that discards everything but a fatal error. The server reports why it could not
// start only through its logger, and that is the one message that a user needs.
type fatalLog struct {
	mu  sync.Mutex
	err error
}

func (l *fatalLog) Fatalf(format string, args ...any) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.err = fmt.Errorf(format, args...)
}

func (l *fatalLog) failure() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.err
}

func (*fatalLog) Noticef(string, ...any) {}
func (*fatalLog) Warnf(string, ...any)   {}
func (*fatalLog) Errorf(string, ...any)  {}
func (*fatalLog) Debugf(string, ...any)  {}
func (*fatalLog) Tracef(string, ...any)  {}
