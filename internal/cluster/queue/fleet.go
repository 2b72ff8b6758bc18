package queue

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
)

const (
	// maxThreads bounds the threads and the demand that one heartbeat can add to the fleet's totals.
	maxThreads = 1 << 16
	// A sender counts as present for minPresence after a heartbeat, or for maxMissedHeartbeats of its
	// intervals if that is longer.
	minPresence         = 5 * time.Second
	maxMissedHeartbeats = 3
	// memberRetention is how long a sender is remembered after its lease has expired.
	memberRetention = 10 * time.Minute
)

// Fleet is a coordinator's record of the latest heartbeat of every worker and every other coordinator. It is
// safe for concurrent use.
//
// Heartbeats are timed by the fleet's own clock, which advances only when the coordinator receives one of its
// own heartbeats back from the broker, and then by at most one interval. So no lease expires merely because the
// broker is slow or down, or because the coordinator was suspended.
type Fleet struct {
	// Joined receives a value when a heartbeat arrives from an unknown sender.
	Joined chan struct{}

	sweepID string // also the name in the coordinator's own heartbeats
	lease   time.Duration

	mu               sync.Mutex // guards the fields below
	clock            time.Duration
	lastOwnHeartbeat time.Time          // when it was received
	members          map[string]*member // by name
}

// member is a worker or another coordinator, as of its latest heartbeat.
type member struct {
	heartbeat  Heartbeat
	receivedAt time.Duration      // by the fleet's clock
	jobs       map[JobKey]HeldJob // those of its jobs that belong to this coordinator's sweep
}

// Watch sends a roll call, and returns a Fleet that records heartbeats until the connection closes. The caller
// must send heartbeats with sweepID as their name, or the fleet's clock never advances.
func (c *Conn) Watch(sweepID string, lease time.Duration) (*Fleet, error) {
	f := newFleet(sweepID, lease)
	_, err := c.nats.Subscribe(heartbeatSubject, func(m *nats.Msg) {
		var h Heartbeat
		if json.Unmarshal(m.Data, &h) == nil && h.Threads >= 0 && h.Threads <= maxThreads && h.Demand >= 0 {
			f.record(h, time.Now())
		}
	})
	if err != nil {
		return nil, err
	}
	c.sendRollCall()
	return f, nil
}

func newFleet(sweepID string, lease time.Duration) *Fleet {
	return &Fleet{Joined: make(chan struct{}, 1), sweepID: sweepID, lease: lease, members: map[string]*member{}}
}

// record stores a heartbeat that has just arrived, or advances the clock if it is the coordinator's own.
func (f *Fleet) record(h Heartbeat, now time.Time) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if h.Name == f.sweepID {
		f.clock += min(now.Sub(f.lastOwnHeartbeat), h.Interval)
		f.lastOwnHeartbeat = now
		return
	}
	m := &member{heartbeat: h, receivedAt: f.clock, jobs: map[JobKey]HeldJob{}}
	for _, held := range h.Jobs {
		if !strings.HasPrefix(held.Job, f.sweepID) {
			continue
		}
		if _, key, err := ParseName(held.Job); err == nil {
			m.jobs[key] = held
		}
	}
	if f.members[h.Name] == nil {
		select {
		case f.Joined <- struct{}{}:
		default:
		}
	}
	f.members[h.Name] = m
}

// FleetSnapshot describes the fleet at one moment. Its counts cover only the senders that are present, which
// are those with a recent heartbeat.
type FleetSnapshot struct {
	Workers, Threads int
	Jobs             int // held by the workers, for all sweeps together
	// MedianThreads is the number of threads of a typical worker, and at least 1. It is the median with each
	// worker weighted by its threads, so that a few large machines count for more than many small ones.
	MedianThreads int
	Unhealthy     []Heartbeat // of the workers that report a problem
	// OtherSweeps counts the other coordinators that need points solved, and OtherDemand is their total demand.
	OtherSweeps, OtherDemand int

	// JobStatuses has this sweep's jobs as of each worker's latest heartbeat, even if its lease has expired.
	JobStatuses map[JobKey]JobStatus
}

// JobStatus is the state of a job, with the worker that reported it.
type JobStatus struct {
	HeldJob
	Worker       string
	LeaseExpired bool // the worker has sent no heartbeat for longer than the lease
}

// Snapshot describes the fleet, without the coordinator itself. It also forgets senders that are long gone.
func (f *Fleet) Snapshot() FleetSnapshot {
	f.mu.Lock()
	defer f.mu.Unlock()
	s := FleetSnapshot{JobStatuses: map[JobKey]JobStatus{}}
	var threadCounts []int
	for name, m := range f.members {
		h, age := &m.heartbeat, f.clock-m.receivedAt
		if age > f.lease+memberRetention {
			delete(f.members, name)
		}
		if h.Leaving {
			continue
		}
		for key, held := range m.jobs {
			// Two workers hold the same job if the broker delivered it twice. Prefer one that is alive.
			if other, seen := s.JobStatuses[key]; !seen || other.LeaseExpired {
				s.JobStatuses[key] = JobStatus{HeldJob: held, Worker: name, LeaseExpired: age > f.lease}
			}
		}
		switch {
		case age > max(minPresence, maxMissedHeartbeats*h.Interval): // absent
		case h.Threads > 0: // a worker
			threadCounts = append(threadCounts, h.Threads)
			s.Threads += h.Threads
			s.Jobs += len(h.Jobs)
			if h.Problem != "" {
				s.Unhealthy = append(s.Unhealthy, *h)
			}
		case h.Demand > 0: // another coordinator
			s.OtherSweeps++
			s.OtherDemand += min(h.Demand, maxThreads)
		}
	}
	s.Workers, s.MedianThreads = len(threadCounts), cmp.Or(weightedMedian(threadCounts, s.Threads), 1)
	return s
}

// weightedMedian sorts values, whose sum is total, and returns the first at which the running sum reaches half
// of total. It returns 0 if there are no values.
func weightedMedian(values []int, total int) int {
	slices.Sort(values)
	sum := 0
	for _, v := range values {
		if sum += v; 2*sum >= total {
			return v
		}
	}
	return 0
}

// PresumedDead reports whether a worker is unknown, or has sent no heartbeat for longer than
// the lease and did not say that it was leaving. An idle worker's interval may be longer than the lease, so
// every worker is also allowed maxMissedHeartbeats of its intervals.
func (f *Fleet) PresumedDead(worker string) bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	m := f.members[worker]
	if m == nil {
		return true
	}
	return !m.heartbeat.Leaving && f.clock-m.receivedAt > max(f.lease, maxMissedHeartbeats*m.heartbeat.Interval)
}
