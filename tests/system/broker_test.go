//go:build unix

package system

import (
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/cluster/staging"
	"github.com/dielsweep/dielsweep/internal/testkit"
)

// current is the server of the version in go.mod.
const current = "nats-server"

// onBothServers runs a test against that server and against the system's, which in CI is Debian's 2.9.
func onBothServers(t *testing.T, test func(t *testing.T, server string)) {
	t.Parallel()
	t.Run("current", func(t *testing.T) {
		t.Parallel()
		test(t, current)
	})
	t.Run("system", func(t *testing.T) {
		t.Parallel()
		path, err := exec.LookPath("nats-server")
		if err != nil {
			path, err = exec.LookPath("/usr/sbin/nats-server")
		}
		if err != nil && os.Getenv("CI") == "" {
			t.Skip("nats-server is not installed")
		}
		must(t, err)
		test(t, path)
	})
}

var nextPort atomic.Int32

// freeAddress stays below the ports that the system hands out, so that no outgoing connection
// takes it while its server is down.
func freeAddress(t *testing.T) string {
	for range 1000 {
		address := fmt.Sprint("127.0.0.1:", 20000+os.Getpid()%50*200+int(nextPort.Add(1)))
		if listener, err := net.Listen("tcp", address); err == nil {
			must(t, listener.Close())
			return address
		}
	}
	t.Fatal("no free port")
	return ""
}

type broker struct {
	*process
	lab                    *lab
	program, address, name string
	url                    string
}

func (l *lab) broker(program string, config ...string) *broker {
	b := &broker{lab: l, program: program, address: freeAddress(l.t)}
	b.name, b.url = "nats"+b.address[len("127.0.0.1:"):], "nats://"+b.address
	text := strings.Join(config, "\n")
	if !strings.Contains(text, "#own") { // a test that sets JetStream up itself writes "#own", and STORE for its folder
		text += "\njetstream {store_dir: STORE}"
	}
	l.write(b.name+".conf", fmt.Sprintf("server_name: %s\nlisten: %q\n%s\n", b.name, b.address, strings.ReplaceAll(text, "STORE", strconv.Quote(l.path(b.name)))))
	b.restart()
	return b
}

// restart kills the server, if it runs, and starts it again.
func (b *broker) restart() {
	if b.process != nil {
		b.kill()
	}
	b.process = b.lab.start(b.program, "-c", b.name+".conf").says("Server is ready")
}

func (b *broker) restartEmpty() {
	b.kill()
	must(b.t, os.RemoveAll(b.lab.path(b.name)))
	b.restart()
}

func (l *lab) cluster(program string) (nodes []*broker, url string) {
	addresses := []string{freeAddress(l.t), freeAddress(l.t), freeAddress(l.t)}
	var urls []string
	for _, address := range addresses {
		b := l.broker(program, fmt.Sprintf("cluster {name: test, listen: %q, routes: [nats://%s]}", address, strings.Join(addresses, ", nats://")))
		nodes, urls = append(nodes, b), append(urls, b.url)
	}
	return nodes, strings.Join(urls, ",")
}

func (b *broker) jetStream() jetstream.JetStream {
	conn := testkit.Must(nats.Connect(b.url))(b.t)
	b.t.Cleanup(conn.Close)
	return testkit.Must(jetstream.New(conn))(b.t)
}

var streams = []string{queue.JobStream, queue.ResultStream, queue.DesignStream, staging.ShardStream}

// messages counts what a stream holds: 0 if it is not there.
func messages(js jetstream.JetStream, name string) int {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	stream, err := js.Stream(ctx, name)
	if err != nil {
		return 0
	}
	return int(stream.CachedInfo().State.Msgs)
}

func (b *broker) isEmpty() {
	b.t.Helper()
	js := b.jetStream()
	for _, name := range streams {
		if n := testkit.Must(js.Stream(b.t.Context(), name))(b.t).CachedInfo().State.Msgs; n != 0 {
			b.t.Errorf("%s still holds %d messages", name, n)
		}
	}
}

func pause(seconds float64) { time.Sleep(time.Duration(seconds * float64(time.Second))) }
