//go:build unix

package system

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"syscall"
	"testing"
	"time"
)

var (
	chaosSeed = flag.Uint64("chaos-seed", 4, "the first seed of TestChaos")
	chaosRuns = flag.Uint64("chaos-runs", 1, "how many consecutive seeds TestChaos tries")
)

func TestChaos(t *testing.T) {
	onBothServers(t, func(t *testing.T, server string) {
		for seed := *chaosSeed; seed < *chaosSeed+*chaosRuns; seed++ {
			t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
				t.Parallel()
				runWithFaults(t, server, seed)
			})
		}
	})
}

// runWithFaults runs a sweep on three workers, and causes every kind of fault twice, in an order that the seed decides.
func runWithFaults(t *testing.T, server string, seed uint64) {
	f := newFixture(t, probeSweep(9000, 0.01, "width: 100"))
	b, random := f.startBroker(server), rand.New(rand.NewPCG(seed, 1))
	link := b.startProxy(network{})
	urls := []string{link.url, b.url, b.url} // of the workers; only the first can be cut off
	run, workers := f.runOn(b.url), []*process{f.worker(urls[0]), f.worker(urls[1]), f.worker(urls[2])}

	replaceWorker := func(s syscall.Signal) {
		i := random.IntN(len(workers))
		workers[i].signal(s)
		workers[i] = f.worker(urls[i])
	}
	killWorker := func() { replaceWorker(syscall.SIGKILL) }
	stopWorker := func() { replaceWorker(syscall.SIGTERM) }
	freezeWorker := func() {
		w := workers[random.IntN(len(workers))].signal(syscall.SIGSTOP)
		b.waitForCoordinatorTime(run, lease)
		w.signal(syscall.SIGCONT)
	}
	cutNetwork := func() {
		link.cut()
		link.waitForRetries()
		link.restore()
	}
	killCoordinatorAndDamageShard := func() {
		run.kill()
		if shards := f.shards(); len(shards) > 0 {
			shard := shards[random.IntN(len(shards))]
			f.write(shard, f.read(shard)[1:])
		}
		run = f.runOn(b.url)
	}
	faults := []func(){
		killWorker, stopWorker, freezeWorker, cutNetwork, b.restart, b.restartEmpty, killCoordinatorAndDamageShard,
	}
	for range 2 {
		for _, i := range random.Perm(len(faults)) {
			f.waitForCommit(run)
			jitter(random, 300*time.Millisecond)
			faults[i]()
		}
	}
	f.worker(b.url, "--threads", "16") // to finish the rest quickly
	run.wantExit(0)
	f.wantUndisturbedRows()
}
