// Package testkit has the helpers that the tests of many packages share. Most of them are in testkit.go, and run
// a sweep inside the test's own process on an embedded NATS server.
//
// The directories below it hold the rest:
//
//   - models has the stand-in models, whose results are known in advance and whose faults a test can choose.
//   - coordinator and worker are the two programs with those models added, for tests with real processes.
//   - clustertest runs the coordinator's loop or the worker's loop on a simulated clock.
//   - reftest solves single points, and reads the tables of reference values.
package testkit

import (
	"log/slog"
	"testing"
	"time"

	"github.com/dielsweep/dielsweep/internal/cluster/coordinator"
	"github.com/dielsweep/dielsweep/internal/cluster/embedded"
	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/cluster/staging"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/internal/testkit/models"
)

// Models holds the built-in models and the stand-in models.
var Models = models.All()

// Must returns a function that yields v, or stops the test if err is not nil, as in Must(os.ReadFile(path))(t).
// The test is passed in a second call because Go does not allow other arguments beside a call with two results.
func Must[T any](v T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return v
	}
}

// Parse parses the text of a sweep file, which may name any of [Models].
func Parse(t testing.TB, text string) *sweep.Sweep {
	t.Helper()
	return Must(sweep.Parse("sweep.yaml", []byte(text), Models))(t)
}

// Run solves the points of a sweep that have no row in the result directory dir yet.
func Run(t testing.TB, s *sweep.Sweep, dir string) *coordinator.Summary {
	t.Helper()
	return Must(coordinator.Run(t.Context(), coordinator.Config{
		Embed: embedded.Start,
		Sweep: s, Dir: dir, Models: Models, Threads: 2, Staging: Must(staging.Parse(""))(t),
		Queue: queue.Settings{Replicas: 1, Lease: 10 * time.Second, Expiry: time.Hour},
		Log:   slog.New(slog.DiscardHandler), Observer: silentObserver{},
	}))(t)
}

// Solve runs a sweep into a new temporary directory, and opens that directory.
func Solve(t testing.TB, s *sweep.Sweep) *dataset.Dataset {
	t.Helper()
	dir := t.TempDir()
	Run(t, s, dir)
	return Must(dataset.Open(dir))(t)
}

// Rows returns the rows of a finished sweep with all their columns, in the order of the sweep's points.
func Rows(t testing.TB, s *sweep.Sweep, d *dataset.Dataset) *table.Table {
	t.Helper()
	var names []string
	for _, c := range d.Manifest.Columns {
		names = append(names, c.Name)
	}
	return Must(d.Take(names, Must(d.Index())(t).Locate(s, s)))(t)
}

// silentObserver is a [coordinator.Observer] that shows nothing.
type silentObserver struct{}

func (silentObserver) Opened([]string)               {}
func (silentObserver) Notice(string)                 {}
func (silentObserver) Listening(string)              {}
func (silentObserver) Progress(coordinator.Progress) {}
