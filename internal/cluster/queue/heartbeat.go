package queue

import (
	"context"
	"encoding/json"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
)

const (
	heartbeatSubject = "dielsweep.presence"
	rollCallSubject  = "dielsweep.rollcall"

	// MaxHeldJobs is how many jobs a worker may hold at once, so that its heartbeat fits in one message.
	MaxHeldJobs = 400
)

// Heartbeat is the message that every worker and coordinator sends at intervals to show that it is alive. One
// heartbeat renews the lease on all of a worker's jobs. If heartbeats are lost, those jobs are given to other
// workers too, which wastes time but cannot lose or duplicate a row.
type Heartbeat struct {
	Name     string        `json:"name"`              // of the sender; a coordinator uses its sweep ID
	Interval time.Duration `json:"every"`             // until the sender's next heartbeat
	Leaving  bool          `json:"leaving,omitempty"` // the sender is stopping normally, and sends no more

	// Only a worker sets these.
	Threads int       `json:"threads,omitempty"`
	Jobs    []HeldJob `json:"held,omitempty"`
	Problem string    `json:"trouble,omitempty"` // why it cannot do its work, if it cannot

	// Demand is how many threads a coordinator could keep busy: one for each point that it still needs.
	Demand int `json:"demand,omitempty"`
}

// HeldJob is the state of a job that a worker has accepted and not finished.
type HeldJob struct {
	Job string `json:"job"` // the job's name; see [ParseName]
	// Threads is how many threads are solving the job, plus how many more it could use. It is 0 while the job
	// waits for the worker's other jobs to end, and while its last shard is being uploaded. If the worker
	// crashes at those times, none of the job's points can be the cause.
	Threads int `json:"threads,omitempty"`
	// Point is the point that has been running the longest, and Seconds is for how long. Both are 0 unless a
	// point has been running for at least a second.
	Point   int `json:"point,omitempty"`
	Seconds int `json:"seconds,omitempty"`
}

// Heartbeater sends the heartbeats of one worker or coordinator. It is safe for concurrent use.
type Heartbeater struct {
	conn     *Conn
	current  func() Heartbeat
	interval chan time.Duration // passes the interval of the latest heartbeat to Run, which resets its timer
	mu       sync.Mutex         // keeps heartbeats in the order in which they were made
}

// NewHeartbeater returns a Heartbeater that calls current for the content of each heartbeat.
func (c *Conn) NewHeartbeater(current func() Heartbeat) *Heartbeater {
	return &Heartbeater{conn: c, current: current, interval: make(chan time.Duration, 1)}
}

// Run sends a heartbeat whenever one is due, and in reply to each roll call, after calling onRollCall. When ctx
// ends, it sends a last heartbeat that says that the sender is leaving.
func (h *Heartbeater) Run(ctx context.Context, onRollCall func()) error {
	rollCalls, err := h.conn.nats.Subscribe(rollCallSubject, func(*nats.Msg) {
		onRollCall()
		h.Send()
	})
	if err != nil {
		return err
	}
	for due := time.NewTimer(0); ; {
		select {
		case <-due.C:
			h.Send()
		case interval := <-h.interval:
			due.Reset(interval)
		case <-ctx.Done():
			_ = rollCalls.Unsubscribe() // the connection is about to close anyway
			h.send(true)
			return nil
		}
	}
}

// Send sends a heartbeat at once. The next one is then due a whole interval later.
func (h *Heartbeater) Send() { h.send(false) }

func (h *Heartbeater) send(leaving bool) {
	h.mu.Lock()
	defer h.mu.Unlock()
	heartbeat := h.current()
	heartbeat.Leaving = leaving
	if data, err := json.Marshal(heartbeat); err == nil {
		_ = h.conn.nats.Publish(heartbeatSubject, data) // the next heartbeat makes up for a lost one
	}
	// Replace any interval that Run has not read yet, so that the send below cannot block.
	select {
	case <-h.interval:
	default:
	}
	h.interval <- heartbeat.Interval
}

// sendRollCall asks every process for a heartbeat. A failure is ignored, because the regular heartbeats bring
// the same information a little later.
func (c *Conn) sendRollCall() { _ = c.nats.Publish(rollCallSubject, nil) }
