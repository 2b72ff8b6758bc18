package coordinator

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"log/slog"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/cluster/staging"
	"github.com/dielsweep/dielsweep/internal/cluster/worker"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
)

const (
	// At the start, a run waits connectTimeout for the broker to reply at all, and setUpTimeout for it to create
	// the streams. Once that has succeeded, the run waits through any outage.
	connectTimeout  = 5 * time.Second
	setUpTimeout    = 30 * time.Second
	setUpRetryDelay = 250 * time.Millisecond
	// purgeTimeout bounds the time spent on clearing the broker and staging after a finished sweep.
	purgeTimeout = 15 * time.Second
	// minStagedShards is how many shards must fit at once in a store of limited size.
	minStagedShards = 8
)

// transport is everything between a run and its workers: the broker, the queue on it, staging, and the local
// worker if there is one. The main goroutine owns it. Its background goroutines use only the fields that say so.
type transport struct {
	sweepID  string
	designID string
	settings queue.Settings
	broker   queue.Address // as the user gave it, for messages
	resumed  bool          // an earlier coordinator of this directory did not finish, and may have left jobs
	log      *slog.Logger

	conn     *queue.Conn
	queue    *queue.Sweep
	store    staging.Store
	fleet    *queue.Fleet
	outcomes chan queue.ReceivedOutcome // a background goroutine sends the workers' outcomes here
	demand   atomic.Int64               // see [queue.Heartbeat.Demand]; a background goroutine reads it for each heartbeat

	// storeInScratch is set if the store is in the result directory's scratch space. The user did not choose
	// that store, so a failure to write to it is reported as a failure of the result directory.
	storeInScratch bool

	background     sync.WaitGroup
	stopBackground context.CancelFunc
	closers        []func() // close calls them, the last one first
}

// sweepIDFor returns the sweep ID for a result directory. It depends on the path as well as on the ID in the
// manifest, so that a run in a copy of a directory does not take the original's outcomes.
func sweepIDFor(manifestID, dir string) string {
	if absolute, err := filepath.Abs(dir); err == nil {
		dir = absolute
	}
	sum := sha256.Sum256([]byte(manifestID + "\x00" + dir))
	return hex.EncodeToString(sum[:8])
}

// hasPrivateBroker reports whether the broker is an embedded server that no other process can connect to.
func (c Config) hasPrivateBroker() bool { return c.Broker.URL == "" && c.Listen == "" }

// openTransport connects to the broker, or starts an embedded one. It sets up the queue and staging, and starts
// the background goroutines. If the local worker meets an error that should end the run, it calls abort.
func openTransport(ctx context.Context, c Config, writer *dataset.Writer, abort func(error)) (_ *transport, err error) {
	t := &transport{
		sweepID: sweepIDFor(writer.Dataset().Manifest.ID, c.Dir), designID: c.Sweep.DesignID(),
		settings: c.Queue, broker: c.Broker, log: c.Log, outcomes: make(chan queue.ReceivedOutcome),
	}
	var backgroundCtx context.Context
	backgroundCtx, t.stopBackground = context.WithCancel(ctx)
	defer func() {
		if err != nil {
			t.close(false)
		}
	}()

	address := c.Broker
	if address.URL == "" {
		server, err := t.startServer(c, writer.Scratch())
		if err != nil {
			return nil, err
		}
		address = server.Address()
		if !c.hasPrivateBroker() {
			defer c.Observer.Listening(server.URL()) // last, so that the workers who come find a queue
		}
	}
	if t.conn, err = t.dial(ctx, address); err != nil {
		return nil, err
	}
	openStore := c.Staging
	if c.hasPrivateBroker() && openStore(t.conn).Kind() == staging.InBroker {
		// No other process needs to reach the shards, so they are staged inside the result directory. From there
		// a commit is only a rename.
		store := staging.Directory(filepath.Join(writer.Scratch(), "staging"))
		openStore = func(*queue.Conn) staging.Store { return store }
		t.storeInScratch = true
	}
	t.store = openStore(t.conn)
	t.queue = queue.NewSweep(t.conn, t.sweepID, t.settings, queue.NewDesign(t.designID, c.Sweep.JSON()))
	if err := t.setUp(ctx, writer); err != nil {
		return nil, fmt.Errorf("cannot set up the queue and staging on %s: %w", address, err)
	}
	if !t.storeInScratch && !t.storeOnBroker() {
		if err := staging.Probe(ctx, t.store); err != nil {
			return nil, err
		}
	}
	if err := t.startMessaging(backgroundCtx); err != nil {
		return nil, err
	}
	if c.Threads > 0 {
		// The local worker takes its jobs from the queue like any other, over a connection of its own.
		conn, err := t.dial(ctx, address)
		if err != nil {
			return nil, err
		}
		t.startLocalWorker(backgroundCtx, c, conn, openStore(conn), writer, abort)
	}
	return t, nil
}

// startServer starts the embedded server, which keeps any files that it has under scratchDir.
func (t *transport) startServer(c Config, scratchDir string) (queue.Embedded, error) {
	server, err := c.Embed(filepath.Join(scratchDir, "nats"), c.Listen, c.Broker.Token)
	if err != nil {
		return nil, err
	}
	// A private server holds only a few jobs at a time, so its streams fit in memory. A server that other workers
	// connect to may have to hold gigabytes of shards.
	t.settings.InMemory = c.hasPrivateBroker()
	if c.hasPrivateBroker() {
		// Stopping a server takes longer than running a small sweep. A private server has no files or port to
		// release, so the run does not wait for it to stop.
		t.closers = append(t.closers, func() { go server.Close() })
	} else {
		t.closers = append(t.closers, server.Close)
	}
	return server, nil
}

