//go:build unix

package system

// These tests take the broker, or the network to it, away from a running sweep.

import (
	"slices"
	"syscall"
	"testing"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/testkit"
)

func TestTheBrokerRestartsWithAndWithoutItsDisk(t *testing.T) {
	onBothServers(t, func(t *testing.T, server string) {
		f := newFixture(t, probeSweep(2400, 0.01))
		b := f.startBroker(server)
		run := f.runOn(b.url)
		workers := []*process{f.worker(b.url), f.worker(b.url)}
		f.waitForCommit(run)
		b.kill()
		run.waitForOutput("waiting for the broker")
		b.restart()
		f.waitForCommit(run)
		b.restartEmpty()
		run.wantExit(0)
		for _, w := range workers {
			w.signal(syscall.SIGTERM).wantExit(0, "reconnected")
		}
		f.wantUndisturbedRows()
	})
}

func TestAClusterLosesItsLeader(t *testing.T) {
	onBothServers(t, func(t *testing.T, server string) {
		f := newFixture(t, probeSweep(2000, 0.01))
		nodes, url := f.startCluster(server)
		f.worker(url)
		f.worker(url)
		run := f.runOn(url, "--replicas", "3")
		f.waitForCommit(run)
		info := testkit.Must(nodes[0].jetStream().Stream(t.Context(), queue.JobStream))(t).CachedInfo()
		if info.Config.Replicas != 3 {
			t.Fatalf("%d replicas", info.Config.Replicas)
		}
		nodes[slices.IndexFunc(nodes, func(b *broker) bool { return b.name == info.Cluster.Leader })].kill()
		run.wantExit(0)
		f.wantUndisturbedRows()
	})
}

// The tests of the two loops in internal/cluster have outages of several minutes.
func TestTheNetworkIsCutAndRestored(t *testing.T) {
	t.Parallel()
	f := newFixture(t, probeSweep(800, 0.01))
	b := f.startBroker(moduleServer)
	proxies := []*proxy{b.startProxy(network{}), b.startProxy(network{})}
	run := f.runOn(proxies[0].url)
	f.worker(proxies[1].url)
	f.waitForCommit(run)
	for _, p := range proxies {
		p.cut()
	}
	run.waitForOutput("waiting for the broker")
	for _, p := range proxies {
		p.waitForRetries()
		p.restore()
	}
	run.wantExit(0)
	f.wantUndisturbedRows()
}

func TestNoBrokerIsAClearError(t *testing.T) {
	t.Parallel()
	f := newFixture(t, probeSweep(5, 0))
	absent := f.runOn("nats://" + freeAddress(t))
	withoutJetStream := freeAddress(t)
	f.write("plain.conf", "listen: "+withoutJetStream)
	f.start(moduleServer, "-c", "plain.conf").waitForOutput("Server is ready")
	absent.wantExit(1, "cannot reach NATS")
	f.runOn("nats://"+withoutJetStream).wantExit(1, "nats-server -js")
}
