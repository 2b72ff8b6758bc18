//go:build unix

package system

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/testkit"
)

func TestTheBrokerRestartsWithAndWithoutItsDisk(t *testing.T) {
	onBothServers(t, func(t *testing.T, server string) {
		l := newLab(t, paced(2400, 0.01))
		b := l.broker(server)
		run := l.runOn(b.url)
		workers := []*process{l.worker(b.url), l.worker(b.url)}
		l.progresses(run)
		b.kill()
		run.says("waiting for the broker")
		b.restart()
		l.progresses(run)
		b.restartEmpty()
		run.exits(0)
		for _, w := range workers {
			w.signal(syscall.SIGTERM).exits(0, "reconnected")
		}
		l.sameAsUndisturbed()
	})
}

func TestAClusterLosesItsLeader(t *testing.T) {
	onBothServers(t, func(t *testing.T, server string) {
		l := newLab(t, paced(2000, 0.01))
		nodes, url := l.cluster(server)
		l.worker(url)
		l.worker(url)
		run := l.runOn(url, "--replicas", "3")
		l.progresses(run)
		info := testkit.Must(nodes[0].jetStream().Stream(t.Context(), queue.JobStream))(t).CachedInfo()
		if info.Config.Replicas != 3 {
			t.Fatalf("%d replicas", info.Config.Replicas)
		}
		nodes[slices.IndexFunc(nodes, func(b *broker) bool { return b.name == info.Cluster.Leader })].kill()
		run.exits(0)
		l.sameAsUndisturbed()
	})
}

func TestTheNetworkIsCutPastTheDefaultReconnectLimit(t *testing.T) {
	t.Parallel()
	l := newLab(t, paced(800, 0.01))
	b := l.broker(current)
	cables := []*cable{b.cable(), b.cable()}
	run := l.runOn(cables[0].url)
	l.worker(cables[1].url)
	l.progresses(run)
	for _, c := range cables {
		c.cut(true)
	}
	for _, c := range cables {
		eventually(t, "a default client would have given up", func() bool { return c.refused.Load() > nats.DefaultMaxReconnect+2 })
		c.cut(false)
	}
	run.exits(0, "waiting for the broker")
	l.sameAsUndisturbed()
}

func TestNoBrokerIsAClearError(t *testing.T) {
	t.Parallel()
	l := newLab(t, paced(5, 0))
	absent := l.runOn("nats://" + freeAddress(t))
	l.write("plain.conf", "listen: "+freeAddress(t))
	l.start(current, "-c", "plain.conf").says("Server is ready")
	absent.exits(1, "cannot reach NATS")
	l.runOn("nats://"+l.read("plain.conf")[len("listen: "):]).exits(1, "nats-server -js")
}

var (
	chaosSeed = flag.Uint64("chaos-seed", 4, "the first seed of TestChaos")
	chaosRuns = flag.Uint64("chaos-runs", 1, "how many seeds in a row it tries")
)

func TestChaos(t *testing.T) {
	onBothServers(t, func(t *testing.T, server string) {
		for seed := *chaosSeed; seed < *chaosSeed+*chaosRuns; seed++ {
			t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
				t.Parallel()
				chaos(t, server, seed)
			})
		}
	})
}

// chaos deals out every kind of fault, in a seeded order, while a sweep runs.
func chaos(t *testing.T, server string, seed uint64) {
	l := newLab(t, paced(9000, 0.01, "width: 100"))
	b, random := l.broker(server), rand.New(rand.NewPCG(seed, 1))
	link := b.cable()
	run, workers := l.runOn(b.url), []*process{l.worker(link.url), l.worker(b.url), l.worker(b.url)}
	replace := func(s syscall.Signal) {
		i := random.IntN(len(workers))
		workers[i].signal(s)
		workers[i] = l.worker([]string{link.url, b.url}[min(i, 1)])
	}
	faults := []func(){
		func() { replace(syscall.SIGKILL) },
		func() { replace(syscall.SIGTERM) },
		func() {
			w := workers[random.IntN(len(workers))].signal(syscall.SIGSTOP)
			pause(2.5)
			w.signal(syscall.SIGCONT)
		},
		func() {
			link.cut(true)
			pause(1)
			link.cut(false)
		},
		b.restart,
		b.restartEmpty,
		func() {
			run.kill()
			if shards := l.shards(); len(shards) > 0 {
				name := shards[random.IntN(len(shards))][len(l.dir):]
				l.write(name, l.read(name)[1:])
			}
			run = l.runOn(b.url)
		},
	}
	for range 2 {
		for _, i := range random.Perm(len(faults)) {
			l.progresses(run)
			pause(0.3 * random.Float64())
			faults[i]()
		}
	}
	l.worker(b.url, "--threads", "16")
	run.exits(0)
	l.sameAsUndisturbed()
}

// Putting a job off for an hour leaves it as a confused broker does: held, and never delivered.
func TestJobsThatTheBrokerSitsOnAreQueuedAfresh(t *testing.T) {
	t.Parallel()
	l := newLab(t, paced(1, 0))
	b := l.broker(current)
	run, js := l.runOn(b.url, "--ack-wait", "1s"), b.jetStream()
	eventually(t, "the job is queued", func() bool { return messages(js, queue.JobStream) == 1 })
	job := testkit.Must(testkit.Must(js.Consumer(t.Context(), queue.JobStream, "workers"))(t).Next())(t)
	must(t, job.NakWithDelay(time.Hour))
	l.worker(b.url)
	run.exits(0, "queueing them afresh")
	l.sameAsUndisturbed()
}
