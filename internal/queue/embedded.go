package queue

import (
	"errors"
	"fmt"
	"net"
	"os"
	"strconv"
	"sync"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/dielsweep/dielsweep/internal/input"
)

// Embedded is a NATS server inside this process.
type Embedded struct {
	server *server.Server
	token  string
}

// CheckListen refuses an address that is malformed, or that others could reach without a token.
func CheckListen(listen, token string) error {
	_, _, err := splitListen(listen, token)
	return err
}

func splitListen(listen, token string) (host string, port int, err error) {
	host, portText, err := net.SplitHostPort(listen)
	if err == nil {
		port, err = strconv.Atoi(portText)
	}
	if err != nil || port < 0 || port > 65535 {
		return "", 0, input.Errorf("--listen %s is not an address; write HOST:PORT, as in 0.0.0.0:4222", input.Quote(listen))
	}
	if host == "localhost" {
		host = "127.0.0.1"
	}
	if token == "" && !net.ParseIP(host).IsLoopback() {
		return "", 0, input.Errorf("--listen %s lets other machines in, so it needs a token; set DIELSWEEP_TOKEN to a long random text, here and for the workers", listen)
	}
	if port == 0 {
		port = server.RANDOM_PORT
	}
	return host, port, nil
}

// StartEmbedded starts a server that keeps its files in storeDir. With an empty listen address it
// opens no socket.
func StartEmbedded(storeDir, listen, token string) (*Embedded, error) {
	options := &server.Options{
		JetStream: true, StoreDir: storeDir, NoSigs: true, DontListen: listen == "", Authorization: token,
		DisableJetStreamBanner: true,
	}
	if listen != "" {
		var err error
		if options.Host, options.Port, err = splitListen(listen, token); err != nil {
			return nil, err
		}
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
		return nil, fmt.Errorf("cannot start the embedded NATS server: %w; if the address is taken, give --listen another port", err)
	}
	return &Embedded{server: s, token: token}, nil
}

// Address returns the way in for this process.
func (e *Embedded) Address() Address { return Address{embedded: e.server, Token: e.token} }

// URL returns the way in for other processes, if the server listens.
func (e *Embedded) URL() string {
	addr, ok := e.server.Addr().(*net.TCPAddr)
	if !ok {
		return ""
	}
	host := addr.IP.String()
	if name, err := os.Hostname(); err == nil && addr.IP.IsUnspecified() {
		host = name
	}
	return "nats://" + net.JoinHostPort(host, strconv.Itoa(addr.Port))
}

// Close stops the server.
func (e *Embedded) Close() {
	e.server.Shutdown()
	e.server.WaitForShutdown()
}

// fatalLog keeps the one message of the server's that a user needs: why it could not start.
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
