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
	maxThreads = 1 << 16
	// A sender is counted for this long after a beat, or for three of its intervals.
	beatLifetime = 5 * time.Second
	// memory is how long a silent worker is remembered beyond its lease.
	memory = 10 * time.Minute
)

// Fleet is who a coordinator has heard from.
//
// Silence is measured by a clock that runs only while the coordinator hears its own beats come back.
// A lagging, cut or restarting broker, or a frozen coordinator, therefore silences nobody.
type Fleet struct {
	// Joined receives when somebody new is heard.
	Joined chan struct{}

	self  string
	lease time.Duration

	mu       sync.Mutex
	clock    time.Duration
	lastEcho time.Time
	heard    map[string]*member
}

type member struct {
	Heartbeat
	at   time.Duration      // by the fleet's clock
	jobs map[JobKey]HeldJob // of this sweep
}

// Watch listens to beats until the connection closes, and calls the roll. The coordinator of the
// channel must send beats under that name.
func (c *Conn) Watch(channel string, lease time.Duration) (*Fleet, error) {
	f := newFleet(channel, lease)
	_, err := c.nats.Subscribe(presenceSubject, func(m *nats.Msg) {
		var b Heartbeat
		if json.Unmarshal(m.Data, &b) == nil && b.Threads >= 0 && b.Threads <= maxThreads && b.Demand >= 0 {
			f.hear(b, time.Now())
		}
	})
	if err != nil {
		return nil, err
	}
	c.callRoll()
	return f, nil
}

func newFleet(channel string, lease time.Duration) *Fleet {
	return &Fleet{Joined: make(chan struct{}, 1), self: channel, lease: lease, heard: map[string]*member{}}
}

func (f *Fleet) hear(b Heartbeat, now time.Time) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if b.Name == f.self {
		f.clock += min(now.Sub(f.lastEcho), b.Interval)
		f.lastEcho = now
		return
	}
	m := &member{Heartbeat: b, at: f.clock, jobs: map[JobKey]HeldJob{}}
	for _, held := range b.Jobs {
		if !strings.HasPrefix(held.Job, f.self) {
			continue
		}
		if _, key, err := ParseName(held.Job); err == nil {
			m.jobs[key] = held
		}
	}
	if f.heard[b.Name] == nil {
		select {
		case f.Joined <- struct{}{}:
		default:
		}
	}
	f.heard[b.Name] = m
}

// FleetSnapshot sums up the fleet.
type FleetSnapshot struct {
	Workers, Threads         int
	Jobs                     int // of all sweeps, in the workers' hands
	MedianThreads            int // threads of the worker that the median thread is in
	Unhealthy                []Heartbeat
	OtherSweeps, OtherDemand int // other sweeps that have work

	// JobStatuses has the sweep's jobs as of each worker's last beat, however long ago.
	JobStatuses map[JobKey]JobStatus
}

// JobStatus is a job with its worker.
type JobStatus struct {
	HeldJob
	Worker  string
	Expired bool // the worker has been silent for longer than the lease
}

// Snapshot counts everybody but the coordinator itself.
func (f *Fleet) Snapshot() FleetSnapshot {
	f.mu.Lock()
	defer f.mu.Unlock()
	c := FleetSnapshot{JobStatuses: map[JobKey]JobStatus{}}
	var widths []int
	for name, m := range f.heard {
		silence := f.clock - m.at
		if silence > f.lease+memory {
			delete(f.heard, name)
		}
		if m.Leaving {
			continue
		}
		for key, held := range m.jobs {
			if other, twice := c.JobStatuses[key]; !twice || other.Expired {
				c.JobStatuses[key] = JobStatus{held, name, silence > f.lease}
			}
		}
		switch {
		case silence > max(beatLifetime, 3*m.Interval):
		case m.Threads > 0:
			widths = append(widths, m.Threads)
			c.Threads += m.Threads
			c.Jobs += len(m.Jobs)
			if m.Problem != "" {
				c.Unhealthy = append(c.Unhealthy, m.Heartbeat)
			}
		case m.Demand > 0:
			c.OtherSweeps++
			c.OtherDemand += min(m.Demand, maxThreads)
		}
	}
	c.Workers, c.MedianThreads = len(widths), cmp.Or(medianWidth(widths, c.Threads), 1)
	return c
}

func medianWidth(widths []int, threads int) int {
	slices.Sort(widths)
	passed := 0
	for _, width := range widths {
		if passed += width; 2*passed >= threads {
			return width
		}
	}
	return 0
}

// Expired reports whether a worker has been silent for longer than the lease, without a farewell.
// An idle one is given longer, since it beats seldom.
func (f *Fleet) Expired(worker string) bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	m := f.heard[worker]
	return m == nil || !m.Leaving && f.clock-m.at > max(f.lease, 3*m.Interval)
}
