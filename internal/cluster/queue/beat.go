package queue

import (
	"context"
	"encoding/json"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
)

const (
	presenceSubject = "dielsweep.presence"
	rollCallSubject = "dielsweep.rollcall"

	// MaxHeldJobs is how many jobs a worker may hold, so that its beat fits in a message.
	MaxHeldJobs = 400
)

// Heartbeat is a worker's or a coordinator's sign of life. One beat keeps all of a worker's jobs. No row
// depends on beats: at worst a point is solved twice.
type Heartbeat struct {
	Name     string        `json:"name"`
	Interval time.Duration `json:"every"` // when the next is due
	Leaving  bool          `json:"leaving,omitempty"`

	// Of a worker.
	Threads int       `json:"threads,omitempty"`
	Jobs    []HeldJob `json:"held,omitempty"`
	Problem string    `json:"trouble,omitempty"` // why it cannot do its work

	// Of a coordinator: how many threads it could keep busy.
	Demand int `json:"demand,omitempty"`
}

// HeldJob is a job in a worker's hands.
type HeldJob struct {
	Job string `json:"job"` // see [ParseName]
	// Threads is how many it is keeping busy, or is about to. It is 0 while the job waits for its
	// turn, and while its rows are on their way, when a silence cannot be a point's doing.
	Threads int `json:"threads,omitempty"`
	// The point that has been in work the longest, and for how many seconds.
	Point   int `json:"point,omitempty"`
	Seconds int `json:"seconds,omitempty"`
}

// Heartbeater sends beats.
type Heartbeater struct {
	conn    *Conn
	current func() Heartbeat
	sent    chan time.Duration
	mu      sync.Mutex // keeps beats in the order in which they were made
}

// NewHeartbeater returns a pulse whose beats come from current.
func (c *Conn) NewHeartbeater(current func() Heartbeat) *Heartbeater {
	return &Heartbeater{conn: c, current: current, sent: make(chan time.Duration, 1)}
}

// Run sends a beat whenever one is due or the roll is called, and a last one when ctx ends. It
// calls called before it answers a roll call.
func (p *Heartbeater) Run(ctx context.Context, called func()) error {
	calls, err := p.conn.nats.Subscribe(rollCallSubject, func(*nats.Msg) {
		called()
		p.Send()
	})
	if err != nil {
		return err
	}
	for due := time.NewTimer(0); ; {
		select {
		case <-due.C:
			p.Send()
		case every := <-p.sent:
			due.Reset(every)
		case <-ctx.Done():
			_ = calls.Unsubscribe() // the connection is about to close anyway
			p.send(true)
			return nil
		}
	}
}

// Send sends a beat now.
func (p *Heartbeater) Send() { p.send(false) }

func (p *Heartbeater) send(leaving bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	b := p.current()
	b.Leaving = leaving
	if data, err := json.Marshal(b); err == nil {
		_ = p.conn.nats.Publish(presenceSubject, data) // the next beat makes up for a lost one
	}
	select {
	case <-p.sent:
	default:
	}
	p.sent <- b.Interval
}

// callRoll only hastens what beats tell anyway, so it may be lost.
func (c *Conn) callRoll() { _ = c.nats.Publish(rollCallSubject, nil) }
