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

	// MaxHeld is how many jobs a worker may hold, so that its beat fits in a message.
	MaxHeld = 400
)

// Beat is a worker's or a coordinator's sign of life. One beat keeps all of a worker's jobs. No row
// depends on beats: at worst a point is solved twice.
type Beat struct {
	Name    string        `json:"name"`
	Every   time.Duration `json:"every"` // when the next is due
	Leaving bool          `json:"leaving,omitempty"`

	// Of a worker.
	Threads int    `json:"threads,omitempty"`
	Held    []Held `json:"held,omitempty"`
	Trouble string `json:"trouble,omitempty"` // why it cannot do its work

	// Of a coordinator: how many threads it could keep busy.
	Demand int `json:"demand,omitempty"`
}

// Held is a job in a worker's hands.
type Held struct {
	Job string `json:"job"` // see [ParseName]
	// Threads is how many it is keeping busy, or is about to. It is 0 while the job waits for its
	// turn, and while its rows are on their way, when a silence cannot be a point's doing.
	Threads int `json:"threads,omitempty"`
	// The point that has been in work the longest, and for how many seconds.
	Point   int `json:"point,omitempty"`
	Seconds int `json:"seconds,omitempty"`
}

// Pulse sends beats.
type Pulse struct {
	conn    *Conn
	current func() Beat
	sent    chan time.Duration
	mu      sync.Mutex // keeps beats in the order in which they were made
}

// NewPulse returns a pulse whose beats come from current.
func (c *Conn) NewPulse(current func() Beat) *Pulse {
	return &Pulse{conn: c, current: current, sent: make(chan time.Duration, 1)}
}

// Run sends a beat whenever one is due or the roll is called, and a last one when ctx ends. It
// calls called before it answers a roll call.
func (p *Pulse) Run(ctx context.Context, called func()) error {
	calls, err := p.conn.nats.Subscribe(rollCallSubject, func(*nats.Msg) {
		called()
		p.Beat()
	})
	if err != nil {
		return err
	}
	for due := time.NewTimer(0); ; {
		select {
		case <-due.C:
			p.Beat()
		case every := <-p.sent:
			due.Reset(every)
		case <-ctx.Done():
			_ = calls.Unsubscribe() // the connection is about to close anyway
			p.send(true)
			return nil
		}
	}
}

// Beat sends a beat now.
func (p *Pulse) Beat() { p.send(false) }

func (p *Pulse) send(leaving bool) {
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
	p.sent <- b.Every
}

// callRoll only hastens what beats tell anyway, so it may be lost.
func (c *Conn) callRoll() { _ = c.nats.Publish(rollCallSubject, nil) }
