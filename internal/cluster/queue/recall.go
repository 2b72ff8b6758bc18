package queue

import "github.com/nats-io/nats.go"

const recallSubject = "dielsweep.recall"

// Recall tells whichever worker has a job to stop on it. If that is lost, the worker only wastes its time.
func (s *Sweep) Recall(key Key) { s.recall(key.String()) }

// RecallAll is [Sweep.Recall] for all the sweep's jobs.
func (s *Sweep) RecallAll() { s.recall("") }

func (s *Sweep) recall(key string) {
	_ = s.conn.nats.Publish(recallSubject, []byte(s.channel+"."+key))
}

// OnRecall calls stop, until the connection closes, with the start of the names of recalled jobs.
func (c *Conn) OnRecall(stop func(prefix string)) error {
	_, err := c.nats.Subscribe(recallSubject, func(m *nats.Msg) { stop(string(m.Data)) })
	return err
}
