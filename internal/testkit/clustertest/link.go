package clustertest

import (
	"bytes"
	"errors"
	"net"
	"sync"
	"syscall"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/testkit"
)

// Link is the simulated network between one client and the broker. A test can cut it.
type Link struct {
	broker *Broker

	mu    sync.Mutex
	isCut bool
	conns []net.Conn
}

// NewLink returns a link that is not cut.
func (b *Broker) NewLink() *Link {
	l := &Link{broker: b}
	b.links = append(b.links, l)
	return l
}

// Address returns the address of the broker through this link. The URL is never dialled. It is there because
// a coordinator without one would start a server of its own.
func (l *Link) Address() queue.Address {
	return queue.Address{URL: "nats://127.0.0.1:0", InProcess: l}
}

// Connect returns a connection through this link, which is closed when the test ends.
func (l *Link) Connect() *queue.Conn {
	t := l.broker.t
	t.Helper()
	conn := testkit.Must(queue.Connect(t.Context(), l.Address(), MaxWait, l.broker.Log()))(t)
	t.Cleanup(conn.Close)
	return conn
}

// Cut closes the link's connections, and refuses new ones until [Link.Restore]. To everybody else, a client
// whose link is cut looks like one that has died.
func (l *Link) Cut() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.isCut = true
	for _, conn := range l.conns {
		_ = conn.Close() // closing a pipe cannot fail
	}
	l.conns = nil
}

// Restore lets the client connect again.
func (l *Link) Restore() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.isCut = false
}

// InProcessConn opens a connection to the broker. The NATS client calls it in place of dialling.
func (l *Link) InProcessConn() (net.Conn, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	refused := &net.OpError{Op: "dial", Net: "pipe", Err: syscall.ECONNREFUSED}
	if l.isCut {
		return nil, refused
	}
	toServer, err := l.broker.server.Load().InProcessConn()
	if err != nil {
		return nil, errors.Join(refused, err)
	}
	client, toClient := net.Pipe()
	l.conns = append(l.conns, toClient, toServer)
	go forward(toClient, toServer)
	go forward(toServer, toClient)
	return client, nil
}

// forward copies one direction of a connection through a buffer, as a socket would.
//
// A bare [net.Pipe] blocks its writer until the other side reads, and the NATS client writes with a mutex
// held. The simulated clock stands still while any goroutine waits for a mutex, so such a write would never
// reach its deadline.
func forward(from, to net.Conn) {
	const maxPackets = 1024
	packets := make(chan []byte, maxPackets)
	defer close(packets)
	go func() {
		for packet := range packets {
			_, _ = to.Write(packet) // what is sent to a closed connection is lost
		}
		_ = to.Close()
	}()
	buffer := make([]byte, 32<<10)
	for {
		n, err := from.Read(buffer)
		if err != nil {
			return
		}
		packets <- bytes.Clone(buffer[:n])
	}
}
