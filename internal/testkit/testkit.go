// Package testkit runs sweeps inside a test's own process, on a real embedded NATS server.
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

// Models is the real models and the stand-ins.
var Models = models.All()

// Must stops the test on an error, as in Must(os.ReadFile(path))(t).
func Must[T any](v T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return v
	}
}

// Parse reads the text of a sweep file.
func Parse(t testing.TB, text string) *sweep.Sweep {
	t.Helper()
	return Must(sweep.Parse("sweep.yaml", []byte(text), Models))(t)
}

// Run brings dir up to a sweep.
func Run(t testing.TB, s *sweep.Sweep, dir string) *coordinator.Summary {
	t.Helper()
	return Must(coordinator.Run(t.Context(), coordinator.Config{
		Embed: embedded.Start,
		Sweep: s, Dir: dir, Models: Models, Threads: 2, Staging: Must(staging.Parse(""))(t),
		Queue: queue.Settings{Replicas: 1, AckWait: 10 * time.Second, Expiry: time.Hour},
		Log:   slog.New(slog.DiscardHandler), Observer: quiet{},
	}))(t)
}

// Solve runs a sweep into a new temporary directory.
func Solve(t testing.TB, s *sweep.Sweep) *dataset.Dataset {
	t.Helper()
	dir := t.TempDir()
	Run(t, s, dir)
	return Must(dataset.Open(dir))(t)
}

// Rows returns every column of a finished design's points, in design order.
func Rows(t testing.TB, s *sweep.Sweep, d *dataset.Dataset) *table.Table {
	t.Helper()
	var names []string
	for _, c := range d.Manifest.Columns {
		names = append(names, c.Name)
	}
	return Must(d.Take(names, Must(d.Index())(t).Locate(s, s)))(t)
}

type quiet struct{}

func (quiet) Opened([]string)               {}
func (quiet) Notice(string)                 {}
func (quiet) Listening(string)              {}
func (quiet) Progress(coordinator.Progress) {}
