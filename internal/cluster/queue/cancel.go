package queue

import "github.com/nats-io/nats.go"

// cancelSubject carries cancellations. Each is a prefix of job names: SWEEP.KEY for one job, or SWEEP and a
// dot for all the jobs of a sweep.
const cancelSubject = "dielsweep.recall"

// Cancel tells whichever worker holds a job to abandon it. If the message is lost, the worker finishes the job,
// which only wastes its time.
func (s *Sweep) Cancel(key JobKey) { s.cancel(s.jobName(key)) }

// CancelAll is [Sweep.Cancel] for all the sweep's jobs.
func (s *Sweep) CancelAll() { s.cancel(s.sweepID + ".") }

func (s *Sweep) cancel(prefix string) { _ = s.conn.nats.Publish(cancelSubject, []byte(prefix)) }

// OnCancel calls cancel for each cancellation, until the connection closes. The callback should abandon every
// job whose name starts with prefix.
func (c *Conn) OnCancel(cancel func(prefix string)) error {
	_, err := c.nats.Subscribe(cancelSubject, func(m *nats.Msg) { cancel(string(m.Data)) })
	return err
}
