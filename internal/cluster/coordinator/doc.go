// Package coordinator runs a sweep. It finds the points that have no row in a result directory, sends them to
// workers as jobs, and commits each point's row exactly once. Read run.go first, and then dispatch.go, which has
// the main loop. Package queue defines the messages, and terms such as job, outcome, heartbeat and lease.
//
// # Terms
//
//   - A design is a numbered list of points. A round gives every point of one design a row. A sweep has one
//     round for its own points, and one more for each step of its refinement, if it has one.
//   - The coverage of a design says which of its points already have a row.
//   - A shard is one Parquet file of rows. A worker puts it in staging, a store that the coordinator can read.
//     To commit a shard is to validate it and move it from staging into the result directory.
//   - A forecast is the model's own estimate of how long a point takes. The calibration scales forecasts to the
//     times that workers measure.
//   - The window limits how much work is queued or running at once. It is counted in threads.
//   - An audit compares the coordinator's list of jobs with the broker's, and restores whatever was lost.
//   - A poison point is a point that kills every worker that tries to solve it.
//
// # Parts
//
// Each part refers only to parts below it in this list.
//
//	runner        run.go        holds the directory's lock, and goes through the rounds
//	dispatcher    dispatch.go   runs one round: sends jobs, receives outcomes and starts commits
//	partitioner   partition.go  chooses the points of each job
//	backlog       backlog.go    tracks the points that have no row, which makes commits exactly once
//	committer     commit.go     moves shards from staging into the directory
//	transport     transport.go  holds the connections to the broker and to staging, and the local worker
//	reporter      report.go     passes notices and progress to the Observer
//
// The dispatcher's other methods are grouped by task: jobs.go creates and reclaims jobs, lease.go reacts to
// heartbeats, audit.go checks the broker, and progress.go describes the round to the user. [NewPlan], in
// plan.go, estimates the cost of a run without starting one.
//
// # Goroutines
//
// The goroutine that calls [Run] is called the main goroutine here. It owns the parts' state, so none of that
// needs a lock. The committer is the exception, and is safe for concurrent use. The other goroutines report to the
// main one over channels, or through a few atomic fields:
//
//   - The transport has one goroutine that receives outcomes, one that sends heartbeats, and the local worker.
//   - The dispatcher starts one for each commit, and one to compact the directory's small shards.
package coordinator
