package queue

import (
	"context"
	"encoding/json"
	"errors"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
)

const (
	presenceSubject = "dielsweep.presence"
	rollCallSubject = "dielsweep.rollcall"

	beatInterval = time.Second
	beatLifetime = 5 * time.Second
	maxThreads   = 1 << 16
)

// Beat is a worker's or a coordinator's sign of life. Beats steer the size of the window and tell
// the user what is going on; no row depends on them.
type Beat struct {
	Name    string `json:"name"`
	Leaving bool   `json:"leaving,omitempty"`

	// Of a worker.
	Threads int    `json:"threads,omitempty"`
	Jobs    int    `json:"jobs,omitempty"`    // in its hands
	Trouble string `json:"trouble,omitempty"` // why it cannot do its work

	// Of a coordinator: how many threads it could keep busy.
	Demand int `json:"demand,omitempty"`
}

// Announce sends a beat every second and on every roll call, and a last one when ctx ends.
func (c *Conn) Announce(ctx context.Context, current func() Beat) error {
	send := func(leaving bool) {
		b := current()
		b.Leaving = leaving
		if data, err := json.Marshal(b); err == nil {
			_ = c.nats.Publish(presenceSubject, data) // the next beat makes up for a lost one
		}
	}
	calls, err := c.nats.Subscribe(rollCallSubject, func(*nats.Msg) {
		send(false)
		nudge(c.called)
	})
	if err != nil {
		return err
	}
	for alive := true; alive; alive = Sleep(ctx, beatInterval) {
		send(false)
	}
	_ = calls.Unsubscribe() // the connection is about to close anyway
	send(true)
	return nil
}

// Fleet is who has been heard from lately.
type Fleet struct {
	// Joined receives when somebody new is heard.
	Joined chan struct{}

	mu    sync.Mutex
	heard map[string]heardBeat
}

type heardBeat struct {
	Beat
	at time.Time
}

// Watch listens to beats until the connection closes, and calls the roll.
func (c *Conn) Watch() (*Fleet, error) {
	f := &Fleet{Joined: make(chan struct{}, 1), heard: map[string]heardBeat{}}
	_, err := c.nats.Subscribe(presenceSubject, func(m *nats.Msg) {
		var b Beat
		if json.Unmarshal(m.Data, &b) == nil && b.Threads >= 0 && b.Threads <= maxThreads && b.Demand >= 0 {
			f.hear(b)
		}
	})
	return f, errors.Join(err, c.nats.Publish(rollCallSubject, nil))
}

func (f *Fleet) hear(b Beat) {
	f.mu.Lock()
	defer f.mu.Unlock()
	_, known := f.heard[b.Name]
	if f.heard[b.Name] = (heardBeat{b, time.Now()}); !known {
		nudge(f.Joined)
	}
}

func nudge(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

// Census sums up the fleet.
type Census struct {
	Workers, Threads, Jobs int
	Troubled               []Beat
	Rivals, RivalDemand    int // other sweeps that have work
}

// Census counts everybody but the coordinator called self.
func (f *Fleet) Census(self string) Census {
	f.mu.Lock()
	defer f.mu.Unlock()
	var c Census
	now := time.Now()
	for name, b := range f.heard {
		switch {
		case b.Leaving || now.Sub(b.at) > beatLifetime:
			delete(f.heard, name)
		case b.Threads > 0:
			c.Workers, c.Threads, c.Jobs = c.Workers+1, c.Threads+b.Threads, c.Jobs+b.Jobs
			if b.Trouble != "" {
				c.Troubled = append(c.Troubled, b.Beat)
			}
		case b.Demand > 0 && name != self:
			c.Rivals, c.RivalDemand = c.Rivals+1, c.RivalDemand+min(b.Demand, maxThreads)
		}
	}
	return c
}
