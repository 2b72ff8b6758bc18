package coordinator

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/cluster/staging"
	"github.com/dielsweep/dielsweep/internal/cluster/worker"
)

// How long a run waits for a broker to answer at all, and then to be ready. Once it has started
// it waits for ever.
const (
	connectPatience = 5 * time.Second
	preparePatience = 30 * time.Second
)

// link is everything between a run and its workers.
type link struct {
	*run
	channel   string
	designID  string
	heir      bool // an earlier coordinator may have left jobs
	conn      *queue.Conn
	queue     *queue.Sweep
	store     staging.Store
	fleet     *queue.Fleet
	results   chan queue.Result
	demand    atomic.Int64
	inScratch bool                 // staging is within the result directory
	apart     atomic.Bool          // shards cannot be renamed from staging into the directory
	told      map[string]time.Time // when each topic last had a notice

	background sync.WaitGroup
	stop       context.CancelFunc
	cleanups   []func()
}

// channelFor names a sweep on the broker. The path counts, so that a copy of a directory does not
// take the original's results.
func channelFor(id, dir string) string {
	if absolute, err := filepath.Abs(dir); err == nil {
		dir = absolute
	}
	sum := sha256.Sum256([]byte(id + "\x00" + dir))
	return hex.EncodeToString(sum[:8])
}

func (r *run) connect(ctx context.Context) (*link, error) {
	l := &link{
		run: r, channel: channelFor(r.out.Dataset().Manifest.ID, r.Dir), designID: r.Sweep.DesignID(),
		results: make(chan queue.Result), told: map[string]time.Time{},
	}
	var background context.Context
	background, l.stop = context.WithCancel(ctx)
	if err := l.open(ctx, background); err != nil {
		l.close(false)
		return nil, err
	}
	return l, nil
}

func (l *link) open(ctx, background context.Context) (err error) {
	address, private := l.Broker, l.Broker.URL == "" && l.Listen == ""
	if address.URL == "" {
		server, err := l.Embed(filepath.Join(l.out.Scratch(), "nats"), l.Listen, address.Token)
		if err != nil {
			return err
		}
		// A private server holds a few jobs at a time. One that feeds a cluster may hold gigabytes.
		address, l.Queue.InMemory = server.Address(), private
		if private {
			// It has no files or port to give back, and takes longer to stop than a small sweep to run.
			l.cleanups = append(l.cleanups, func() { go server.Close() })
		} else {
			l.cleanups = append(l.cleanups, server.Close)
			defer func() {
				if err == nil {
					l.Observer.Listening(server.URL())
				}
			}()
		}
	}
	if l.conn, err = l.dial(ctx, address); err != nil {
		return err
	}
	if private && l.Staging(l.conn).Kind() == staging.InBroker {
		// Nobody else needs to reach the shards, and from here they are committed by a rename.
		l.Staging = func(*queue.Conn) staging.Store { return staging.Directory(filepath.Join(l.out.Scratch(), "staging")) }
		l.inScratch = true
	}
	l.store = l.Staging(l.conn)
	l.queue = queue.NewSweep(l.conn, l.channel, l.Queue, queue.NewDesign(l.designID, l.Sweep.JSON()))
	if err := l.prepareFirst(ctx); err != nil {
		return fmt.Errorf("cannot set up the queue and staging on %s: %w", address, err)
	}
	if !l.inScratch && l.store.Kind() != staging.InBroker {
		if err := staging.Probe(ctx, l.store); err != nil {
			return err
		}
	}
	if l.fleet, err = l.conn.Watch(l.channel, l.Queue.AckWait); err != nil {
		return err
	}
	pulse := l.conn.NewHeartbeater(func() queue.Heartbeat {
		return queue.Heartbeat{Name: l.channel, Interval: min(l.Queue.AckWait/5, time.Second), Demand: int(l.demand.Load())}
	})
	l.background.Go(func() { l.queue.Receive(background, l.results) })
	l.background.Go(func() { l.warn(pulse.Run(background, func() {})) })
	if l.Threads == 0 {
		return nil
	}
	return l.startWorker(ctx, background, address, private)
}

