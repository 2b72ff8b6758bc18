package queue

import "github.com/nats-io/nats.go"

const recallSubject = "dielsweep.recall"

// Cancel tells whichever worker has a job to stop on it. If that is lost, the worker only wastes its time.
func (s *Sweep) Cancel(key JobKey) { s.recall(key.String()) }

// CancelAll is [Sweep.Cancel] for all the sweep's jobs.
func (s *Sweep) CancelAll() { s.recall("") }

func (s *Sweep) recall(key string) {
	_ = s.conn.nats.Publish(recallSubject, []byte(s.channel+"."+key))
}

// OnCancel calls stop, until the connection closes, with the start of the names of recalled jobs.
func (c *Conn) OnCancel(stop func(prefix string)) error {
	_, err := c.nats.Subscribe(recallSubject, func(m *nats.Msg) { stop(string(m.Data)) })
	return err
}
