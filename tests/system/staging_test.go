//go:build unix

package system

import (
	"os"
	"syscall"
	"testing"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/testkit"
)

// These tests stage shards in a directory, and keep the coordinator from getting them intact.

func TestShardsDamagedInStagingAreComputedAgain(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		damage func(f *fixture, shard string)
		cause  string
	}{
		"truncated": {func(f *fixture, shard string) { f.write(shard, f.read(shard)[:100]) }, "checksum is wrong"},
		"flipped": {func(f *fixture, shard string) {
			data := []byte(f.read(shard))
			data[100] ^= 1
			f.write(shard, string(data))
		}, "checksum is wrong"},
		"removed": {func(f *fixture, shard string) { check(f.t, os.Remove(f.path(shard))) }, "not in staging"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f := newFixture(t, probeSweep(10, 0))
			b := f.startBroker(moduleServer)
			run, js := f.runOn(b.url, "--staging", "shared"), b.jetStream()
			waitUntil(t, "a job is queued", func() bool { return countMessages(js, queue.JobStream) > 0 })
			run.signal(syscall.SIGSTOP) // so that the shards stay in staging until they have been damaged
			w := f.worker(b.url, "--staging", "shared")
			waitUntil(t, "an outcome is queued", func() bool { return countMessages(js, queue.OutcomeStream) > 0 })
			w.signal(syscall.SIGTERM).wantExit(0)
			for _, entry := range testkit.Must(os.ReadDir(f.path("shared")))(t) {
				c.damage(f, "shared/"+entry.Name())
			}
			f.write("shared/notes.txt", "not ours") // the one file that must be left
			f.worker(b.url, "--staging", "shared")
			run.signal(syscall.SIGCONT).wantExit(0, c.cause)
			if left := testkit.Must(os.ReadDir(f.path("shared")))(t); len(left) != 1 {
				t.Errorf("left in staging: %v", left)
			}
			f.wantUndisturbedRows()
		})
	}
}

func TestStagingInTwoDifferentPlacesEndsTheRun(t *testing.T) {
	t.Parallel()
	f := newFixture(t, probeSweep(30, 0, oneJobPerPoint))
	b := f.startBroker(moduleServer)
	f.worker(b.url, "--staging", "here", "--threads", "10")
	f.runOn(b.url, "--staging", "there").wantExit(1, "--staging is the same place")
	f.run().wantExit(0)
	f.wantUndisturbedRows()
}
