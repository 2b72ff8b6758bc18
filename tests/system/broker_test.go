//go:build unix

package system

import (
	"context"
	"encoding/json"
	"fmt"
	"net"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/cluster/staging"
	"github.com/dielsweep/dielsweep/internal/testkit"
)

// moduleServer is the NATS server in binDir, which has the version that go.mod names.
const moduleServer = "nats-server"

// onBothServers runs a test in parallel against moduleServer and against the server that is installed on the system.
// In CI that is Debian's version 2.9.
func onBothServers(t *testing.T, test func(t *testing.T, server string)) {
	t.Parallel()
	t.Run("current", func(t *testing.T) {
		t.Parallel()
		test(t, moduleServer)
	})
	t.Run("system", func(t *testing.T) {
		t.Parallel()
		path, err := exec.LookPath("nats-server")
		if err != nil {
			path = "/usr/sbin/nats-server" // where Debian puts it, which is not on every user's PATH
			testkit.Need(t, path)
		}
		test(t, path)
	})
}

// portsTried counts the ports that freeAddress has tried, so that no two tests get the same one.
var portsTried atomic.Int32

// freeAddress returns a loopback address on which nothing listens. The port is below the range from which the system
// assigns ports, so that no outgoing connection takes it while a test has its server stopped. The process ID selects
// a block of ports, which keeps simultaneous runs of these tests apart.
func freeAddress(t *testing.T) string {
	for range 1000 {
		address := fmt.Sprint("127.0.0.1:", 20000+os.Getpid()%50*200+int(portsTried.Add(1)))
		if listener, err := net.Listen("tcp", address); err == nil {
			check(t, listener.Close())
			return address
		}
	}
	t.Fatal("no free port")
	return ""
}

// broker is a NATS server with JetStream that a test has started.
type broker struct {
	*process // the latest, if the server has been restarted
	fixture  *fixture
	program  string
	name     string // of the server, and of the directory in which it stores its streams
	address  string // HOST:PORT
	url      string
}

// startBroker starts a server with these lines in its configuration file, and waits until it is ready.
func (f *fixture) startBroker(program string, config ...string) *broker {
	return f.startBrokerWithJetStream(program, "", config...)
}

// startBrokerWithJetStream is like startBroker, and adds settings to the configuration's jetstream block.
func (f *fixture) startBrokerWithJetStream(program, settings string, config ...string) *broker {
	b := &broker{fixture: f, program: program, address: freeAddress(f.t)}
	b.name, b.url = "nats"+strings.TrimPrefix(b.address, "127.0.0.1:"), "nats://"+b.address
	f.write(b.name+".conf", fmt.Sprintf("server_name: %s\nlisten: %q\njetstream {\nstore_dir: %q\n%s\n}\n%s\n",
		b.name, b.address, f.path(b.name), settings, strings.Join(config, "\n")))
	b.restart()
	return b
}

// startCluster starts three servers that form a cluster, and returns them with the URL that names all three.
func (f *fixture) startCluster(program string) (nodes []*broker, url string) {
	addresses := []string{freeAddress(f.t), freeAddress(f.t), freeAddress(f.t)}
	routes := "nats://" + strings.Join(addresses, ", nats://")
	var urls []string
	for _, address := range addresses {
		b := f.startBroker(program, fmt.Sprintf("cluster {name: test, listen: %q, routes: [%s]}", address, routes))
		nodes, urls = append(nodes, b), append(urls, b.url)
	}
	return nodes, strings.Join(urls, ",")
}

// restart kills the server if it is running, and starts it again with the streams that it had stored.
func (b *broker) restart() {
	if b.process != nil {
		b.kill()
	}
	b.process = b.fixture.start(b.program, "-c", b.name+".conf").waitForOutput("Server is ready")
}

// restartEmpty is like restart, but the server loses all that it had stored.
func (b *broker) restartEmpty() {
	b.kill()
	check(b.t, os.RemoveAll(b.fixture.path(b.name)))
	b.restart()
}

// connect returns a connection for the test's own use, which is closed when the test ends.
func (b *broker) connect() *nats.Conn {
	conn := testkit.Must(nats.Connect(b.url))(b.t)
	b.t.Cleanup(conn.Close)
	return conn
}

func (b *broker) jetStream() jetstream.JetStream {
	return testkit.Must(jetstream.New(b.connect()))(b.t)
}

// record subscribes to a subject, and returns a function that lists the messages published there since. A stream
// that stores the subject still gets every message.
func (b *broker) record(subject string) (messages func() []*nats.Msg) {
	var mu sync.Mutex
	var received []*nats.Msg
	conn := b.connect()
	testkit.Must(conn.Subscribe(subject, func(m *nats.Msg) {
		mu.Lock()
		defer mu.Unlock()
		received = append(received, m)
	}))(b.t)
	check(b.t, conn.FlushTimeout(maxWait))
	return func() []*nats.Msg {
		mu.Lock()
		defer mu.Unlock()
		return slices.Clone(received)
	}
}

// waitForCoordinatorTime waits until more than d has passed for the coordinator, or until it has exited. The
// coordinator measures a worker's silence by its own heartbeats, so on a slow machine this takes longer than d.
func (b *broker) waitForCoordinatorTime(run *process, d time.Duration) {
	b.t.Helper()
	heartbeats := b.record("dielsweep.presence")
	waitUntil(b.t, fmt.Sprint(d, " have passed for the coordinator"), func() bool {
		var intervals time.Duration
		counting := false // the first heartbeat ends an interval that began before this wait
		for _, m := range heartbeats() {
			var h queue.Heartbeat
			check(b.t, json.Unmarshal(m.Data, &h))
			if h.Threads > 0 { // a worker's
				continue
			}
			if counting {
				intervals += h.Interval
			}
			counting = true
		}
		return intervals > d || !run.running()
	})
}

// allStreams names every stream that a sweep creates on the broker.
var allStreams = []string{queue.JobStream, queue.OutcomeStream, queue.DesignStream, staging.ShardStream}

// countMessages returns how many messages a stream holds, or 0 if there is no such stream.
func countMessages(js jetstream.JetStream, name string) int {
	ctx, cancel := context.WithTimeout(context.Background(), maxWait)
	defer cancel()
	stream, err := js.Stream(ctx, name)
	if err != nil {
		return 0
	}
	return int(stream.CachedInfo().State.Msgs)
}

// wantEmpty checks that all streams exist and hold no messages, as they should after a finished sweep.
func (b *broker) wantEmpty() {
	b.t.Helper()
	js := b.jetStream()
	for _, name := range allStreams {
		if n := testkit.Must(js.Stream(b.t.Context(), name))(b.t).CachedInfo().State.Msgs; n != 0 {
			b.t.Errorf("%s still holds %d messages", name, n)
		}
	}
}