// startWorker makes the local threads a worker like any other, with a connection of its own.
func (l *link) startWorker(ctx, background context.Context, address queue.Address, private bool) error {
	conn, err := l.dial(ctx, address)
	if err != nil {
		return err
	}
	config := worker.Config{
		Conn: conn, Staging: l.Staging(conn), Models: l.Models, Threads: l.Threads, Log: l.Log, Isolate: l.Isolate,
		Host: &worker.Host{Sweep: l.Sweep, DesignID: l.designID, Private: private, OnModelUnavailable: l.abort},
	}
	if l.inScratch {
		config.Host.OnStagingFailure = func(cause error) { l.abort(l.out.WriteError(cause)) }
	}
	l.background.Go(func() {
		if err := worker.Run(background, config); err != nil {
			l.abort(err)
		}
	})
	return nil
}

// shardBytes returns how large a job's rows may be in memory: several shards must fit in staging.
func (l *link) shardBytes() int {
	if limited, ok := l.store.(staging.Limited); ok && limited.Capacity() > 0 {
		return int(min(limited.Capacity()/8, queue.MaxShardBytes))
	}
	return queue.MaxShardBytes
}

func (l *link) dial(ctx context.Context, address queue.Address) (*queue.Conn, error) {
	conn, err := queue.Connect(ctx, address, connectPatience, l.Log)
	if err == nil {
		l.cleanups = append(l.cleanups, conn.Close)
	}
	return conn, err
}

func (l *link) warn(err error) {
	if err != nil {
		l.Log.Warn(err.Error())
	}
}

// prepareFirst gives a cluster time to elect its leaders, but not a broker that can never serve.
func (l *link) prepareFirst(ctx context.Context) error {
	for start := time.Now(); ; {
		err := l.prepare(ctx, true)
		l.heir = l.heir || l.queue.Known
		if err == nil && l.store.Kind() == staging.InBroker {
			err = staging.Probe(ctx, l.store) // here, so that it is tried again if the broker restarts
		}
		api, isAPI := errors.AsType[*jetstream.APIError](err)
		switch {
		case err == nil:
			return nil
		case errors.Is(err, nats.ErrNoResponders) && time.Since(start) > connectPatience, errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount):
			return fmt.Errorf("%w; start the server with JetStream (nats-server -js), or on a leaf node give --jetstream-domain", err)
		case errors.Is(err, queue.ErrReplicas), isAPI && strings.Contains(api.Description, "replicas"):
			return fmt.Errorf("%w; lower --replicas to the number of servers in the cluster", err)
		case errors.As(err, new(stagingError)), time.Since(start) > preparePatience, !queue.Sleep(ctx, 250*time.Millisecond):
			return err
		}
	}
}

// stagingError is a failure of a store that the broker has no part in, which waiting will not mend.
type stagingError struct{ error }

// prepare creates whatever the broker lacks: staging first, so that it is there for the first job.
func (l *link) prepare(ctx context.Context, fresh bool) error {
	if err := l.store.Prepare(ctx, l.Queue); err != nil && l.store.Kind() == staging.InBroker {
		return err
	} else if err != nil && fresh && l.inScratch {
		return stagingError{l.out.WriteError(err)}
	} else if err != nil && fresh {
		return stagingError{staging.WriteError(l.store, err)}
	}
	return l.queue.Prepare(ctx, fresh)
}

// close stops the local threads and disconnects. After a finished sweep it first clears away what
// duplicates left behind. After an unfinished one it leaves all: the next run takes it up.
func (l *link) close(finished bool) {
	l.stop()
	l.background.Wait()
	if finished {
		l.warn(l.tidy(context.Background()))
	}
	for i := len(l.cleanups) - 1; i >= 0; i-- {
		l.cleanups[i]()
	}
}

func (l *link) tidy(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, 15*time.Second)
	defer cancel()
	l.queue.CancelAll()
	err := errors.Join(l.queue.Purge(ctx), l.queue.Close(ctx), l.store.Clear(ctx, func(key string, written time.Time) bool {
		return strings.HasPrefix(key, l.channel) || time.Since(written) > l.Queue.Expiry
	}))
	if err != nil {
		return fmt.Errorf("could not clear the queue and staging; what is left expires: %w", err)
	}
	return nil
}