// dial opens a connection to the broker, which lasts until the transport closes.
func (t *transport) dial(ctx context.Context, address queue.Address) (*queue.Conn, error) {
	conn, err := queue.Connect(ctx, address, connectTimeout, t.log)
	if err == nil {
		t.closers = append(t.closers, conn.Close)
	}
	return conn, err
}

// storeOnBroker reports whether shards are staged in a stream on the broker.
func (t *transport) storeOnBroker() bool { return t.store.Kind() == staging.InBroker }

// setUp creates the store and the queue. It retries for a while, because a NATS cluster that has just started
// needs time to elect its leaders. It gives up sooner on an error that waiting cannot cure.
func (t *transport) setUp(ctx context.Context, writer *dataset.Writer) error {
	for start := time.Now(); ; {
		// The store comes first, so that it exists by the time a worker has rows for it.
		err := t.store.Prepare(ctx, t.settings)
		switch {
		case err == nil:
			err = t.queue.Prepare(ctx, true)
		case t.storeInScratch:
			return writer.WriteError(err)
		case !t.storeOnBroker():
			return staging.WriteError(t.store, err)
		}
		t.resumed = t.resumed || t.queue.FoundDesign
		if err == nil && t.storeOnBroker() {
			err = staging.Probe(ctx, t.store) // within the loop, so that it is retried if the broker restarts
		}
		switch {
		case err == nil:
			return nil
		case errors.Is(err, nats.ErrNoResponders) && time.Since(start) > connectTimeout,
			errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount):
			return fmt.Errorf("%w; start the server with JetStream (nats-server -js), "+
				"or on a leaf node give --jetstream-domain", err)
		case queue.IsReplicasError(err):
			return fmt.Errorf("%w; lower --replicas to the number of servers in the cluster", err)
		case time.Since(start) > setUpTimeout, !queue.Sleep(ctx, setUpRetryDelay):
			return err
		}
	}
}

// restore creates again whatever has been lost since setUp: the store, the streams, the consumers or the design.
// It returns only the broker's errors. If another kind of store fails, the workers and the committer report that.
func (t *transport) restore(ctx context.Context) error {
	if err := t.store.Prepare(ctx, t.settings); err != nil && t.storeOnBroker() {
		return err
	}
	return t.queue.Prepare(ctx, false)
}

// startMessaging starts to record the fleet's heartbeats. It also starts the goroutines that receive outcomes and
// send the coordinator's own heartbeats, until ctx ends.
func (t *transport) startMessaging(ctx context.Context) (err error) {
	if t.fleet, err = t.conn.Watch(t.sweepID, t.settings.Lease); err != nil {
		return err
	}
	interval := heartbeatInterval(t.settings.Lease, 0)
	heartbeater := t.conn.NewHeartbeater(func() queue.Heartbeat {
		return queue.Heartbeat{Name: t.sweepID, Interval: interval, Demand: int(t.demand.Load())}
	})
	t.background.Go(func() { t.queue.Receive(ctx, t.outcomes) })
	t.background.Go(func() { t.logIfError(heartbeater.Run(ctx, func() {})) })
	return nil
}

// startLocalWorker runs a worker in this process until ctx ends.
func (t *transport) startLocalWorker(
	ctx context.Context, c Config, conn *queue.Conn, store staging.Store, writer *dataset.Writer, abort func(error),
) {
	host := &worker.Host{Sweep: c.Sweep, DesignID: t.designID, Private: c.hasPrivateBroker(), OnModelUnavailable: abort}
	if t.storeInScratch {
		host.OnStagingFailure = func(cause error) { abort(writer.WriteError(cause)) }
	}
	config := worker.Config{
		Conn: conn, Staging: store, Models: c.Models, Threads: c.Threads, Log: c.Log, Isolate: c.Isolate, Host: host,
	}
	t.background.Go(func() {
		if err := worker.Run(ctx, config); err != nil {
			abort(err)
		}
	})
}

// maxShardBytes returns how large the rows of one job may be in memory.
func (t *transport) maxShardBytes() int {
	if limited, ok := t.store.(staging.Limited); ok && limited.Capacity() > 0 {
		return int(min(limited.Capacity()/minStagedShards, queue.MaxShardBytes))
	}
	return queue.MaxShardBytes
}

// close stops the background goroutines and disconnects. If the sweep is finished, it first purges what is left
// of it. Otherwise it leaves the jobs, outcomes and shards where they are, for the next run to adopt.
func (t *transport) close(finished bool) {
	t.stopBackground()
	t.background.Wait()
	if finished {
		t.logIfError(t.purge())
	}
	for _, closer := range slices.Backward(t.closers) {
		closer()
	}
}

// purge cancels the sweep's jobs, and deletes its messages and staged shards. A finished sweep can still have
// those if some points were sent out twice. It also deletes the expired shards of any sweep, because a directory
// or a bucket does not expire them by itself.
func (t *transport) purge() error {
	ctx, cancel := context.WithTimeout(context.Background(), purgeTimeout)
	defer cancel()
	t.queue.CancelAll()
	obsolete := func(key string, written time.Time) bool {
		return strings.HasPrefix(key, t.sweepID) || time.Since(written) > t.settings.Expiry
	}
	if err := errors.Join(t.queue.Purge(ctx), t.queue.Close(ctx), t.store.Clear(ctx, obsolete)); err != nil {
		return fmt.Errorf("could not clear the queue and staging; what is left expires: %w", err)
	}
	return nil
}

func (t *transport) logIfError(err error) {
	if err != nil {
		t.log.Warn(err.Error())
	}
}
