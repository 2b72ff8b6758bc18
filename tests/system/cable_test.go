//go:build unix

package system

import (
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/dielsweep/dielsweep/internal/testkit"
)

// cable is a network link to a broker that can be cut, delayed or throttled.
type cable struct {
	url     string
	refused atomic.Int32
	delay   atomic.Int64 // in each direction
	uplink  atomic.Int64 // bytes a second toward the broker, or 0

	mu    sync.Mutex
	isCut bool
	conns []net.Conn
}

func (b *broker) cable() *cable {
	listener := testkit.Must(net.Listen("tcp", "127.0.0.1:0"))(b.t)
	c := &cable{url: "nats://" + listener.Addr().String()}
	b.t.Cleanup(func() {
		_ = listener.Close()
		c.cut(true)
	})
	go func() {
		for {
			near, err := listener.Accept()
			if err != nil {
				return
			}
			c.join(near, b.address)
		}
	}()
	return c
}

func (c *cable) join(near net.Conn, address string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.isCut {
		if far, err := net.Dial("tcp", address); err == nil {
			c.conns = append(c.conns, near, far)
			go c.carry(near, far, &c.uplink)
			go c.carry(far, near, new(atomic.Int64))
			return
		}
	}
	c.refused.Add(1)
	_ = near.Close()
}

func (c *cable) carry(from, to net.Conn, rate *atomic.Int64) {
	type packet struct {
		data []byte
		due  time.Time
	}
	underWay := make(chan packet, 1024)
	go func() {
		for p := range underWay {
			time.Sleep(time.Until(p.due))
			_, _ = to.Write(p.data)
		}
		_ = to.Close()
	}()
	defer close(underWay)
	for {
		data := make([]byte, 16<<10)
		n, err := from.Read(data)
		if limit := rate.Load(); limit > 0 {
			pause(float64(n) / float64(limit))
		}
		underWay <- packet{data[:n], time.Now().Add(time.Duration(c.delay.Load()))}
		if err != nil {
			return
		}
	}
}

func (c *cable) cut(cut bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.isCut = cut; cut {
		for _, conn := range c.conns {
			_ = conn.Close()
		}
	}
}
