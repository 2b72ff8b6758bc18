//go:build unix

package system

import (
	"bytes"
	"net"
	"sync"
	"testing"
	"time"

	"github.com/dielsweep/dielsweep/internal/testkit"
)

// network describes the link that a proxy simulates. The zero value is a perfect link.
type network struct {
	delay      time.Duration // in each direction
	uploadRate int           // bytes per second toward the broker, or 0 for no limit
}

// proxy forwards TCP connections to a broker over a simulated network, which a test can cut.
type proxy struct {
	t       *testing.T
	url     string // for clients, in place of the broker's
	target  string // the broker's address
	network network

	mu      sync.Mutex
	isCut   bool
	conns   []net.Conn
	refused int // connections since the latest cut
}

// startProxy starts a proxy for the broker, which stops when the test ends.
func (b *broker) startProxy(n network) *proxy {
	listener := testkit.Must(net.Listen("tcp", "127.0.0.1:0"))(b.t)
	p := &proxy{t: b.t, url: "nats://" + listener.Addr().String(), target: b.address, network: n}
	b.t.Cleanup(func() {
		_ = listener.Close()
		p.cut()
	})
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			p.serve(client)
		}
	}()
	return p
}

// serve connects a client to the broker, or hangs up if the network is cut or the broker is down.
func (p *proxy) serve(client net.Conn) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if !p.isCut {
		if server, err := net.Dial("tcp", p.target); err == nil {
			p.conns = append(p.conns, client, server)
			go forward(client, server, p.network.delay, p.network.uploadRate)
			go forward(server, client, p.network.delay, 0)
			return
		}
	}
	p.refused++
	_ = client.Close()
}

// forward copies one direction of a connection with a delay, and at no more than rate bytes per second unless that
// is 0. Reading goes on while earlier packets are delayed, so the delay does not limit the rate.
func forward(from, to net.Conn, delay time.Duration, rate int) {
	type packet struct {
		data []byte
		due  time.Time
	}
	inFlight := make(chan packet, 1024)
	defer close(inFlight)
	go func() {
		for p := range inFlight {
			time.Sleep(time.Until(p.due))
			_, _ = to.Write(p.data) // what is sent to a closed connection is lost
		}
		_ = to.Close()
	}()
	buffer := make([]byte, 16<<10)
	for {
		n, err := from.Read(buffer)
		if rate > 0 {
			time.Sleep(time.Duration(n) * time.Second / time.Duration(rate))
		}
		inFlight <- packet{bytes.Clone(buffer[:n]), time.Now().Add(delay)}
		if err != nil {
			return
		}
	}
}

// cut closes all connections, and refuses new ones until restore is called.
func (p *proxy) cut() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.isCut, p.refused = true, 0
	for _, conn := range p.conns {
		_ = conn.Close()
	}
}

func (p *proxy) restore() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.isCut = false
}

// waitForRetries waits until a client has noticed the cut, and has failed twice to connect again.
func (p *proxy) waitForRetries() {
	p.t.Helper()
	waitUntil(p.t, "the client has tried to connect again", func() bool {
		p.mu.Lock()
		defer p.mu.Unlock()
		return p.refused >= 2
	})
}
