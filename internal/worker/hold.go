package worker

import (
	"time"

	"github.com/dielsweep/dielsweep/internal/queue"
)

// hold is a job being worked on, with any further deliveries of it. After an outage the broker
// may deliver a job again to the worker that never stopped solving it.
type hold struct {
	again []*queue.Delivery
}

// hold keeps the broker from giving a job to anyone else until done is called. It returns false
// if the worker is already on this job.
func (w *worker) hold(d *queue.Delivery, ackWait time.Duration) (done func(), ok bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if h := w.held[d.Subject()]; h != nil {
		h.again = append(h.again, d)
		return nil, false
	}
	h, finished := &hold{}, make(chan struct{})
	w.held[d.Subject()] = h
	w.Metrics.held.Inc()
	go func() {
		signs := time.NewTicker(min(max(ackWait/5, 20*time.Millisecond), 2*time.Second))
		defer signs.Stop()
		for {
			select {
			case <-finished:
				return
			case <-signs.C:
				w.mu.Lock()
				again := h.again
				w.mu.Unlock()
				d.InProgress()
				for _, other := range again {
					other.InProgress()
				}
			}
		}
	}()
	return func() {
		close(finished)
		w.mu.Lock()
		defer w.mu.Unlock()
		for _, other := range h.again {
			other.Discard()
		}
		delete(w.held, d.Subject())
		w.lastActive = time.Now()
		w.Metrics.held.Dec()
	}, true
}
