package coordinator

import (
	"log/slog"
	"time"

	"github.com/dielsweep/dielsweep/internal/analysis/refine"
	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/cluster/staging"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/shard"
	"github.com/dielsweep/dielsweep/solvers"
)

// Config says what [Run] should solve, and where.
type Config struct {
	Sweep *sweep.Sweep
	Dir   string // the result directory
	Retry bool   // solve the points with failed rows again
	Fresh bool   // move an existing directory aside first
	// PointTimeout, unless it is 0, turns a point that takes longer into a failed row.
	PointTimeout time.Duration

	Broker  queue.Address  // if it has no URL, the coordinator starts a server in its own process
	Embed   queue.Embedder // starts that server
	Listen  string         // HOST:PORT at which that server accepts workers, or "" to accept none
	Queue   queue.Settings
	Staging staging.Opener

	// These set up the local worker, which runs in the coordinator's process. Package worker describes them.
	Threads int // 0 for no local worker
	Models  solvers.Registry
	Isolate []string

	Log      *slog.Logger
	Observer Observer
}

// Observer shows a run to the user. Its methods are called from several goroutines.
type Observer interface {
	// Opened is called once the directory is locked, with any warnings about the sweep in that directory.
	Opened(warnings []string)
	// Notice reports something that the user should read.
	Notice(text string)
	// Listening gives the URL at which other workers can connect to the embedded server.
	Listening(url string)
	// Progress is called several times a second, and at the end of each round.
	Progress(Progress)
}

// Progress is the state of the current round.
type Progress struct {
	Round       int           // 0 for the sweep's own points, and then 1, 2, ... for the steps of a refinement
	Done, Total int           // points of this round; Done includes those that had a row before the run
	Failed      int           // failed rows that this run has committed, in all its rounds
	Rate        float64       // points per second, over the recent part of this round
	Left        time.Duration // the estimated time to the end of the round; negative while unknown
	Workers     int
	Threads     int    // of all the workers together
	WaitingFor  string // if the round is blocked, the words that complete "waiting for ..."
	SlowPoints  string // if no row has arrived for a while, the points that have been running the longest
}

// Summary describes a result directory after a run.
type Summary struct {
	Solved      int // points whose rows this run committed
	Elapsed     time.Duration
	Rows        int          // in the directory
	EarlierRows int          // those of Rows that belong only to earlier versions of the sweep
	Tally       *shard.Tally // of the other rows, which belong to the current sweep
	Failures    []Failure    // the commonest reasons among the failed rows of Tally
	Map         *refine.Map  // the boundaries that were found; nil unless the sweep refines
}
